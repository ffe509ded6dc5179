"""Whether the first line of a list is an edge, a heading or a line of counts."""

import re
from collections.abc import Sequence
from itertools import islice

from rbr_agents.errors import RBRError, shown, warn
from rbr_agents.formats.sheets.ledger import note_left_out
from rbr_agents.formats.sheets.numbers import is_number
from rbr_agents.networks.lines import Lines
from rbr_agents.networks.sources import NetworkFile

# The words that set the titles of an edge's two ends apart, as in `FromNodeId` and `ToNodeId`.
_DIRECTIONS = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("origin", "destination"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("ego", "alter"),
]
# These may as well be the names of two people.
_ORDERS = [("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"), ("x", "y")]
# Titles that go on so far, such as R's `V1` to `V4`, only count the columns.
_FOURTHS = {"1": "4", "a": "d"}
# Among so few nodes, the first edge often holds their number by chance.
FEW_NODES = 10


def end_columns(titles: Sequence[str], *, surely: bool = False) -> list[tuple[int, int]]:
    """The pairs of columns that are titled as an edge's two ends.

    With `surely`, titles such as `node1` and `node2` do not count, since people may be so called.
    """
    columns: dict[tuple[str, ...], list[int]] = {}
    for column, title in enumerate(titles):
        if not (surely and re.search(r"\d", title)):
            columns.setdefault(_title_words(title), []).append(column)

    def titled(words: tuple[str, ...], old: str, new: str) -> list[int]:
        return columns.get(tuple(new if word == old else word for word in words), [])

    for first, second in _DIRECTIONS if surely else _DIRECTIONS + _ORDERS:
        pairs = [
            (source, target)
            for words, sources in columns.items()
            if first in words and not (first.isdecimal() and len(words) == 1)
            if not titled(words, first, _FOURTHS.get(first, ""))
            for source in sources
            for target in titled(words, first, second)
        ]
        if pairs:
            plain = [pair for pair in pairs if _title_words(titles[pair[0]]) == (first,)]
            return plain or pairs
    return []


def _title_words(title: str) -> tuple[str, ...]:
    return tuple(map(str.lower, re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", title)))


def has_heading(lines: Lines, file: NetworkFile, *, is_bare: bool) -> bool:
    """Whether the first line holds titles.

    Args:
        lines: The file.
        file: Its name and settings.
        is_bare: Its extension says that it usually has none.
    """
    if file.settings.heading is not None:
        return file.settings.heading
    number, first = next(iter(lines.items()))
    if isinstance(file.settings.source, str):
        return True
    if any(is_number(word) for word in first[:2]) or len(lines) == 1:
        return False
    rest = list(islice(lines.values(), 1, None))
    ends = set(first[:2]) - {""}
    if any(not ends.isdisjoint(words[:2]) for words in rest if words != first):
        return False
    for column, word in enumerate(first):
        below = (words[column] for words in rest if column < len(words))
        if word and not is_number(word) and column < len(rest[0]) and all(map(is_number, below)):
            return True
    question = f"line {number} was read as an edge between {' and '.join(map(shown, first[:2]))}"
    stem = first[0].rstrip("1_")
    is_like_titles = len(stem) > 1 and end_columns(first) and not rest[0][0].startswith(stem)
    if is_bare and not is_like_titles:
        warn(f"{question}, who have no other; if it is a heading, give {file.remedy(heading=True)}")
        return False
    raise _in_doubt(number, first, "a heading", file)


def without_counts(lines: Lines, file: NetworkFile) -> Lines:
    """Without the opening lines that only count the nodes and the edges."""
    if file.settings.heading is not None:
        return lines
    opening = {number: filled(words) for number, words in islice(lines.items(), 2)}
    alone = [number for number, words in opening.items() if len(words) == 1]
    is_alone = min(opening) in alone
    counting = alone if is_alone else [min(opening)]
    words = [word for number in counting for word in opening[number]]
    if not 0 < len(words) <= 3 or not all(word.isdecimal() and len(word) < 19 for word in words):
        return lines
    counts = list(map(int, words))
    edges = len(lines) - len(counting)
    if not edges:
        return lines
    rest = {number: words for number, words in lines.items() if number not in counting}
    names = {name for words in rest.values() for name in words[:2]}
    if not _fit(counts, names, edges):
        if not is_alone and _may_count_roughly(words, names, rest):
            raise _in_doubt(counting[0], words, "the numbers of nodes and edges", file)
        return lines
    if not is_alone and not _is_no_edge(counts, names, edges):
        raise _in_doubt(counting[0], words, "the numbers of nodes and edges", file)
    note_left_out([f"line {counting[0]} ({shown(' '.join(words))}), which counts nodes or edges"])
    return rest


def filled(words: Sequence[str]) -> list[str]:
    """Without the empty cells that make a sheet's short line as long as the others."""
    return list(filter(None, words))


def _may_count_roughly(words: list[str], names: set[str], rest: Lines) -> bool:
    """Whether these may be counts that are out of date, as in a list that was edited by hand."""
    if len(words) < 2 or names.issuperset(words[:2]):
        return False
    counts = list(map(int, words))
    counts_nodes = len(names) > FEW_NODES and len(names) in counts[:2] and min(counts) > 1
    return counts_nodes or all(len(filled(others)) > len(words) for others in rest.values())


def _fit(counts: list[int], names: set[str], edges: int) -> bool:
    """Whether these could count what follows. Some nodes may have no edge."""
    if len(counts) == 1:
        return counts[0] == edges or counts[0] >= len(names)
    if not {edges, edges / 2} & set(counts):
        return False
    nodes = len(names)
    if nodes > 4 and counts[:2] in ([edges, nodes], [nodes, edges / 2]):
        return True
    is_square = len(counts) == 3 and counts[0] == counts[1] and counts[2] == edges
    return counts[0] >= nodes and (is_square or counts[1] == edges)


def _is_no_edge(counts: list[int], names: set[str], edges: int) -> bool:
    """Whether the counts are exact, and as an edge would be a loop or bring in a stray number."""
    if counts == [len(names), len(names), edges]:
        return True
    is_next_number = str(edges - 1) in names or str(edges + 1) in names
    return counts == [len(names), edges] and str(edges) not in names and not is_next_number


def _in_doubt(number: int, words: Sequence[str], otherwise: str, file: NetworkFile) -> RBRError:
    return RBRError(
        f"line {number}, {shown(' '.join(words))}, may be an edge or {otherwise}; give "
        f"{file.remedy(heading=False)} if it is an edge, or else {file.remedy(heading=True)}"
    )
