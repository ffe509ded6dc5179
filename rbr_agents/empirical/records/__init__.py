"""Evidence from recorded matches. The reader acts alone only where a table has one reading."""
