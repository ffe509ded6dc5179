"""Run folders: what they hold, and writing them safely."""
