"""Compiled code on plain arrays. Nothing here imports Sage."""
