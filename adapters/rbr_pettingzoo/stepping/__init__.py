"""Making moves in PettingZoo's environments, and reading what comes of them."""
