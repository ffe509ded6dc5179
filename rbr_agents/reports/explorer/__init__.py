"""Pages to explore. Python works everything out, and the scripts in `static/` only show it."""
