"""Suite 2: generated games, in pairs of tasks whose partners differ in one belief."""
