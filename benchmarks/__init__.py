"""Us and our peers on the same work. Run them with `make bench`."""
