"""Playing a scenario's episodes, here or on workers, and adding them up to a run's result."""
