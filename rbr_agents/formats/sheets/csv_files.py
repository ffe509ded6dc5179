"""CSV files as people and spreadsheets save them, and as spreadsheets can safely open them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from rbr_agents.errors import RBRError
from rbr_agents.files import write_bytes
from rbr_agents.formats.sheets.grid import Grid, NumberedRows, first_spellings

# A byte order mark, a space without width, and the mark at the end of a DOS file.
INVISIBLE = "\ufeff\u200b\x1a"
# Text that a spreadsheet would run as a formula is written after an apostrophe.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_OPEN_BRACKET = re.compile(r"[(\[][^\w)\]]*\d[^)\]]*")
_NUMBER = re.compile(r"[-+]?[\d.]+(?:/\d+|e[-+]?\d+)?")


def read_csv(source: str) -> Grid:
    """The grid of a text. Unless one is declared, the separator that splits it evenly wins."""
    if declared := re.match(r'"?sep=(.)"?\n', source):
        separators = [declared[1]]
        source = source[declared.end() - 1 :]
    else:
        separators = [mark for mark in "\t;|" if mark in source] + [","]
    readings = {separator: _split(source, separator) for separator in separators}
    separator = max(readings, key=lambda mark: _evenness(readings[mark]))
    rows = readings[separator]
    if isinstance(rows, RBRError):
        raise rows
    if not source.isascii() or "'" in source:
        tidy = cell_tidier()
        rows = [(line, list(map(tidy, cells))) for line, cells in rows]
    return Grid.of(rows, separator)


def cell_tidier() -> Callable[[str], str]:
    """A function that trims the cells of one file, and spells their accents alike."""
    respelt = first_spellings()
    return lambda cell: _unguarded(respelt(cell.strip().strip(INVISIBLE)))


def write_rows(path: Path, rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file in which no text is taken for a formula."""
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_MINIMAL).writerows(map(_guarded, row) for row in rows)
    content = text.getvalue()
    # Excel takes a file without the mark for a legacy code page.
    encoding = "utf-8" if content.isascii() else "utf-8-sig"
    write_bytes(path, content.encode(encoding, "replace"))


def _split(source: str, separator: str) -> NumberedRows | RBRError:
    """The rows under one separator, or the error to raise if that separator is chosen."""
    reader = csv.reader(io.StringIO(f"{source}\n\n"), delimiter=separator, skipinitialspace=True)
    has_brackets = "(" in source or "[" in source
    rows = []
    cells = []
    try:
        for cells in reader:
            trimmed = [cell.strip().strip("\x1a") for cell in cells]
            if has_brackets:
                trimmed = _with_brackets_joined(trimmed, separator)
            if any(trimmed):
                rows.append((reader.line_num, trimmed))
    except csv.Error as error:
        return RBRError(f"line {reader.line_num} is not valid CSV: {error}")
    if cells:  # An open quote has swallowed the empty line that was added.
        line = reader.line_num + 1 - cells[-1].count("\n")
        return RBRError(f"line {line} opens a quote that never closes; is the file cut off?")
    return rows


def _with_brackets_joined(cells: list[str], separator: str) -> list[str]:
    """`(6,6)` without quotes is one cell, though it holds the separator."""
    joined: list[str] = []
    for cell in cells:
        closes = cell.endswith((")", "]")) and not cell.startswith(("(", "["))
        if closes and joined and _OPEN_BRACKET.fullmatch(joined[-1]):
            joined[-1] += f"{separator} {cell}"
        else:
            joined.append(cell)
    return joined


def _evenness(rows: NumberedRows | RBRError) -> tuple[int, int]:
    """How many rows have the commonest width above 1, and that width."""
    if isinstance(rows, RBRError):
        return 0, 1
    widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _guarded(cell: object) -> object:
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


def _unguarded(cell: str) -> str:
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return cell
