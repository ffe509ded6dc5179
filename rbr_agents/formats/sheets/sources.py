"""A grid from a CSV file, a workbook or a data frame."""

import io
import re
import zipfile
from collections.abc import Sequence
from fractions import Fraction
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from rbr_agents.errors import RBRError, blaming, listed, shown, unknown
from rbr_agents.files import MAX_FILE_BYTES, read_bytes, read_text
from rbr_agents.formats.sheets.csv_files import read_csv
from rbr_agents.formats.sheets.grid import Grid, Typed, folded

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
MOST_CELLS = 50_000_000


def read_grid(source: Any, sheet: str | None = None) -> Grid:
    """From a data frame or a path. Any file that is no workbook is taken for CSV."""
    if not is_frame(source) and source.suffix.lower() in WORKBOOKS:
        return _workbook(source, sheet)
    if sheet is not None:
        raise RBRError("only a workbook has sheets; leave the sheet out")
    return _frame(source) if is_frame(source) else read_csv(read_text(source, legacy=True))


def is_frame(source: object) -> bool:
    return any(
        kind.__name__ == "DataFrame" and "pandas" in kind.__module__
        for kind in type(source).__mro__
    )


def heading_row(grid: Grid, names: Sequence[str]) -> int:
    """The first row that has all these names, or else the one that is most like a heading."""
    wanted = set(map(folded, names))
    ranks = [
        (len(wanted & set(map(folded, row))), sum(map(bool, row)) > 1) for row in grid.cells[:50]
    ]
    return ranks.index(max(ranks))


def column_named(grid: Grid, top: int, name: str, advice: str = "") -> int:
    titles = grid.cells[top]
    found = [n for n, title in enumerate(titles) if title == name]
    found = found or [n for n, title in enumerate(titles) if folded(title) == folded(name)]
    if len(found) > 1:
        raise RBRError(
            f"{grid.line(top)}: {len(found)} columns are called {shown(name)}; rename the others"
        )
    if not found:
        raise RBRError(
            f"{grid.line(top)}: the header has no column called {shown(name)}, only "
            f"{listed(filter(None, titles))}{advice}"
        )
    return found[0]


def read_columns(path: Path, names: Sequence[str]) -> list[list[str]]:
    """The rows under a header that has these names, with just those cells, none of them empty."""
    grid = read_grid(path)
    top = heading_row(grid, names)
    places = [column_named(grid, top, name) for name in names]
    rows = grid.pick(range(top + 1, grid.height), places)
    for row, cells in enumerate(rows.cells):
        if not all(cells):
            raise RBRError(f"{rows.line(row)}: the {names[cells.index('')]} is missing")
        check_no_overflow(grid, top, top + 1 + row)
    return rows.cells


def check_no_overflow(grid: Grid, top: int, row: int) -> None:
    if grid.separator and grid.cells[row][-1] and not grid.cells[top][-1]:
        raise RBRError(
            f"{grid.line(row)}: it has more cells than the header; put a name with commas in "
            "quotes, or give the last column a heading"
        )


def _workbook(path: Path, sheet: str | None) -> Grid:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    data = read_bytes(path)
    with blaming("not a readable workbook"):
        if path.suffix.lower() != ".xls":
            _check_extent(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is None:
            visible = (
                s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible
            )
            used = [name for name in visible if book.get_sheet_by_name(name).width]
            if len(used) > 1:
                raise RBRError(
                    f"it has the sheets {listed(used)}; name one with --sheet, or sheet="
                )
            sheet = (used or book.sheet_names)[0]
        elif sheet not in book.sheet_names:
            raise unknown("sheet", sheet, book.sheet_names)
        rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    return Grid.of(enumerate(([_text(cell) for cell in row] for row in rows), start=1))


def _check_extent(data: bytes) -> None:
    """The reader sets aside the whole rectangle up to the farthest cell."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > 4 * MAX_FILE_BYTES:
            raise RBRError(
                f"it is too large; unpacked, the limit is {4 * MAX_FILE_BYTES // 2**20:,} MiB"
            )
        for name in archive.namelist():
            if "worksheets/" not in name:
                continue
            text = archive.read(name)
            cells = re.findall(rb' r="([A-Z]{2,})(\d+)"[^>/]*>', text)
            width = 26 ** max((len(letters) for letters, _ in cells), default=1)
            height = int((re.findall(rb'<row r="(\d+)"[^>/]*>', text) or [1])[-1])
            if width * height > 4 * MOST_CELLS:
                raise RBRError("its cells lie too far apart; copy the table to a sheet of its own")


def _frame(frame: Any) -> Grid:
    """The index gives labels, unless it only counts the rows under named columns."""
    if frame.index.nlevels > 1:
        frame = frame.reset_index()
    rows = [
        [_text(cell) for cell in row]
        for row in frame.astype(object).where(frame.notna(), None).to_numpy()
    ]
    levels = range(frame.columns.nlevels)
    heads = [[_text(title) for title in frame.columns.get_level_values(n)] for n in levels]
    counting = type(frame.index).__name__ == "RangeIndex" and frame.index.name is None
    if not counting or not all(isinstance(title, str) for title in frame.columns):
        names = [
            str(name) for name in (frame.index.name, frame.columns.names[0]) if name is not None
        ]
        corner = " \\ ".join(names) if frame.index.name is not None else ""
        heads = [[corner * (not n), *head] for n, head in enumerate(heads)]
        rows = [[_text(label), *row] for label, row in zip(frame.index, rows, strict=True)]
    return Grid.of(enumerate([*heads, *rows], start=1))


def _text(cell: object) -> str:
    if isinstance(cell, tuple | list | np.ndarray):
        return f"({', '.join(map(_text, cell))})"
    if isinstance(cell, bool) or not isinstance(cell, Real):
        return "" if cell is None else str(cell).strip()
    return Typed(cell if isinstance(cell, Integral | Fraction) else str(cell).removesuffix(".0"))
