"""A grid from a CSV file, a workbook or a data frame."""

from pathlib import Path
from typing import Any

from rbr_agents.errors import RBRError
from rbr_agents.files import read_bytes, read_text
from rbr_agents.formats.sheets.cell_text import text_of
from rbr_agents.formats.sheets.csv_files import read_csv
from rbr_agents.formats.sheets.grid import Grid

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


def read_grid(source: Any, sheet: str | None = None) -> Grid:
    """The grid of a data frame or a path. Any file that is no workbook is taken for CSV."""
    if not is_frame(source) and source.suffix.lower() in WORKBOOKS:
        data = read_bytes(source)
        if not _is_text_called_xls(source, data):
            from rbr_agents.formats.sheets.workbooks import read_workbook  # Slow to import.

            return read_workbook(data, sheet)
    if sheet is not None:
        raise RBRError("only a workbook has sheets; leave the sheet out")
    if is_frame(source):
        return _frame_grid(source)
    return read_csv(read_text(source, legacy=True))


def is_frame(source: object) -> bool:
    """Whether it is a pandas data frame, told without importing pandas."""
    return any(
        kind.__name__ == "DataFrame" and "pandas" in kind.__module__
        for kind in type(source).__mro__
    )


def _is_text_called_xls(path: Path, data: bytes) -> bool:
    """Whether it is text with tabs, which z-Tree and others name so that Excel opens it."""
    is_binary = data.startswith((b"\xd0\xcf\x11\xe0", b"PK\x03\x04"))
    is_markup = data[:100].lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"<")
    return path.suffix.lower() == ".xls" and not is_binary and not is_markup


def _frame_grid(frame: Any) -> Grid:
    """The grid of a data frame. Its index gives labels, unless it only counts the rows."""
    if frame.index.nlevels > 1:
        frame = frame.reset_index()
    values = frame.astype(object).where(frame.notna(), None).to_numpy()
    rows = [list(map(text_of, row)) for row in values]
    headings = [
        list(map(text_of, frame.columns.get_level_values(level)))
        for level in range(frame.columns.nlevels)
    ]
    only_counts = type(frame.index).__name__ == "RangeIndex" and frame.index.name is None
    if not only_counts or not all(isinstance(title, str) for title in frame.columns):
        headings = [["", *heading] for heading in headings]
        headings[0][0] = _corner(frame)
        rows = [[text_of(label), *row] for label, row in zip(frame.index, rows, strict=True)]
    return Grid.of(enumerate([*headings, *rows], start=1))


def _corner(frame: Any) -> str:
    if frame.index.name is None:
        return ""
    names = (frame.index.name, frame.columns.names[0])
    return " \\ ".join(str(name) for name in names if name is not None)
