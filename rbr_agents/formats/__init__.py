"""Reading and writing files, and finding the game or beliefs behind a name."""
