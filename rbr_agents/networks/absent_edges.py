"""Rows that may say, by a weight of 0, that two people have no edge."""

import re
from collections.abc import Sequence

from rbr_agents.errors import RBRError, shown, warn
from rbr_agents.networks.sources import NetworkFile

# Fewer rows than these may list every pair by chance.
FEWEST_PAIRS = 6

_ZERO = re.compile(r"(?i)[-+]?0+([.,]0*)?(e[-+]?\d+)?|false|no")
_WEIGHT = re.compile(r"(?i)weights?|edge|tie|link|connected|count|freq(uency)?|strength")


def is_zero(cell: str) -> bool:
    return _ZERO.fullmatch(cell) is not None


def check_zeros(
    rows: Sequence[Sequence[str]],
    ends: Sequence[int],
    others: dict[int, str | int],
    file: NetworkFile | None,
) -> None:
    """Stop at a matrix that is written as a row a pair, and warn of any other weight of 0.

    Args:
        rows: The cells of each edge.
        ends: The columns of its source and its target.
        others: The title, or the number from 1, of each column that may hold weights.
        file: None for a data frame.
    """
    for column, title in others.items():
        cells = {row[column] for row in rows if column < len(row)}
        if not 0 < sum(map(is_zero, cells)) < len(cells):
            continue
        if file is None:
            dropping = "keep only the other rows"
            keeping = "leave that column out"
        else:
            dropping = f"give {file.remedy(weight=title)}"
            keeping = file.remedy(weight=False)
        if _lists_every_pair(rows, ends):
            raise RBRError(
                f"every pair is listed, and some have 0 in the column {shown(title)}; if those "
                f"have no edge, {dropping}, or else {keeping}"
            )
        if _WEIGHT.fullmatch(str(title)):
            warn(
                f"rows with 0 under {shown(title)} were read as edges; if they are none, {dropping}"
            )


def _lists_every_pair(rows: Sequence[Sequence[str]], ends: Sequence[int]) -> bool:
    """Whether each pair stands once, in one direction or both, within one side or between two."""
    source, target = ends
    listed = [(row[source], row[target]) for row in rows if row[source] != row[target]]
    if len(listed) < FEWEST_PAIRS or len(set(listed)) < len(listed):
        return False
    sources, targets = map(set, zip(*listed, strict=True))
    if sources.isdisjoint(targets):
        return min(len(sources), len(targets)) > 1 and len(listed) == len(sources) * len(targets)
    people = len(sources | targets)
    return 2 * len(set(map(frozenset, listed))) == people * (people - 1)
