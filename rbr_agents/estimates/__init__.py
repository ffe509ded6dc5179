"""Means, intervals and tallies, and the results that they add up to."""
