"""Subjects compared on the same questions."""
