"""Means, intervals and confidence sequences."""
