"""Games on a tree, which extend the paper."""
