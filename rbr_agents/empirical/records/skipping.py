"""Rows that are left out, because their match was not played or has no result."""

from collections import Counter
from collections.abc import Sequence

from rbr_agents.empirical.records.columns import MatchColumns, drawn_rows
from rbr_agents.empirical.records.table import MatchTable, RecordOptions, code_key
from rbr_agents.errors import RBRError, listed, option, shown, warn
from rbr_agents.formats.sheets.grid import folded

# What PGN writes for a game that has not ended.
UNFINISHED = "*"


def without_skipped(table: MatchTable, columns: MatchColumns, skip: Sequence[str]) -> MatchTable:
    """Without the rows that hold one of the values in `skip`, which a warning counts."""
    skipped: dict[int, str] = {}
    for value in skip:
        rows = _rows_with(table, columns, value)
        if not rows:
            warn(f"{option('skip', [value])} fits no row")
        skipped = dict.fromkeys(rows, value) | skipped
    if not skipped:
        return table
    height = table.body.height
    if len(skipped) == height:
        raise RBRError(f"{option('skip', ...)} leaves out every row, so no match has a result")
    reasons = listed(
        f"{count:,} with {shown(value) if value else 'an empty cell'}"
        for value, count in Counter(skipped.values()).items()
    )
    warn(
        f"skipped {len(skipped):,} of {height:,} rows ({reasons}), the first in "
        f"{table.body.line(min(skipped))}; the estimates hold only if failing to give a result "
        "has nothing to do with who would have won"
    )
    return table.only(row for row in range(height) if row not in skipped)


def _rows_with(table: MatchTable, columns: MatchColumns, value: str) -> set[int]:
    """Those with the value as a player or a result, or for `COLUMN=VALUE`, in that column."""
    title, equals, cell = value.partition("=")
    if equals and folded(title) in map(folded, table.titles):
        return _rows_of(table, table.column_named(title), cell)
    rows = {row for column in columns.results for row in _rows_of(table, column, value)}
    if columns.draws is not None:
        # Beside a mark for a draw, an empty winner is a result.
        is_drawn = drawn_rows(table, columns.draws)
        rows = {row for row in rows if not is_drawn[row]}
    return rows.union(*(_rows_of(table, seat, value) for seat in columns.seats))


def _rows_of(table: MatchTable, column: int, value: str) -> set[int]:
    cells = table.body.column(column)
    fitting = {cell for cell in set(cells) if code_key(cell) == code_key(value)}
    return {row for row, cell in enumerate(cells) if cell in fitting}


def without_unfinished(
    table: MatchTable, columns: MatchColumns, options: RecordOptions
) -> MatchTable:
    """Without the games that are marked as in PGN."""
    if columns.winner is None or columns.winner in columns.seats or UNFINISHED in options.codes:
        return table
    body = table.body
    finished = [row for row, cell in enumerate(body.column(columns.winner)) if cell != UNFINISHED]
    if not finished:
        raise RBRError("none of the matches is finished")
    if len(finished) < body.height:
        warn(
            f'unfinished games, whose result is "{UNFINISHED}", were left out: '
            f"{body.height - len(finished):,} of {body.height:,}"
        )
    return table.only(finished)
