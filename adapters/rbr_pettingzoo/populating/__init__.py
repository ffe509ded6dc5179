"""Our agents in the seats of PettingZoo's environments."""
