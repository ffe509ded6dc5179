"""PettingZoo's environments as our games."""
