"""A large CSV file with a row an outcome, read in columns by Arrow."""

import csv
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from rbr_agents.errors import RBRError
from rbr_agents.formats.sheets.csv_files import read_csv, tidier
from rbr_agents.formats.sheets.layouts import SheetOptions, laid_out_as
from rbr_agents.formats.sheets.long_table import heading_in, long_game
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game

HEAD = 2**16


class _Arrow:
    def __init__(self, table: Any, places: Sequence[int], first_line: int) -> None:
        trimmed = [pc.utf8_trim_whitespace(column) for column in table.columns]
        filled = reduce(pc.or_, (pc.not_equal(column, "") for column in trimmed))
        self._lines = np.flatnonzero(filled.to_numpy()) + first_line
        whole = len(self._lines) == len(table)
        self._columns = [trimmed[n - 1] if whole else trimmed[n - 1].filter(filled) for n in places]

    def line(self, row: int) -> str:
        return f"line {self._lines[row]}"

    def labels(self, column: int) -> tuple[list[str], Actions]:
        coded, tidy = pc.dictionary_encode(self._columns[column]).combine_chunks(), tidier()
        known: dict[str, int] = {}
        places = [known.setdefault(tidy(cell), len(known)) for cell in coded.dictionary.to_pylist()]
        return list(known), np.array(places, dtype=np.intp)[coded.indices.to_numpy()]

    def cells(self, column: int) -> Any:
        return self._columns[column]

    def sample(self, column: int) -> Sequence[str]:
        """The first cells, and the first that have a comma or a point."""
        cells = self._columns[column]
        marked = [cells.filter(pc.match_substring(cells, mark))[:500] for mark in ".,"]
        return [cell for part in (cells[:500], *marked) for cell in part.to_pylist()]


def large_long_game(source: str, options: SheetOptions) -> Game | None:
    """None if its first lines show another layout, or its rows are not all alike."""
    try:
        head = read_csv(source[: source.rfind("\n", 0, HEAD) + 1])
    except RBRError:
        return None
    if (heading := heading_in(head, options)) is None:
        return None
    top = head.lines[heading.row]
    first = source[:HEAD].split("\n")[top - 1]
    names = list(map(str, range(len(next(csv.reader([first], delimiter=head.separator))))))
    if len(names) < head.columns[-1] or f'{head.separator} "' in source:
        return None
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(source.encode()),
            arrow_csv.ReadOptions(skip_rows=top, column_names=names),
            arrow_csv.ParseOptions(delimiter=head.separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    with laid_out_as("long"):
        return long_game(heading, _Arrow(table, head.columns, top + 1), head.separator, options)
