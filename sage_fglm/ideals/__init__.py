"""Ideals: change of ordering, points, functionals, modules and free algebras."""
