"""A game from a sheet. A new layout is one more function in `LAYOUTS`."""

from pathlib import Path
from typing import Any

from rbr_agents.files import read_text
from rbr_agents.formats.sheets.csv_files import read_csv
from rbr_agents.formats.sheets.layouts import SheetOptions
from rbr_agents.formats.sheets.long_table import row_an_outcome
from rbr_agents.formats.sheets.matrices import (
    one_number_a_cell,
    pairs_in_cells,
    two_columns_a_cell,
    two_matrices,
)
from rbr_agents.formats.sheets.sources import WORKBOOKS, read_grid
from rbr_agents.games.game import Game

LAYOUTS = row_an_outcome, two_columns_a_cell, two_matrices, pairs_in_cells
LARGE_FILE = 500_000


def read_sheet(source: Any, options: SheetOptions) -> Game:
    """From a path or a data frame."""
    if isinstance(source, Path) and source.suffix.lower() not in WORKBOOKS and not options.sheet:
        text = read_text(source, legacy=True)
        if len(text) > LARGE_FILE:
            from rbr_agents.formats.sheets.large_csv import large_long_game  # Slow to import.

            if game := large_long_game(text, options):
                return game
        grid = read_csv(text)
    else:
        grid = read_grid(source, options.sheet)
    recognised = (layout(grid, options) for layout in LAYOUTS)
    return next(filter(None, recognised), None) or one_number_a_cell(grid, options)
