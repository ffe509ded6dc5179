"""Spreadsheets: one grid of cells, whatever it came from, and the layouts that it may hold."""
