"""Linear algebra modulo p and its lifting to QQ, on plain arrays and integers."""
