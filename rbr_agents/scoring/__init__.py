"""A standard suite of games and populations, and scoring a subject on it."""
