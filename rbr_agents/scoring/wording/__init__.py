"""The text of a prompt about a user's game: its rules, a state, and the earlier rounds."""
