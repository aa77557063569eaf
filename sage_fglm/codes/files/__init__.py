"""The reading of matrices from users' files."""
