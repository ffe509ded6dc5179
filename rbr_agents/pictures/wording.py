"""What pictures and tables call a seat's choices in each form of game."""

from typing import NamedTuple


class Wording(NamedTuple):
    """Two headings. `left` is None where nothing is ruled out before play begins."""

    played: str
    left: str | None


WORDING = {
    "normal": Wording("actions played", "actions left"),
    "tree": Wording("moves played", "moves kept"),
    "look-ahead": Wording("moves played", None),
}
