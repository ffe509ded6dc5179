"""Tables with a heading and a row a record, such as recorded choices and lists of edges."""

from collections.abc import Iterable, Sequence

from rbr_agents.errors import RBRError, at, listed, shown, warn
from rbr_agents.formats.sheets.faults import refuse_fault
from rbr_agents.formats.sheets.grid import Grid, folded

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


def is_missing_mark(cell: str) -> bool:
    """Whether it is such as `NA`."""
    return cell.lower() in _MISSING


def warn_of_missing_marks(names: Iterable[str], remedy: str = "delete its rows") -> None:
    """Warn of names such as `NA`, which may stand for a missing one."""
    for mark in sorted(set(filter(is_missing_mark, names))):
        warn(f"{shown(mark)} was read as a name; if it marks a missing one, {remedy}")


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
