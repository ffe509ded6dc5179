"""A large CSV file with a row an outcome, read in columns by Arrow."""

import csv
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from rbr_agents.errors import RBRError, shown
from rbr_agents.formats.sheets.csv_files import cell_tidier, read_csv
from rbr_agents.formats.sheets.grid import Grid
from rbr_agents.formats.sheets.layouts import LONG, SheetGame, SheetOptions, laid_out_as
from rbr_agents.formats.sheets.ledger import account_for
from rbr_agents.formats.sheets.long_heading import heading_in
from rbr_agents.formats.sheets.long_table import ActionColumn, long_game

# So many characters are read as a grid, to find the heading.
HEAD = 2**16
SAMPLED = 500


class _ArrowColumns:
    """The `Columns` of an Arrow table, without its empty rows."""

    def __init__(self, columns: Sequence[Any], titles: list[str], first_line: int) -> None:
        filled = reduce(pc.or_, (pc.not_equal(column, "") for column in columns))
        self._lines = np.flatnonzero(filled.to_numpy()) + first_line
        self._titles = titles
        self._columns = columns
        if len(self._lines) < len(filled):
            self._columns = [column.filter(filled) for column in columns]

    def line(self, row: int) -> str:
        return f"line {self._lines[row]}"

    def place(self, row: int, column: int) -> str:
        return f"{self.line(row)}, column {shown(self._titles[column])}"

    def actions(self, column: int) -> ActionColumn:
        coded = pc.dictionary_encode(self._columns[column]).combine_chunks()
        tidy = cell_tidier()
        known: dict[str, int] = {}
        places = [known.setdefault(tidy(cell), len(known)) for cell in coded.dictionary.to_pylist()]
        return ActionColumn(list(known), np.array(places, dtype=np.intp)[coded.indices.to_numpy()])

    def cells(self, column: int) -> Any:
        return self._columns[column]

    def sample(self, column: int) -> Sequence[str]:
        """The first cells, and the first that have a comma or a point."""
        cells = self._columns[column]
        marked = [cells.filter(pc.match_substring(cells, mark)) for mark in ".,"]
        return [cell for part in (cells, *marked) for cell in part[:SAMPLED].to_pylist()]


def large_long_game(source: str, options: SheetOptions) -> SheetGame | None:
    """The game, or None if the file needs the reader that looks at every cell.

    That is so for another layout, rows of unequal length, cells under no title, and ignored rows.
    """
    try:
        head = read_csv(source[: source.rfind("\n", 0, HEAD) + 1])
        heading = heading_in(head, options)
    except RBRError:
        return None
    if heading is None or not set(options.ignore) <= set(heading.other_titles):
        return None
    top = head.lines[heading.row]
    table = _table_under(source, top, head)
    if table is None:
        return None
    cells = [pc.utf8_trim_whitespace(column) for column in table.columns]
    titled = {number for number, title in zip(head.columns, heading.titles, strict=True) if title}
    for number, column in enumerate(cells, start=1):
        if number not in titled and pc.any(pc.not_equal(column, "")).as_py():
            return None
    columns = _ArrowColumns([cells[number - 1] for number in head.columns], heading.titles, top + 1)
    with laid_out_as(LONG):
        game = long_game(heading, columns, head.separator, options)
    # Every cell further down stands under a title, so the head accounts for the whole file.
    ignored = [column for column, title in enumerate(heading.titles) if title in options.ignore]
    used = head.pick(range(heading.row, head.height), [*heading.read_columns, *ignored])
    account_for(head, [used])
    return SheetGame(game, LONG, [used])


def _table_under(source: str, top: int, head: Grid) -> Any:
    """The lines after the first `top` as an Arrow table of texts, or None if Arrow cannot."""
    heading_line = source[:HEAD].split("\n")[top - 1]
    width = len(next(csv.reader([heading_line], delimiter=head.separator)))
    # Arrow takes a quote after a space for part of the cell.
    if width < head.columns[-1] or f'{head.separator} "' in source:
        return None
    names = list(map(str, range(width)))
    try:
        return arrow_csv.read_csv(
            pa.BufferReader(source.encode()),
            arrow_csv.ReadOptions(skip_rows=top, column_names=names),
            arrow_csv.ParseOptions(delimiter=head.separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
