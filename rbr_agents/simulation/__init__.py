"""Playing a scenario: its episodes, cut into parts, here or on workers."""
