"""CSV files as people and spreadsheets save them, and as spreadsheets can safely open them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from rbr_agents.errors import RBRError, listed
from rbr_agents.files import read_text, write_bytes

# Text that a spreadsheet would run as a formula is written after an apostrophe.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[-+]?[\d.]+(?:/\d+|e[-+]?\d+)?")


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_rows(path: Path) -> list[Row]:
    """The rows that hold anything, with cells trimmed and without columns that are wholly empty.

    The separator is the one that splits the most rows alike. Title lines above the table are
    dropped.
    """
    source = read_text(path, legacy=True)
    if declared := re.match(r'"?sep=(.)"?\n', source):
        readings = [_split(source[declared.end() - 1 :], declared[1])]
    else:
        readings = [_split(source, separator) for separator in "\t;|,"]
    rows = max(readings, key=_evenness)
    if isinstance(rows, RBRError):
        raise rows
    width = max((len(row.cells) for row in rows), default=0)
    if width * len(rows) > 50 * len(source) + 1000:
        raise RBRError(f"the rows differ too much in length to be a table; one has {width:,} cells")
    filled = [sum(map(bool, row.cells)) for row in rows]
    usual = Counter(filled).most_common(1)[0][0] if rows else 0
    # A title has one cell. So has the heading of a matrix with one column, but not its first.
    while len(rows) > 1 and rows[0].cells[0] and filled[0] == 1 and max(usual, filled[-1]) > 1:
        rows, filled = rows[1:], filled[1:]
    if not rows:
        raise RBRError("the file has no cells")
    padded = [row.cells + [""] * (width - len(row.cells)) for row in rows]
    used = [column for column in range(width) if any(cells[column] for cells in padded)]
    spellings: dict[str, str] = {}

    def plain(cell: str) -> str:
        # An accent may be typed as one character or as two. The first spelling stands for both.
        return _unguarded(
            cell if cell.isascii() else spellings.setdefault(normalize("NFC", cell), cell)
        )

    return [
        Row(row.line, [plain(cells[column]) for column in used])
        for row, cells in zip(rows, padded, strict=True)
    ]


def read_columns(path: Path, names: Sequence[str]) -> list[Row]:
    """The rows under a header that has these names, with just those cells, none of them empty."""
    rows = read_rows(path)
    headers = ([cell.casefold() for cell in row.cells] for row in rows)
    top = next((n for n, titles in enumerate(headers) if set(names) <= set(titles)), 0)
    titles = [cell.casefold() for cell in rows[top].cells]
    for name in names:
        if titles.count(name) != 1:
            raise RBRError(
                f"line {rows[top].line}: the header needs one column each called {listed(names)}, "
                f'but has {titles.count(name)} called "{name}"'
            )
    places, chosen = [titles.index(name) for name in names], []
    for line, cells in rows[top + 1 :]:
        chosen.append(Row(line, own := [cells[place] for place in places]))
        if not all(own):
            raise RBRError(f"line {line}: the {names[own.index('')]} is missing")
        if cells[-1] and not titles[-1]:
            raise RBRError(
                f"line {line}: it has more cells than the header; put a name with commas in quotes"
            )
    if not chosen:
        raise RBRError("there are no rows under the header")
    return chosen


def write_rows(path: Path, rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_MINIMAL).writerows(map(_guarded, row) for row in rows)
    # Excel takes a file without the mark for a legacy code page.
    content = text.getvalue()
    write_bytes(path, content.encode("utf-8" if content.isascii() else "utf-8-sig", "replace"))


def _split(source: str, separator: str) -> list[Row] | RBRError:
    reader = csv.reader(io.StringIO(f"{source}\n\n"), delimiter=separator, skipinitialspace=True)
    rows, cells = [], []
    try:
        for cells in reader:
            trimmed = [cell.strip().strip("\ufeff\u200b\x1a") for cell in cells]
            if any(trimmed):
                rows.append(Row(reader.line_num, trimmed))
    except csv.Error as error:
        return RBRError(f"line {reader.line_num} is not valid CSV: {error}")
    if cells:  # An open quote has swallowed the empty line that was added.
        line = reader.line_num + 1 - cells[-1].count("\n")
        return RBRError(f"line {line} opens a quote that never closes; is the file cut off?")
    return rows


def _evenness(rows: list[Row] | RBRError) -> tuple[int, int]:
    if isinstance(rows, RBRError):
        return 0, 1
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _guarded(cell: object) -> object:
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
