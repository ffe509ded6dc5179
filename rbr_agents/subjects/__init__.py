"""Models, commands and functions that answer questions, and transcripts of their answers."""
