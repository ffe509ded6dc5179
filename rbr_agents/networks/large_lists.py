"""Long lists of numbered nodes, read as whole columns.

This takes only a list that leaves nothing open, and gives what reading it line by line would give.
"""

import io
import re
from typing import NamedTuple

import numpy as np

from rbr_agents.games.dominance import Actions
from rbr_agents.networks.edge_lists import warn_of_edge_data
from rbr_agents.networks.first_line import end_columns
from rbr_agents.networks.sources import ReadingSettings

LARGE_TEXT = 100_000

# A number that a float holds exactly, and that is written in only one way.
_NODE = r"(?:0|[1-9][0-9]{0,14})"
_OTHER_LINE = re.compile(rf"\n(?!{_NODE}[ \t,]{_NODE}(?:[ \t,][-+.\deE \t,]*)?(?:\n|$))")


class NumberedEdges(NamedTuple):
    """The names in order, and a row an edge with the places of its ends among them."""

    names: tuple[str, ...]
    ends: Actions


def numbered_edges(body: str, settings: ReadingSettings) -> NumberedEdges | None:
    """The edges of a text without its opening comments, or None if it needs more care."""
    if len(body) < LARGE_TEXT or settings != ReadingSettings(directed=settings.directed):
        return None
    first, _, rest = body.partition("\n")
    titles = re.split(r"[\s,]+", first.strip())
    is_headed = len(titles) == 2 and end_columns(titles, surely=True) == [(0, 1)]
    lines = "\n" + (rest if is_headed else body).strip()
    if _OTHER_LINE.search(lines):
        return None
    try:
        table = np.loadtxt(io.StringIO(lines.replace(",", " ")), ndmin=2)
    except ValueError:
        return None
    count, width = table.shape
    may_count = not is_headed and bool({count - 1, (count - 1) / 2} & set(table[0].tolist()))
    if may_count or (width > 2 and (is_headed or count <= width + 1)):
        return None
    if width > 2 and not np.isin(table[:, 0], table[:, 1]).any():
        return None
    if width > 2 and _may_list_every_pair(table):
        return None
    nodes, ends = np.unique(table[:, :2].astype(np.int64), return_inverse=True)
    # A line that counts the nodes would itself have added one or two.
    if not is_headed and np.isin(len(nodes) - table[0, :2], (1, 2)).any():
        return None
    if width > 2:
        warn_of_edge_data(count, count)
    return NumberedEdges(tuple(map(str, nodes.tolist())), ends.reshape(-1, 2))


def _may_list_every_pair(table: np.ndarray) -> bool:
    """Whether a weight of 0 may mark the pairs that have no edge."""
    if table[:, 2].all():
        return False
    return 2 * len(table) >= len(np.unique(table[:, 0])) * len(np.unique(table[:, 1]))
