"""The cells of a sheet as text, each with its place."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from rbr_agents.errors import RBRError, listed, shown, warn

# The cells of each line of a file, with the line's number.
NumberedRows = list[tuple[int, list[str]]]

_DECIMAL = re.compile(r"(?ai)-?\d{1,30}(\.\d{1,30})?(e[-+]\d\d)?")


class Typed(str):
    """A cell that its source holds as a number, so no comma or point in it is in doubt."""

    __slots__ = ()


class Span(NamedTuple):
    """A rectangle of a sheet, by its first and last row and column. They count from 1."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Grid:
    """A sheet, or a part of one, without the rows and columns that are wholly empty.

    Attributes:
        cells: The texts, row by row.
        lines: The number that each row has in the sheet, from 1.
        columns: The same for each column.
        separator: A CSV file's. It is empty for a workbook or a data frame.
        turned: Whether the rows here are the sheet's columns.
        merged: A workbook's merged cells, whose text stands only in the first.
    """

    cells: list[list[str]]
    lines: list[int]
    columns: list[int]
    separator: str = ""
    turned: bool = False
    merged: tuple[Span, ...] = ()

    @classmethod
    def of(cls, rows: Iterable[tuple[int, list[str]]], separator: str = "") -> "Grid":
        """The grid of some numbered rows, which may differ in length."""
        filled = [(line, cells) for line, cells in rows if any(cells)]
        if not filled:
            raise RBRError("there are no cells")
        lengths = [len(cells) for _, cells in filled]
        width = max(lengths)
        if width * len(filled) > 50 * sum(lengths) + 1000:
            raise RBRError(
                f"the rows differ too much in length to be a table; one has {width:,} cells"
            )
        padded = [cells for _, cells in filled]
        if min(lengths) < width:
            padded = [cells + [""] * (width - len(cells)) for cells in padded]
        lines = [line for line, _ in filled]
        return cls(padded, lines, list(range(1, width + 1)), separator).part()

    @property
    def height(self) -> int:
        return len(self.cells)

    @property
    def width(self) -> int:
        return len(self.columns)

    def column(self, column: int) -> list[str]:
        return [row[column] for row in self.cells]

    def flat(self) -> list[str]:
        """All the cells, row after row."""
        return [cell for row in self.cells for cell in row]

    def line(self, row: int) -> str:
        """What a message calls a row."""
        word = "line" if self.separator else "row"
        return f"{word} {self.lines[row]}"

    def place(self, row: int, column: int) -> str:
        """What a message calls a cell."""
        line = self.lines[row]
        number = self.columns[column]
        if self.turned:
            line, number = number, line
        if self.separator:
            return f"line {line}, column {number}"
        return cell_name(line, number)

    def flat_place(self, number: int) -> str:
        """What a message calls a cell of `flat()`."""
        return self.place(*divmod(number, self.width))

    def pick(self, rows: Iterable[int], columns: Iterable[int]) -> "Grid":
        """These rows and columns, in this order."""
        rows = list(rows)
        columns = list(columns)
        cells = [self.cells[row] for row in rows]
        if columns != list(range(self.width)):
            cells = [[row[column] for column in columns] for row in cells]
        lines = [self.lines[row] for row in rows]
        numbers = [self.columns[column] for column in columns]
        return replace(self, cells=cells, lines=lines, columns=numbers)

    def part(self, rows: slice = slice(None), columns: slice = slice(None)) -> "Grid":
        """A rectangle of it, again without what is wholly empty."""
        cut = self.pick(range(self.height)[rows], range(self.width)[columns])
        filled_rows = [row for row, cells in enumerate(cut.cells) if any(cells)]
        filled_columns = [
            column for column in range(cut.width) if any(cells[column] for cells in cut.cells)
        ]
        return cut.pick(filled_rows, filled_columns)

    def transposed(self) -> "Grid":
        cells = list(map(list, zip(*self.cells, strict=True)))
        return Grid(cells, self.columns, self.lines, self.separator, not self.turned)

    def unmerged(self, *, across: bool) -> "Grid":
        """With the text of each merged cell repeated down its rows, and perhaps `across` too."""
        if not self.merged:
            return self
        cells = [list(row) for row in self.cells]
        # In an `.ods` file from pandas a span reaches into the next, so the later one goes first.
        for span in sorted(self.merged, reverse=True):
            rows = _between(self.lines, span.top, span.bottom)
            columns = _between(self.columns, span.left, span.right if across else span.left)
            if rows and columns:
                text = cells[rows[0]][columns[0]]
                for row in rows:
                    for column in columns:
                        cells[row][column] = cells[row][column] or text
        return replace(self, cells=cells, merged=())


def _between(numbers: list[int], first: int, last: int) -> range:
    return range(bisect_left(numbers, first), bisect_right(numbers, last))


def cell_name(row: int, column: int) -> str:
    """Such as `cell B3`. Rows and columns count from 1."""
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"cell {letters}{row}"


def folded(name: str) -> str:
    """Equal for names that differ only in case, spacing or how an accent is typed."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def first_spellings() -> Callable[[str], str]:
    """An accent may be typed as one character or as two. The first spelling stands for both."""
    spellings: dict[str, str] = {}

    def respelt(cell: str) -> str:
        if cell.isascii():
            return cell
        return spellings.setdefault(unicodedata.normalize("NFC", cell), cell)

    return respelt


def warn_of_lookalikes(names: Iterable[str], kind: str) -> None:
    """Warn of the names that are probably one name, typed in two ways."""
    spellings: dict[object, str] = {}
    pairs = []
    difference = "case or spacing"
    for name in names:
        text = folded(name)
        key = Decimal(text) if _DECIMAL.fullmatch(text) else text.removesuffix(".")
        first = spellings.setdefault(key, name)
        if first != name:
            pairs.append(f"{shown(first)} and {shown(name)}")
            if folded(first) != folded(name):
                difference = "how they are written"
    if not pairs:
        return
    others = ""
    if len(pairs) > 1:
        others = f" (as are {listed(pairs[1:])})"
    warn(
        f"the {kind}s {pairs[0]} differ only in {difference}, and are taken as two{others}; if "
        "they are one, spell them alike"
    )
