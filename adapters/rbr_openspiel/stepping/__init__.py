"""Making moves in OpenSpiel's games, and reading what comes of them."""
