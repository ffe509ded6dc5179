"""Our agents in the seats of OpenSpiel's games."""
