"""Peeling what people write around a matrix: titles, notes, the agents' names, and the labels."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from rbr_agents.errors import RBRError, shown, warn
from rbr_agents.formats.sheets.grid import Grid
from rbr_agents.formats.sheets.layouts import REMARK
from rbr_agents.formats.sheets.numbers import is_number
from rbr_agents.formats.sheets.pairs import pair_in


class Matrix(NamedTuple):
    """`agents` has None for one that is not named. `title` is the corner, or else a line above."""

    body: Grid
    rows: list[str] | None
    columns: list[str] | None
    agents: list[str | None]
    title: str

    @property
    def labels(self) -> list[list[str]]:
        given = (self.rows, self.body.height), (self.columns, self.body.width)
        return [own or list(map(str, range(count))) for own, count in given]


def holds_payoffs(cell: str) -> bool:
    return is_number(cell) or pair_in(cell) is not None


def lone_text(cells: Sequence[str]) -> str | None:
    """The one text in a row or column, which merged cells may repeat."""
    texts = {cell for cell in cells if cell}
    return text if len(texts) == 1 and not holds_payoffs(text := texts.pop()) else None


def matrix_in(grid: Grid, pairs: bool) -> Matrix:
    grid, agents, title = _without_names(_without_notes(grid))
    is_payoff = (lambda cell: pair_in(cell) is not None) if pairs else holds_payoffs
    heading, corner = grid.cells[0], grid.cells[0][0]
    # Labels may look like payoffs themselves, and then the corner tells.
    marked = not corner or "\\" in corner
    texts = [not is_payoff(cell) for cell in heading[1:] or heading]
    top = grid.height > 1 and (
        marked or all(texts) or not (pairs or is_payoff(corner) or _labelled(grid))
    )
    left = grid.width > 1 and not all(is_payoff(cell) for cell in grid.column(0)[top:])
    if top:
        numbered = not pairs and not any(texts)
        left = grid.width > 1 and (marked or numbered or not is_payoff(grid.cells[1][0]))
    body = grid.pick(range(top, grid.height), range(left, grid.width))
    columns = heading[left:] if top else None
    if (
        top
        and left
        and corner
        and not heading[-1]
        and all(heading[:-1])
        and (pairs or grid.width > 3 or grid.height == 3)
    ):
        columns, corner = heading[:-1], ""  # R writes no cell for the corner.
    if top and not left and not pairs and body.height != body.width:
        raise RBRError(
            f"{grid.place(0, 0)}: the numbers under {shown(corner)} may be labels or payoffs; give "
            "the rows labels, under an empty corner"
        )
    if top and left:
        names = [name.strip() for name in corner.split("\\" if "\\" in corner else "/")]
        both = len(names) == 2 and all(names)
        agents, title = [names[0], names[1]] if both else agents, "" if both else corner or title
    return Matrix(body, grid.column(0)[top:] if left else None, columns, agents, title)


def _labelled(grid: Grid) -> bool:
    """With a text in the corner and numbers beside it: whether that is a row like those below."""
    below = grid.column(0)[1:]
    return not any(map(holds_payoffs, below)) and grid.height == grid.width - 1


def _without_names(grid: Grid) -> tuple[Grid, list[str | None], str]:
    """A lone text above the labels is a title, or over the columns their agent. Likewise beside."""
    agents: list[str | None] = [None, None]
    title = ""
    while grid.height > 2 and (text := lone_text(grid.cells[0])):
        below = grid.cells[1]
        over_payoffs = not grid.cells[0][0] and sum(map(holds_payoffs, below)) == 1 == sum(
            map(bool, below[1:])
        )
        if grid.width == 1 or (grid.width == 2 and over_payoffs):
            break
        if grid.cells[0][0]:
            title = text
        else:
            agents[1] = text
        grid = grid.part(slice(1, None))
    if (
        grid.height == 2
        and grid.width > 1
        and lone_text(grid.cells[0])
        and not any(grid.cells[0][1:])
    ):
        grid, title = grid.part(slice(1, None)), grid.cells[0][0]
    if grid.width > 2 and (text := lone_text(grid.column(0))):
        beside = grid.column(1)
        if not beside[0] or "\\" in beside[0] or not any(map(holds_payoffs, beside[1:])):
            grid, agents[0] = grid.part(columns=slice(1, None)), text
    return grid, agents, title


def _without_notes(grid: Grid) -> Grid:
    """Rows below and columns to the right that hold text and no payoff.

    Where the rows have no labels on the left, such a column is their labels.
    """
    while grid.height > 1 and lone_text(grid.cells[-1]) and grid.width > 1:
        apart = grid.lines[-1] > grid.lines[-2] + 1
        if not (apart or len((lone_text(grid.cells[-1]) or "").split()) > 2):
            break
        grid = grid.part(slice(-1))
    while grid.width > 2:
        last = grid.column(-1)
        top = next((row for row, cells in enumerate(grid.cells) if sum(map(bool, cells)) > 1), 0)
        heading, cells = last[top], [cell for cell in last[top + 1 :] if cell]
        if not REMARK.fullmatch(heading):
            if (
                not cells
                or any(map(holds_payoffs, last))
                or any(not re.search(r"[^\W\d_]", c) for c in cells)
            ):
                break
            if all(last[top + 1 :]) and _lacks_labels(grid, top):
                return grid.pick(range(grid.height), [grid.width - 1, *range(grid.width - 1)])
            if heading:
                warn(f"the column {shown(heading)} holds no payoffs, so it was taken for remarks")
        grid = grid.part(columns=slice(-1))
    return grid


def _lacks_labels(grid: Grid, top: int) -> bool:
    corner = grid.cells[top][0]
    return bool(corner) and "\\" not in corner and holds_payoffs(grid.cells[top + 1][0])
