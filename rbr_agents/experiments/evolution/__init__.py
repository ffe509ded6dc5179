"""How the shares of types change when those that earn more spread."""
