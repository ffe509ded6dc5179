"""A user's own game, against a ladder of beliefs or against chosen opponents."""
