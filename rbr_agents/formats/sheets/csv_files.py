"""CSV files as people and spreadsheets save them, and as spreadsheets can safely open them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from unicodedata import normalize

from rbr_agents.errors import RBRError
from rbr_agents.files import write_bytes
from rbr_agents.formats.sheets.grid import Grid

# A byte order mark, a space without width, and the mark at the end of a DOS file.
INVISIBLE = "\ufeff\u200b\x1a"
# Text that a spreadsheet would run as a formula is written after an apostrophe.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_OPEN = re.compile(r"[(\[][^\w)\]]*\d[^)\]]*")
Rows = list[tuple[int, list[str]]]
_NUMBER = re.compile(r"[-+]?[\d.]+(?:/\d+|e[-+]?\d+)?")


def read_csv(source: str) -> Grid:
    """The separator is the one that splits the most rows alike."""
    if declared := re.match(r'"?sep=(.)"?\n', source):
        readings = {declared[1]: _split(source[declared.end() - 1 :], declared[1])}
    else:
        readings = {each: _split(source, each) for each in "\t;|," if each in source or each == ","}
    separator = max(readings, key=lambda each: _evenness(readings[each]))
    if isinstance(rows := readings[separator], RBRError):
        raise rows
    if not source.isascii() or "'" in source:
        tidy = cell_tidier()
        rows = [(line, list(map(tidy, cells))) for line, cells in rows]
    return Grid.of(rows, separator)


def cell_tidier() -> Callable[[str], str]:
    """An accent may be typed as one character or as two. The first spelling stands for both."""
    spellings: dict[str, str] = {}

    def tidy(cell: str) -> str:
        cell = cell.strip().strip(INVISIBLE)
        return _unguarded(
            cell if cell.isascii() else spellings.setdefault(normalize("NFC", cell), cell)
        )

    return tidy


def write_rows(path: Path, rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_MINIMAL).writerows(map(_guarded, row) for row in rows)
    # Excel takes a file without the mark for a legacy code page.
    content = text.getvalue()
    write_bytes(path, content.encode("utf-8" if content.isascii() else "utf-8-sig", "replace"))


def _split(source: str, separator: str) -> Rows | RBRError:
    reader = csv.reader(io.StringIO(f"{source}\n\n"), delimiter=separator, skipinitialspace=True)
    rows, cells = [], []
    try:
        for cells in reader:
            trimmed = [cell.strip().strip("\x1a") for cell in cells]
            if any(trimmed):
                rows.append((reader.line_num, _with_brackets_joined(trimmed, separator)))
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
        if (
            joined
            and cell[-1:] in (")", "]")
            and _OPEN.fullmatch(joined[-1])
            and cell[0] not in "(["
        ):
            joined[-1] += f"{separator} {cell}"
        else:
            joined.append(cell)
    return joined


def _evenness(rows: Rows | RBRError) -> tuple[int, int]:
    if isinstance(rows, RBRError):
        return 0, 1
    widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _guarded(cell: object) -> object:
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
