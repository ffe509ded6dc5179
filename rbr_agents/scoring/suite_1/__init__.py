"""Suite 1: games of the catalogue against fixed populations."""
