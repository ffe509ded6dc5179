"""Estimating the game between whole strategies, from play or from recorded matches."""
