"""Doxastic rationalisability: rounds of elimination on a belief graph."""
