"""OpenSpiel's games as our games."""
