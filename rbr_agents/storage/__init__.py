"""Run folders and journals: what they hold, and writing them safely."""
