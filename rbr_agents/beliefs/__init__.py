"""Belief graphs: the definition, minimisation, and the inline forms."""
