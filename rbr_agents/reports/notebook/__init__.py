"""What games, solutions, scenarios and results look like in a notebook."""
