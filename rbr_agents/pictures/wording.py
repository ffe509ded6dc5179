"""What pictures and tables call a seat's choices in each form of game."""

from typing import NamedTuple


class Headings(NamedTuple):
    """Two headings. `left` is None where nothing is ruled out before play begins."""

    played: str
    left: str | None


WORDING = {
    "normal": Headings("actions played", "actions left"),
    "tree": Headings("moves played", "moves kept"),
    "look-ahead": Headings("moves played", None),
}
