"""The rule that a column which could change the result is never just left out.

Where such a column tells of another winner or of a draw, the reader stops. Where it only counts
the same results in another way, or cannot be understood, a warning names it.
"""

import re
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.empirical.records.columns import (
    MatchColumns,
    drawn_rows,
    names_a_result,
    names_an_outcome,
)
from rbr_agents.empirical.records.table import MatchTable
from rbr_agents.empirical.records.winners import wins
from rbr_agents.errors import RBRError, listed, option, shown, warn
from rbr_agents.formats.sheets.headings import owner_named

_SCORE = re.compile(
    r"(?i)\W*(w|l|winner|loser|winning|losing|opponent)?[\W_]*(team|player)?[\W_]*"
    r"(scores?|points|pts|goals)[\W_]*(w|l|winner|loser|opponent)?\W*"
)


def check_unread(
    table: MatchTable, columns: MatchColumns, unread: Sequence[int], returns: Floats
) -> None:
    """Compare each row's `returns` with what the `unread` columns say of it."""
    titles = table.titles
    doubtful = []
    for column in unread:
        is_titled = names_an_outcome(titles[column])
        # Beside a winner and a loser, a score such as "0-1" is of seats that are not given.
        other = _as_winners(table, column, columns) if is_titled and not columns.seatless else None
        if other is not None:
            _refuse_rows(table, columns, [column], _leaders(other) != _leaders(returns))
        elif is_titled or columns.winner is not None:
            is_uneven = np.ptp(returns, axis=1) > 0
            _refuse_rows(table, columns, [column], is_uneven & drawn_rows(table, column))
        is_same = other is not None and np.array_equal(other, returns)
        is_paying = names_a_result(titles[column]) and not columns.seatless
        if (is_titled or is_paying) and not is_same:
            doubtful.append(column)
    if columns.seatless:
        scores = [column for column in unread if _SCORE.fullmatch(titles[column])]
        for pair in combinations(scores, 2):
            is_level = [cells[pair[0]] == cells[pair[1]] != "" for cells in table.body.cells]
            _refuse_rows(table, columns, pair, (returns[:, 0] != returns[:, 1]) & is_level)
    if doubtful:
        warn(
            f"{listed(shown(titles[column]) for column in doubtful)} could give another result, "
            f"and was not read; to choose, give {table.option('agents', columns.seats)} and "
            f"{option('result', ...)}, which for this reading is "
            f"{table.option('result', columns.results)}"
        )


def _as_winners(table: MatchTable, column: int, columns: MatchColumns) -> Floats | None:
    """What the column gives as a column of winners, or of one seat's points, if it is one."""
    seats = columns.seats
    owner = owner_named(table.titles, column, seats)
    cells = table.body.column(column)
    if owner is not None and len(seats) == 2 and set(cells) <= {"0", "0.0", "0.5", "1", "1.0"}:
        points = np.array(cells, dtype=float)
        return np.column_stack([points if seat == owner else 1 - points for seat in seats])
    try:
        return wins(table, column, seats).returns
    except RBRError:
        return None


def _leaders(returns: Floats) -> Floats:
    """For each row, a number that tells which seats earned most."""
    is_best = returns == returns.max(axis=1, keepdims=True)
    return np.asarray(is_best @ 2.0 ** np.arange(returns.shape[1]))


def _refuse_rows(
    table: MatchTable, columns: MatchColumns, others: Sequence[int], differs: np.ndarray
) -> None:
    if not differs.any():
        return
    row = int(differs.argmax())

    def said(of: Sequence[int]) -> str:
        cells = table.body.cells[row]
        return " and ".join(f"{shown(table.titles[c])} is {shown(cells[c])}" for c in of)

    raise RBRError(
        f"{table.body.line(row)} has two results, since {said(columns.results)} but "
        f"{said(others)}; give {table.option('agents', columns.seats)}, and then "
        f"{table.option('result', columns.results)} or "
        f"{table.option('result', others)}"
    )
