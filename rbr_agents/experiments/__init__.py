"""Tournaments and evolution, and the notes on what an experiment leaves out."""
