"""Run folders: what they hold, writing them safely, and their report."""
