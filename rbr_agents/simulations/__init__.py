"""Populations that live through time. Individuals keep their beliefs, and may imitate."""
