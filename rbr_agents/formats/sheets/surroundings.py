"""Peeling what people write around a matrix: titles, notes, the agents' names, and the labels."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from rbr_agents.errors import RBRError, shown
from rbr_agents.formats.sheets.faults import is_fault
from rbr_agents.formats.sheets.grid import Grid
from rbr_agents.formats.sheets.layouts import REMARK
from rbr_agents.formats.sheets.pairs import holds_payoffs, pair_in
from rbr_agents.formats.sheets.partners import partners_by_label

_LETTER = re.compile(r"[^\W\d_]")


class BareMatrix(NamedTuple):
    """A matrix without its surroundings.

    Attributes:
        body: The cells of the payoffs.
        rows: The labels of the rows, if they have any.
        columns: The labels of the columns, if they have any.
        agents: The names of the row's and the column's agent, or None for one that is not named.
        title: The corner, or else a line above.
        frame: The body with its labels and its corner.
    """

    body: Grid
    rows: list[str] | None
    columns: list[str] | None
    agents: list[str | None]
    title: str
    frame: Grid

    @property
    def labels(self) -> list[list[str]]:
        """Each agent's labels, which are positions where the sheet has none."""
        rows = self.rows or list(map(str, range(self.body.height)))
        columns = self.columns or list(map(str, range(self.body.width)))
        return [rows, columns]


def lone_text(cells: Sequence[str]) -> str | None:
    """The one text in a row or column, which merged cells may repeat."""
    filled = [cell for cell in cells if cell]
    if len(set(filled)) != 1:
        return None
    is_stray_fault = len(filled) == 1 and is_fault(filled[0])
    if holds_payoffs(filled[0]) and not is_stray_fault:
        return None
    return filled[0]


def is_sentence(cells: Sequence[str]) -> bool:
    """Whether a row holds only a text that is too long for a label."""
    return len((lone_text(cells) or "").split()) > 2


def matrix_in(grid: Grid, pairs: bool) -> BareMatrix:
    """The matrix in a grid. With `pairs`, only a cell with two payoffs belongs to its body."""
    grid = _without_notes_beside(_without_notes_below(grid))
    grid, column_agent, title = _without_lines_above(grid)
    grid, row_agent = _without_name_beside(_without_counter(grid))
    agents = [row_agent, column_agent]
    top, left = _labelled_sides(grid, pairs)
    body = grid.pick(range(top, grid.height), range(left, grid.width))
    heading = grid.cells[0]
    corner = heading[0]
    rows = grid.column(0)[top:] if left else None
    columns = heading[left:] if top else None
    if top and not left and not pairs and body.height != body.width:
        raise RBRError(
            f"{grid.place(0, 0)}: the numbers under {shown(corner)} may be labels or payoffs; give "
            "the rows labels, under an empty corner"
        )
    if top and left:
        if _lacks_corner(grid, pairs):
            columns = heading[:-1]
        elif names := _two_names(corner):
            agents = [*names]
            title = ""
        else:
            title = corner or title
    return BareMatrix(body, rows, columns, agents, title, grid)


def _labelled_sides(grid: Grid, pairs: bool) -> tuple[bool, bool]:
    """Whether the first row holds labels, and whether the first column does."""

    def is_payoff(cell: str) -> bool:
        return pair_in(cell) is not None if pairs else holds_payoffs(cell)

    heading = grid.cells[0]
    corner = heading[0]
    # Labels may look like payoffs themselves, and then the corner tells.
    is_marked = not corner or "\\" in corner
    are_texts = [not is_payoff(cell) for cell in heading[1:] or heading]
    corner_heads = not (pairs or is_payoff(corner) or _begins_first_row(grid))
    top = grid.height > 1 and (is_marked or all(are_texts) or corner_heads)
    if grid.width == 1:
        return top, False
    if not top:
        return False, not all(map(is_payoff, grid.column(0)))
    is_numbered = not pairs and not any(are_texts)
    return True, is_marked or is_numbered or not is_payoff(grid.cells[1][0])


def _begins_first_row(grid: Grid) -> bool:
    """Whether a text in the corner, with numbers beside it, labels a row like those below."""
    below = grid.column(0)[1:]
    return not any(map(holds_payoffs, below)) and grid.height == grid.width - 1


def _lacks_corner(grid: Grid, pairs: bool) -> bool:
    """Whether the heading starts one cell early, as R writes it."""
    *labels, last = grid.cells[0]
    if last or not all(labels) or not (pairs or grid.width > 3 or grid.height == 3):
        return False
    # If the rows' labels follow the first cell, that is a corner, and the last column has no label.
    rows = grid.column(0)[1:]
    partnered = partners_by_label(rows, labels).values()
    return 0 in partnered or len(partnered) < len(labels) - 1 or not partnered


def _two_names(corner: str) -> list[str] | None:
    """The agents in a corner such as `Ann \\ Bo`."""
    divider = "\\" if "\\" in corner else "/"
    names = [name.strip() for name in corner.split(divider)]
    return names if len(names) == 2 and all(names) else None


def _without_lines_above(grid: Grid) -> tuple[Grid, str | None, str]:
    """The rest of the grid, the agent that is named over the columns, and a title at the left."""
    agent = None
    title = ""
    if _heads_pivot_table(grid):
        grid = grid.part(slice(1, None))
    while grid.height > 2 and (text := lone_text(grid.cells[0])):
        if _heads_only_column(grid):
            break
        if grid.cells[0][0]:
            title = text
        else:
            agent = text
        grid = grid.part(slice(1, None))
    first = grid.cells[0]
    if grid.height == 2 and grid.width > 1 and lone_text(first) and not any(first[1:]):
        title = first[0]
        grid = grid.part(slice(1, None))
    return grid, agent, title


def _heads_pivot_table(grid: Grid) -> bool:
    """Whether the first row is such as `Average of wins, Column Labels`, over a row of labels."""
    if grid.height < 3 or grid.width < 3:
        return False
    first, second = grid.cells[:2]
    if not all(map(_is_word, first[:2])) or any(first[2:]):
        return False
    return all(map(_is_word, second)) and len(set(second)) == len(second)


def _heads_only_column(grid: Grid) -> bool:
    """Whether the lone text in the first row is the label of a matrix's one column."""
    if grid.width != 2:
        return grid.width == 1
    below = grid.cells[1]
    return not grid.cells[0][0] and bool(below[1]) and sum(map(holds_payoffs, below)) == 1


def _without_counter(grid: Grid) -> Grid:
    """Without a first column that only numbers the rows, before the column of their labels."""
    if grid.width < 3 or grid.height < 3:
        return grid
    numbers = grid.column(0)[1:]
    labels = grid.column(1)[1:]
    counts = [str(number) for number in range(grid.height)]
    if numbers in (counts[:-1], counts[1:]) and all(map(_is_word, labels)):
        return grid.part(columns=slice(1, None))
    return grid


def _is_word(cell: str) -> bool:
    return _LETTER.search(cell) is not None and not holds_payoffs(cell)


def _without_name_beside(grid: Grid) -> tuple[Grid, str | None]:
    """The rest of the grid, and the agent that is named to the left of the rows' labels."""
    if grid.width > 2 and (text := lone_text(grid.column(0))):
        corner, *labels = grid.column(1)
        if not corner or "\\" in corner or not any(map(holds_payoffs, labels)):
            return grid.part(columns=slice(1, None)), text
    return grid, None


def _without_notes_below(grid: Grid) -> Grid:
    while grid.height > 1 and grid.width > 1 and lone_text(grid.cells[-1]):
        stands_apart = grid.lines[-1] > grid.lines[-2] + 1
        if not (stands_apart or is_sentence(grid.cells[-1])):
            break
        grid = grid.part(slice(-1))
    return grid


def _without_notes_beside(grid: Grid) -> Grid:
    """Without the columns at the right that hold words and no payoff.

    Where the rows have no labels on the left, such a column is their labels, and is moved there.
    """
    while grid.width > 2:
        last = grid.column(-1)
        top = next((row for row, cells in enumerate(grid.cells) if sum(map(bool, cells)) > 1), 0)
        below = last[top + 1 :]
        if not REMARK.fullmatch(last[top]):
            texts = [cell for cell in below if cell]
            if not texts or any(map(holds_payoffs, last)) or not all(map(_LETTER.search, texts)):
                break
            if all(below) and _lacks_labels(grid, top):
                return grid.pick(range(grid.height), [grid.width - 1, *range(grid.width - 1)])
        grid = grid.part(columns=slice(-1))
    return grid


def _lacks_labels(grid: Grid, top: int) -> bool:
    corner = grid.cells[top][0]
    return bool(corner) and "\\" not in corner and holds_payoffs(grid.cells[top + 1][0])
