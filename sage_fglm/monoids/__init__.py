"""Monoid and group algebras."""
