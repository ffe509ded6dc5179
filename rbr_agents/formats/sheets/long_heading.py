"""Recognising a table with a row an outcome, by its heading and its first rows."""

from itertools import combinations
from typing import NamedTuple

from rbr_agents.errors import RBRError, listed, option
from rbr_agents.formats.sheets.faults import is_fault
from rbr_agents.formats.sheets.grid import Grid
from rbr_agents.formats.sheets.headings import (
    Owners,
    names_a_payoff,
    names_a_win_rate,
    owner_named,
    owners_among,
    payoff_columns,
    plainly_named,
    titled_columns,
)
from rbr_agents.formats.sheets.layouts import SheetOptions
from rbr_agents.formats.sheets.numbers import is_number
from rbr_agents.formats.sheets.pairs import holds_payoffs
from rbr_agents.formats.sheets.partners import partners_by_label
from rbr_agents.formats.sheets.surroundings import lone_text
from rbr_agents.formats.sheets.win_rates import is_blank

MOST_COLUMNS = 200
SAMPLED_ROWS = 50
SAMPLED_MATCH_UPS = 2000


class HeadingRow(NamedTuple):
    """The heading's row in the grid, its titles, the columns of actions, and those of payoffs."""

    row: int
    titles: list[str]
    acting: list[int]
    owners: Owners

    @property
    def read_columns(self) -> list[int]:
        return sorted({*self.acting, *self.owners})

    @property
    def other_titles(self) -> list[str]:
        """The titles of the columns that are neither actions, payoffs nor remarks."""
        unread = set(titled_columns(self.titles)) - set(self.read_columns)
        return [self.titles[column] for column in sorted(unread)]


def heading_in(grid: Grid, options: SheetOptions) -> HeadingRow | None:
    """The heading, or None if the grid has another layout."""
    if grid.width > MOST_COLUMNS:
        return None
    row = _heading_row(grid)
    sample = grid.cells[row + 1 : row + SAMPLED_ROWS]
    numeric = [_is_numeric([cells[column] for cells in sample]) for column in range(grid.width)]
    named = _with_named_payoffs(grid, row, numeric, options)
    if named is not None and len(named.acting) > 1:
        return named
    return _of_match_ups(grid, row, numeric, named is None) or named


def _is_numeric(cells: list[str]) -> bool:
    numbers = sum(is_number(cell) or is_fault(cell) for cell in cells)
    return 2 * numbers >= len(cells)


def _heading_row(grid: Grid) -> int:
    """The first row that is no title, or the next if that only groups the columns."""
    row = next((n for n, cells in enumerate(grid.cells) if not _is_title(cells)), 0)
    if row + 1 < grid.height:
        below = grid.cells[row + 1]
        if not any(map(holds_payoffs, below)) and plainly_named(below):
            return row + 1
    return row


def _is_title(cells: list[str]) -> bool:
    """Whether a row has one text. In every cell it would be an agent and that agent's payoff."""
    return lone_text(cells) is not None and not (len(cells) == 2 and cells[0] == cells[1])


def _with_named_payoffs(
    grid: Grid, row: int, numeric: list[bool], options: SheetOptions
) -> HeadingRow | None:
    """The heading, if its titles say which columns are payoffs."""
    titles = grid.cells[row]
    owners = payoff_columns(titles, numeric, options.one_number)
    if not owners:
        return None
    acting = sorted({owner.column for owner in owners.values()})
    others = [column for column in titled_columns(titles) if column not in (*owners, *acting)]
    if options.one_number and len(owners) == 1 and others:
        acting = sorted([*acting, others.pop(0)])
    if len(acting) == 1 and grid.width > 2 and not plainly_named(titles):
        # A matrix may have an action called "pay", but its rows do not repeat a label.
        labels = [cells[acting[0]] for cells in grid.cells[row + 1 : row + SAMPLED_ROWS]]
        if len(set(labels)) == len(labels):
            return None
    # Labels that a matrix repeats, over two columns or a second matrix, leave its first one out.
    if any(names_a_payoff(titles[column]) for column in owners) or (titles[0] and not others):
        return HeadingRow(row, titles, acting, owners)
    return None


def _of_match_ups(grid: Grid, row: int, numeric: list[bool], must_read: bool) -> HeadingRow | None:
    """The heading, if two columns name the sides of a match, whatever the numbers are called.

    With `must_read`, such a table is refused if it leaves open which numbers are the payoffs.
    """
    titles = grid.cells[row]
    if partners_by_label(grid.column(0)[row + 1 : row + SAMPLED_ROWS], titles[1:]):
        return None  # A matrix, whose blanks may pass for names.
    titled = titled_columns(titles)
    sample = grid.cells[row + 1 : row + SAMPLED_MATCH_UPS]
    rates = [
        column
        for column in titled
        if names_a_win_rate(titles[column]) and any(is_number(cells[column]) for cells in sample)
    ]
    numbers = [column for column in titled if numeric[column] or column in rates]
    texts = [column for column in titled if column not in numbers]
    names = _names_in(sample, texts)
    if rates and len(titled) - len(rates) == 2:
        # Beside nothing but win rates, even numbers name the sides.
        others = [column for column in titled if column not in rates]
        if all(numeric[column] for column in others):
            names = {column: [cells[column] for cells in sample] for column in others}
    sides = _sides_of_matches(names, surely=bool(rates) or len(numbers) == 1)
    if sides is None or not numbers:
        return None
    naming = [column for column in numbers if owner_named(titles, column, sides) is not None]
    for paying in (rates, naming, numbers):
        owners = owners_among(titles, paying, sides, single=len(paying) == 1)
        agents = {owner.column for owner in owners.values()}
        is_guess = paying is numbers and len(numbers) > 1
        if len(agents) == len(paying) > 0 and not is_guess:
            return HeadingRow(row, titles, sides, owners)
    if not must_read:
        return None
    first, second = (titles[column] for column in sides)
    raise RBRError(
        f"{grid.line(row)}: each row is a match of {first} against {second}, but it is unclear "
        f"which of {listed(titles[column] for column in numbers)} is a payoff; call one column "
        f'"win rate" or "payoff", or leave the others out with {option("ignore", ["LABEL"])}'
    )


def _names_in(rows: list[list[str]], columns: list[int]) -> dict[int, list[str]]:
    """The cells of each of these columns that is mostly filled, and never with a payoff."""
    names = {}
    for column in columns:
        cells = [row[column] for row in rows if row[column]]
        # Beside other names, a mark such as "x" is a name too.
        has_name = not all(map(is_blank, cells))
        if has_name and 2 * len(cells) > len(rows) and not any(map(holds_payoffs, cells)):
            names[column] = cells
    return names


def _sides_of_matches(names: dict[int, list[str]], surely: bool) -> list[int] | None:
    """Two columns that draw on the same names. With `surely`, so do the only two with repeats."""
    for first, second in combinations(names, 2):
        repeats = len(set(names[first])) < len(names[first])
        if repeats and not set(names[first]).isdisjoint(names[second]):
            return [first, second]
    if surely and len(names) == 2 and all(len(set(cells)) < len(cells) for cells in names.values()):
        return list(names)
    return None
