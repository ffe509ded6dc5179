"""Users' own PettingZoo players, in episodes that we run."""
