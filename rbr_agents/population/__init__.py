"""Who plays: types, scenarios, and who meets whom."""
