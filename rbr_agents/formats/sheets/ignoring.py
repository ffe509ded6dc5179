"""Leaving out the rows and columns that the user names, before any layout is looked for."""

from collections.abc import Sequence
from dataclasses import replace

from rbr_agents.errors import RBRError, names_flags, option, unknown
from rbr_agents.formats.sheets.grid import Grid, folded
from rbr_agents.formats.sheets.pairs import holds_payoffs


class UnknownLabelError(RBRError):
    """No row or column has a label that was to be ignored."""

    label = ""


def ignore_flags(labels: Sequence[str]) -> str:
    """The flags that leave out these labels, as they are typed, or in Python the keyword."""
    if names_flags():
        return " ".join(option("ignore", label) for label in labels)
    return option("ignore", list(labels))


def without_ignored(grid: Grid, labels: Sequence[str]) -> Grid:
    """The grid without the columns that these labels head, and the rows in which they stand."""
    if not labels:
        return grid
    top = next((row for row, cells in enumerate(grid.cells) if _distinct(cells) > 1), 0)
    cells = [list(row) for row in grid.cells]
    for label in labels:
        places = _places_of(label, grid, top)
        headings = [place for place in places if _heads_column(grid, top, *place)]
        for row, column in places:
            if (row, column) in headings:
                # A second matrix below may have the label over another column.
                end = min((later for later, _ in headings if later > row), default=grid.height)
                for covered in _covered(grid.cells[row], column):
                    for below in cells[row:end]:
                        below[covered] = ""
            else:
                for covered in _covered_rows(grid, row, column):
                    cells[covered] = [""] * grid.width
    rest = replace(grid, cells=cells).part()
    if not rest.height:
        raise RBRError("nothing is left of the sheet; ignore less")
    return rest


def _distinct(cells: Sequence[str]) -> int:
    return len(set(cells) - {""})


def _places_of(label: str, grid: Grid, top: int) -> list[tuple[int, int]]:
    """The cells that hold the label. A number is a label only along the top and the left."""
    candidates: dict[str, list[tuple[int, int]]] = {}
    is_numeric = holds_payoffs(label)
    for row, cells in enumerate(grid.cells):
        for column, cell in enumerate(cells):
            on_edge = row == top or column == 0
            if cell and (on_edge or not (is_numeric or holds_payoffs(cell))):
                candidates.setdefault(cell, []).append((row, column))
    if label in candidates:
        return candidates[label]
    alike = [text for text in candidates if folded(text) == folded(label)]
    if not alike:
        error = UnknownLabelError(*unknown("label to ignore", label, candidates).args)
        error.label = label
        raise error
    return [place for text in alike for place in candidates[text]]


def _heads_column(grid: Grid, top: int, row: int, column: int) -> bool:
    if row == top:
        return True
    cells = grid.cells[row]
    return column > 0 and _distinct(cells) > 1 and not any(map(holds_payoffs, cells))


def _covered(labels: Sequence[str], place: int) -> list[int]:
    """The lines that a label stands for: two, where labels and empty cells alternate."""
    first = place % 2 or 2
    if place < first:
        return [place]
    written = labels[first::2]
    between = labels[first + 1 :: 2]
    if len(written) == len(between) > 1 and all(written) and not any(between):
        return [place, place + 1]
    return [place]


def _covered_rows(grid: Grid, row: int, column: int) -> list[int]:
    if row + 1 < grid.height and not grid.cells[row + 1][column]:
        return _covered(grid.column(column), row)
    return [row]
