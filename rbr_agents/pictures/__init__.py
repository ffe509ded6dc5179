"""Drawings and plots. These modules import Matplotlib, so callers import them late."""
