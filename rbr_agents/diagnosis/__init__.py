"""Recovering beliefs from choices: by questioning a black box, or from recorded play."""
