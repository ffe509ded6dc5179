"""Games and partners in English."""

_WORSE = {
    "pure": "worse than some other choice whatever such players may do",
    "mixed": "worse than some mix of other choices whatever such players may do",
    "weak": "never better than some other choice, and sometimes worse, against such players",
}


def depths_explained(dominance: str) -> str:
    """How a player of each depth chooses."""
    return (
        "A player of depth 0 chooses at random. A player of depth k takes the others for depth "
        f"k-1, and rules out every choice that is {_WORSE[dominance]}. It chooses at random among "
        "the rest."
    )
