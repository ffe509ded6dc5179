"""Fitting beliefs to recorded choices."""
