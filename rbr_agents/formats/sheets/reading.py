"""A game from a sheet. A new layout is one more function in `LAYOUTS`."""

from pathlib import Path
from typing import Any

from rbr_agents.errors import RBRError, at
from rbr_agents.files import read_text
from rbr_agents.formats.sheets.csv_files import read_csv
from rbr_agents.formats.sheets.faults import is_fault, refuse_fault
from rbr_agents.formats.sheets.grid import Grid
from rbr_agents.formats.sheets.ignoring import without_ignored
from rbr_agents.formats.sheets.layouts import SheetGame, SheetOptions
from rbr_agents.formats.sheets.ledger import account_for
from rbr_agents.formats.sheets.long_table import row_an_outcome
from rbr_agents.formats.sheets.matrices import one_number_a_cell, pairs_in_cells, two_columns_a_cell
from rbr_agents.formats.sheets.sources import WORKBOOKS, read_grid
from rbr_agents.formats.sheets.two_matrices import two_matrices

LAYOUTS = row_an_outcome, two_columns_a_cell, two_matrices, pairs_in_cells
LARGE_FILE = 500_000


def read_sheet(source: Any, options: SheetOptions) -> SheetGame:
    """The game in a file or a data frame. Every filled cell is used, or named in a note."""
    if isinstance(source, Path) and source.suffix.lower() not in WORKBOOKS and not options.sheet:
        text = read_text(source, legacy=True)
        if len(text) > LARGE_FILE:
            from rbr_agents.formats.sheets.large_csv import large_long_game  # Slow to import.

            if found := large_long_game(text, options):
                return found
        grid = read_csv(text)
    else:
        grid = read_grid(source, options.sheet)
    if grid.merged:
        # A merged title or label means what it does in one cell, so that reading comes first.
        try:
            return _accounted_game(grid, options)
        except RBRError:
            grid = grid.unmerged(across=True)
    return _accounted_game(grid, options)


def _accounted_game(grid: Grid, options: SheetOptions) -> SheetGame:
    grid = without_ignored(grid, options.ignore)
    found = _in_some_layout(grid, options)
    account_for(grid, found.used, found.names)
    return found


def _in_some_layout(grid: Grid, options: SheetOptions) -> SheetGame:
    try:
        for layout in LAYOUTS:
            if found := layout(grid, options):
                return found
        return one_number_a_cell(grid, options)
    except RBRError as error:
        _blame_fault(grid, error)
        raise


def _blame_fault(grid: Grid, error: RBRError) -> None:
    """Put a fault before a refusal that names none, since a fault can hide the layout."""
    faults = [(number, cell) for number, cell in enumerate(grid.flat()) if is_fault(cell)]
    places = (grid.flat_place(number) for number, _ in faults)
    if not faults or any(place in str(error) for place in places):
        return
    number, cell = faults[0]
    try:
        with at(grid.flat_place(number)):
            refuse_fault(cell)
    except RBRError as fault:
        error.args = (f"{fault}. As the sheet stands, {error}",)
