"""Tournaments, evolution and sweeps."""
