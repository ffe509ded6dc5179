"""Whole episodes between the user's strategies, in the real environment."""
