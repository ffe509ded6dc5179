"""The one reader of networks, for scenarios and for games on networks."""
