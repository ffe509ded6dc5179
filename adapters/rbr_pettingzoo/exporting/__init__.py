"""Our games as PettingZoo environments."""
