"""Users' own OpenSpiel players, in episodes that we run."""
