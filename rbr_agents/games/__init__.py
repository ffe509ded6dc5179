"""Games, the kinds of preference, and the catalogue."""
