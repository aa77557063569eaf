"""A code's table in a file."""
