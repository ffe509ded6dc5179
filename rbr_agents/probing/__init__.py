"""Finding out whom a black box treats as rational, by questioning it."""
