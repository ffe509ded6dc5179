"""Agents that choose among their rationalisable actions."""
