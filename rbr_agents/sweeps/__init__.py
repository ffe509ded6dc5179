"""One scenario under every combination of some values."""
