"""Playing a scenario: episodes, engines, workers, results and run folders."""
