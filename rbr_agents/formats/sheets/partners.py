"""Which row and which column of a matrix stand for the same action."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from rbr_agents.errors import listed, warn
from rbr_agents.formats.sheets.grid import folded

# For each row that has a partner, the column.
Partners = dict[int, int]

_VERSUS = re.compile(r"(?i)^(vs?|versus|against|opp|opponent)\b[\s.:]*(?=.)")


def partners_by_label(rows: Sequence[str], columns: Sequence[str]) -> Partners:
    """The rows and columns whose labels agree, or none unless that holds for most of one side.

    Labels agree apart from case, spacing, and words such as `vs` that several on a side share.
    """
    best: Partners = {}
    spellings: list[Callable[[Sequence[str]], list[str]]] = [list, _folded, _bare]
    for spelling in spellings:
        found = _equal_keys(spelling(rows), spelling(columns))
        if len(found) > len(best):
            best = found
        if len(best) == len(rows) == len(columns):
            return best
    if len(best) >= 2 and 2 * len(best) > min(len(rows), len(columns)):
        return best
    return {}


def likely_partners(rows: Sequence[str], columns: Sequence[str]) -> Partners:
    """The partners by label, and the rest too if their labels are short for one another."""
    partners = partners_by_label(rows, columns)
    if 0 < len(partners) < len(rows) == len(columns):
        return _abbreviations(_bare(rows), _bare(columns)) or partners
    return partners


def partners_of_all(rows: Sequence[str], columns: Sequence[str]) -> Partners | None:
    """A column for each row, or None. A pairing that is not by whole labels is stated."""
    in_order = {place: place for place in range(len(rows))}
    if list(rows) == list(columns):
        return in_order
    if len(rows) != len(columns):
        return None
    partners = partners_by_label(rows, columns)
    if len(partners) == len(rows):
        return partners
    abbreviated = _abbreviations(_bare(rows), _bare(columns))
    if len(abbreviated) == len(rows):
        _state(abbreviated, rows, columns, "by how their labels begin")
        return abbreviated
    if partners or not set(_folded(rows)).isdisjoint(_folded(columns)):
        return None
    _state(in_order, rows, columns, "by position, since their labels differ")
    return in_order


def _state(partners: Partners, rows: Sequence[str], columns: Sequence[str], how: str) -> None:
    pairs = listed(f"{rows[row]} with {columns[column]}" for row, column in partners.items())
    warn(f"rows and columns were paired {how}: {pairs}; if that is wrong, label them alike")


def _equal_keys(rows: list[str], columns: list[str]) -> Partners:
    """The pairs of places that alone on their side have some key."""
    in_rows = Counter(rows)
    in_columns = Counter(columns)
    column_of = {key: column for column, key in enumerate(columns)}
    return {
        row: column_of[key]
        for row, key in enumerate(rows)
        if key and in_rows[key] == in_columns[key] == 1
    }


def _folded(labels: Sequence[str]) -> list[str]:
    return [folded(label) for label in labels]


def _bare(labels: Sequence[str]) -> list[str]:
    """The labels without punctuation, `vs`, or the words that most of them have."""
    words = [re.findall(r"-?\d+(?:\.\d+)?|[^\W\d_]+", _VERSUS.sub("", label)) for label in labels]
    uses = Counter(word for label in words for word in set(label))
    shared = {word for word, count in uses.items() if count >= max(len(labels) - 1, 2)}
    return [folded("".join(word for word in label if word not in shared)) for label in words]


def _abbreviations(rows: list[str], columns: list[str]) -> Partners:
    """The pairs in which one label begins the other, and no other column would do."""
    partners: Partners = {}
    for row, key in enumerate(rows):
        fitting = [
            column
            for column, other in enumerate(columns)
            if key.isalpha() and other and (key.startswith(other) or other.startswith(key))
        ]
        if len(fitting) != 1 or fitting[0] in partners.values():
            return {}
        partners[row] = fitting[0]
    return partners
