"""The cells of a sheet as text, each with its place."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace

from rbr_agents.errors import RBRError, shown, warn


class Typed(str):
    """A cell that its source holds as a number, so no comma or point in it is in doubt."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """Rows and columns that are wholly empty are left out. `lines` and `columns` count from 1.

    `separator` is a CSV file's, and is empty for a workbook or a data frame.
    """

    cells: list[list[str]]
    lines: list[int]
    columns: list[int]
    separator: str = ""
    turned: bool = False

    @classmethod
    def of(cls, rows: Iterable[tuple[int, list[str]]], separator: str = "") -> "Grid":
        filled = [(line, cells) for line, cells in rows if any(cells)]
        if not filled:
            raise RBRError("there are no cells")
        width = max(len(cells) for _, cells in filled)
        if width * len(filled) > 50 * sum(len(cells) for _, cells in filled) + 1000:
            raise RBRError(
                f"the rows differ too much in length to be a table; one has {width:,} cells"
            )
        padded = [
            cells + [""] * (width - len(cells)) if len(cells) < width else cells
            for _, cells in filled
        ]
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

    def line(self, row: int) -> str:
        return f"{'line' if self.separator else 'row'} {self.lines[row]}"

    def place(self, row: int, column: int) -> str:
        line, number = self.lines[row], self.columns[column]
        line, number = (number, line) if self.turned else (line, number)
        if self.separator:
            return f"line {line}, column {number}"
        letters = ""
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"cell {letters}{line}"

    def pick(self, rows: Iterable[int], columns: Iterable[int]) -> "Grid":
        rows, columns = list(rows), list(columns)
        cells = [self.cells[row] for row in rows]
        if columns != list(range(self.width)):
            cells = [[row[column] for column in columns] for row in cells]
        lines, numbers = [self.lines[row] for row in rows], [self.columns[c] for c in columns]
        return replace(self, cells=cells, lines=lines, columns=numbers)

    def part(self, rows: slice = slice(None), columns: slice = slice(None)) -> "Grid":
        """A rectangle of it, again without what is wholly empty."""
        own = self.pick(range(self.height)[rows], range(self.width)[columns])
        used = [c for c in range(own.width) if any(row[c] for row in own.cells)]
        return own.pick((r for r, row in enumerate(own.cells) if any(row)), used)

    def transposed(self) -> "Grid":
        cells = list(map(list, zip(*self.cells, strict=True)))
        return Grid(cells, self.columns, self.lines, self.separator, not self.turned)


def folded(name: str) -> str:
    """Equal for names that differ only in case, spacing or how an accent is typed."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def warn_of_lookalikes(names: Iterable[str], kind: str) -> None:
    first: dict[str, str] = {}
    for name in names:
        if (other := first.setdefault(folded(name), name)) != name:
            warn(
                f"the {kind}s {shown(other)} and {shown(name)} differ only in case or spacing, and "
                "are taken as two; if they are one, spell them alike"
            )
            return
