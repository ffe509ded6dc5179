"""Populations of agent types: scenarios, playing them, and the results."""
