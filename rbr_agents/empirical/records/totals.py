"""Tables in which a row counts each seat's wins, and the draws, over many matches."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.empirical.records.sides import Seatings
from rbr_agents.empirical.records.table import SEPARATE, MatchTable
from rbr_agents.errors import RBRError, option, shown
from rbr_agents.formats.sheets.headings import names_a_win_rate, title_words

# Each match becomes a row of its own in memory.
MOST_MATCHES = 10_000_000

_WINS = {"win", "wins", "won", "victories"}
_LOSSES = {"loss", "losses", "lost", "defeats"}
_DRAWS = {"draw", "draws", "drawn", "tie", "ties", "tied"}


def likely_totals(table: MatchTable, columns: Sequence[int]) -> list[int]:
    """Those of the columns that seem to count two seats' wins, and then the draws; or none."""

    def counting(words: set[str]) -> list[int]:
        return [
            column
            for column in columns
            if words.intersection(title_words(table.titles[column]))
            and not names_a_win_rate(table.titles[column])
            and _count(table.body.cells[0][column]) is not None
        ]

    won = counting(_WINS)
    pair = (won + counting(_LOSSES))[:2]
    if len(won) not in (1, 2) or len(set(pair)) < 2:
        return []
    totals = pair + counting(_DRAWS)[:1]
    is_one_match = (sum(_count(cells[c]) or 0 for c in totals) <= 1 for cells in table.body.cells)
    return [] if all(is_one_match) else totals


def counts_of(table: MatchTable, columns: Sequence[int]) -> Indices:
    """For each row, the numbers in these columns."""
    body = table.body
    counts = []
    for row, cells in enumerate(body.cells):
        for column in columns:
            count = _count(cells[column])
            if count is None:
                raise RBRError(
                    f"{body.place(row, column)}: {shown(cells[column])} is no number of matches; "
                    "write a whole number, such as 0 or 12"
                )
            counts.append(count)
    if not 0 < sum(counts) <= MOST_MATCHES:
        raise RBRError(
            f"the totals add up to {sum(counts):,} matches, and must be from 1 to {MOST_MATCHES:,}"
        )
    return np.array(counts).reshape(body.height, len(columns))


def refuse_mirrored(seatings: Seatings, counts: Indices) -> None:
    """Stop if each pairing stands twice, as in a full cross table."""
    rows = Counter(
        (seating, tuple(of_row))
        for seating, of_row in zip(seatings, counts.tolist(), strict=True)
        if seating[0] != seating[1]
    )
    swapped = Counter(
        {(seating[::-1], (c[1], c[0], *c[2:])): times for (seating, c), times in rows.items()}
    )
    if rows and rows == swapped:
        raise RBRError(
            "each row comes again with the sides swapped, so its matches may stand twice; keep "
            f"one row for each pairing, or give {option('match', SEPARATE)} if they are different "
            "matches"
        )


def _count(cell: str) -> int | None:
    digits = cell.removesuffix(".0")
    return int(digits) if digits.isdecimal() and len(digits) < 19 else None
