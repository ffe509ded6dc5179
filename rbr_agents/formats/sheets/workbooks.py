"""The grid of one sheet of a workbook. The other sheets are not set aside, however large."""

import io
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from rbr_agents.errors import RBRError, blaming, listed, option, unknown
from rbr_agents.formats.sheets.cell_text import text_of
from rbr_agents.formats.sheets.grid import Grid, NumberedRows, Span, first_spellings
from rbr_agents.formats.sheets.ods import ods_sheets
from rbr_agents.formats.sheets.xlsx import CellsByPlace, XlsxParts

ZIP_MARK = b"PK"


def read_workbook(data: bytes, sheet: str | None) -> Grid:
    """The named sheet, or the only visible one that has cells. The content tells the format."""
    with blaming("not a readable workbook"):
        if not data.startswith(ZIP_MARK):
            return _through_calamine(data, sheet, None)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "content.xml" in archive.namelist():
                return _ods_grid(archive, sheet)
            return _through_calamine(data, sheet, XlsxParts(archive))


def _chosen(
    sheet: str | None, names: list[str], visible: Iterable[str], has_cells: Callable[[str], bool]
) -> str:
    if sheet is not None:
        if sheet not in names:
            raise unknown("sheet", sheet, names)
        return sheet
    filled = list(filter(has_cells, visible))
    if len(filled) > 1:
        raise RBRError(f"it has the sheets {listed(filled)}; name one with {option('sheet', ...)}")
    return (filled or names)[0]


def _ods_grid(archive: zipfile.ZipFile, wanted: str | None) -> Grid:
    sheets = {sheet.name: sheet for sheet in ods_sheets(archive, wanted)}
    visible = [name for name, sheet in sheets.items() if sheet.visible]
    sheet = sheets[_chosen(wanted, list(sheets), visible, lambda name: sheets[name].has_cells)]
    rows, columns = sheet.rows()
    return _grid(rows, columns, sheet.merged)


def _through_calamine(data: bytes, wanted: str | None, parts: XlsxParts | None) -> Grid:
    """An `.xlsx` file, which comes with its `parts`, or an `.xls` file."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum  # Slow to import.

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]

    def has_cells(name: str) -> bool:
        if parts is None:
            return book.get_sheet_by_name(name).width > 0
        return parts.has_cells(name)

    name = _chosen(wanted, book.sheet_names, visible, has_cells)
    faults = {} if parts is None else parts.faults(name)
    sheet = book.get_sheet_by_name(name)
    merged = [
        Span(top + 1, left + 1, bottom + 1, right + 1)
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or []
    ]
    rows, columns = _filled_rows(sheet, faults)
    return _grid(rows, columns, merged)


def _filled_rows(sheet: Any, faults: CellsByPlace) -> tuple[NumberedRows, list[int]]:
    """The rows of a calamine sheet that have cells, and the numbers of their columns."""
    by_line: dict[int, dict[int, str]] = {}
    if sheet.start is not None:
        first_column = sheet.start[1] + 1
        for line, values in enumerate(sheet.iter_rows(), start=1):
            if values.count("") < len(values):
                numbered = enumerate(values, start=first_column)
                by_line[line] = {
                    number: text_of(value) for number, value in numbered if value != ""
                }
    for (line, column), fault in faults.items():
        by_line.setdefault(line, {})[column] = fault
    columns = sorted({column for cells in by_line.values() for column in cells})
    rows = []
    for line in sorted(by_line):
        cells = by_line.pop(line)
        rows.append((line, [cells.get(column, "") for column in columns]))
    return rows, columns


def _grid(rows: NumberedRows, columns: list[int], merged: list[Span]) -> Grid:
    respelt = first_spellings()
    grid = Grid.of((line, list(map(respelt, cells))) for line, cells in rows)
    numbers = [columns[place - 1] for place in grid.columns]
    return replace(grid, columns=numbers, merged=tuple(merged))
