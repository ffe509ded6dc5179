"""Tables with a heading and a row a record, such as recorded choices and lists of edges."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from rbr_agents.errors import RBRError, at, listed, shown, warn
from rbr_agents.formats.sheets.faults import refuse_fault
from rbr_agents.formats.sheets.grid import Grid, folded
from rbr_agents.formats.sheets.ledger import account_for
from rbr_agents.formats.sheets.sources import read_grid
from rbr_agents.formats.sheets.summaries import names_a_statistic

# The heading is looked for in so many rows.
SEARCHED_ROWS = 50

_MISSING = {"na", "n/a", "nan", "null", "none", "-", "?"}


def heading_row(grid: Grid, names: Sequence[str]) -> int:
    """The first row that has all these names, or else the one that is most like a heading."""
    wanted = set(map(folded, names))
    ranks = []
    for cells in grid.cells[:SEARCHED_ROWS]:
        found = wanted.intersection(map(folded, cells))
        has_several = sum(map(bool, cells)) > 1
        ranks.append((len(found), has_several))
    return ranks.index(max(ranks))


def column_named(grid: Grid, top: int, name: str, advice: str = "") -> int:
    """The one column with this title in row `top`. `advice` ends the message if there is none."""
    titles = grid.cells[top]
    found = [column for column, title in enumerate(titles) if title == name]
    if not found:
        found = [column for column, title in enumerate(titles) if folded(title) == folded(name)]
    if len(found) > 1:
        raise RBRError(
            f"{grid.line(top)}: {len(found)} columns are called {shown(name)}; rename the others"
        )
    if not found:
        raise RBRError(
            f"{grid.line(top)}: the header has no column called {shown(name)}, only "
            f"{listed(filter(None, titles))}{advice}"
        )
    return found[0]


def read_columns(path: Path, names: Sequence[str]) -> list[list[str]]:
    """The rows under a heading that has these names, with just those cells, none of them empty."""
    grid = read_grid(path).unmerged(across=False)
    top = heading_row(grid, names)
    advice = f"; the first line must name the columns, as in {','.join(names)}"
    columns = [column_named(grid, top, name, advice) for name in names]
    table = grid.pick(range(top, grid.height), columns)
    heading = list(map(folded, names))
    records = []
    for row, cells in enumerate(table.cells):
        if not all(cells):
            raise RBRError(f"{table.line(row)}: the {names[cells.index('')]} is missing")
        check_no_overflow(grid, top, top + row)
        refuse_faults(table, row, range(table.width))
        # Files that were joined repeat their heading.
        if folded(cells[0]) != heading[0] or list(map(folded, cells)) != heading:
            records.append(cells)
    account_for(grid, [table])
    entries = dict.fromkeys(cell for cells in records for cell in cells)
    warn_of_missing_marks(entries)
    for name in filter(names_a_statistic, entries):
        warn(f"{shown(name)} was read as a name; if it is a summary, delete its row")
    return records


def warn_of_missing_marks(names: Iterable[str]) -> None:
    """Warn of names such as `NA`, which may stand for a missing one."""
    for mark in sorted({name for name in names if name.lower() in _MISSING}):
        warn(f"{shown(mark)} was read as a name; if it marks a missing one, delete its rows")


def refuse_faults(grid: Grid, row: int, columns: Sequence[int]) -> None:
    """Refuse an error or an uncalculated formula in these cells of a row."""
    for column in columns:
        cell = grid.cells[row][column]
        if cell.startswith(("#", "=", "Err:")):
            with at(grid.place(row, column)):
                refuse_fault(cell)


def check_no_overflow(grid: Grid, top: int, row: int) -> None:
    """Refuse a CSV line that is longer than the heading, since its cells may be shifted."""
    if grid.separator and grid.cells[row][-1] and not grid.cells[top][-1]:
        raise RBRError(
            f"{grid.line(row)}: it has more cells than the header; put a name with commas in "
            "quotes, or give the last column a heading"
        )
