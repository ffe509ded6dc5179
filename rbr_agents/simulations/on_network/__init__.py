"""The way to meet in which everyone plays all its neighbours at once."""
