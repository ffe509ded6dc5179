"""A game as CSV or as a workbook: a matrix with cells such as `3, 1`, or a row an outcome."""

import io
import re
import unicodedata
from collections.abc import Sequence
from itertools import filterfalse, product
from pathlib import Path

from rbr_agents.errors import RBRError, shown
from rbr_agents.files import write_bytes
from rbr_agents.formats.numerals import numerals
from rbr_agents.formats.preference_entries import kind_of
from rbr_agents.formats.sheets.csv_files import INVISIBLE, write_rows
from rbr_agents.formats.sheets.faults import is_fault
from rbr_agents.formats.sheets.headings import plainly_named
from rbr_agents.formats.sheets.numbers import TYPED_DIGITS
from rbr_agents.games.game import Game, utility_of, warn_of_lost_intervals

MOST_ROWS = 2**20
MOST_COLUMNS = 2**14
LONGEST_TEXT = 32_767

_SHORT_DECIMAL = re.compile(rf"-?[\d.]{{1,{TYPED_DIGITS}}}")


def write_sheet(game: Game, path: Path, form: str) -> None:
    """Write a `.csv` or `.xlsx` file, in the form `matrix` or `long`."""
    game = game.tabulated()
    for names in (game.agents, *game.actions.values()):
        for name in filterfalse(_is_kept_by_a_cell, names):
            raise RBRError(f"a cell would not keep the name {shown(name)}; rename it, or use .json")
    if form == "matrix":
        rows = _matrix_rows(game)
        text_columns = len(rows[0])
    else:
        rows = _long_rows(game)
        text_columns = len(game.agents)
    if path.suffix.lower() == ".csv":
        write_rows(path, rows)
    else:
        _write_workbook(path, rows, text_columns)


def _is_kept_by_a_cell(name: str) -> bool:
    """Whether a name reads back as it is: it has no control character, and nothing to trim."""
    if not name or name != name.strip().strip(INVISIBLE) or is_fault(name):
        return False
    characters = name.replace("\n", "")
    return not any(unicodedata.category(char) in ("Cc", "Cs", "Cn") for char in characters)


def _write_workbook(path: Path, rows: Sequence[Sequence[str]], text_columns: int) -> None:
    """Names are always text, never formulas. So is a payoff that a float would not keep."""
    import xlsxwriter  # Slow to import.

    if len(rows) > MOST_ROWS or len(rows[0]) > MOST_COLUMNS:
        raise RBRError(f"a sheet holds {MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns; use .csv")
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet("game")
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if len(cell) > LONGEST_TEXT:
                    raise RBRError(f"a cell would not keep {shown(cell)}; use .json")
                if row and column >= text_columns and _SHORT_DECIMAL.fullmatch(cell):
                    sheet.write_number(row, column, float(cell))
                else:
                    sheet.write_string(row, column, cell)
    write_bytes(path, data.getvalue())


def _matrix_rows(game: Game) -> list[Sequence[str]]:
    if len(game.agents) != 2 or any("\\" in agent for agent in game.agents):
        raise RBRError("a matrix has two agents, with no backslash in a name; use the long form")
    first, second = (numerals(utility_of(game, agent, "a matrix")) for agent in game.agents)
    warn_of_lost_intervals(game, "a matrix")
    row_labels, column_labels = game.actions.values()
    rows: list[Sequence[str]] = [[" \\ ".join(game.agents), *column_labels]]
    for row, label in enumerate(row_labels):
        pairs = zip(first[row], second[row], strict=True)
        rows.append([label, *(f"({mine}, {theirs})" for mine, theirs in pairs)])
    return rows


def _long_rows(game: Game) -> list[Sequence[str]]:
    heading = list(game.agents)
    columns = []
    for agent, preference in game.preferences.items():
        kind = kind_of(preference)
        if kind is None:
            raise RBRError(f"the preference of {shown(agent)} is no table; use .json or .toml")
        for number, part in enumerate(preference.objectives, start=1):
            title = "payoff" if kind == "utility" else f"{kind} {number}"
            heading.append(f"{agent} {title}")
            columns.append(numerals(part).ravel())
    read_back = plainly_named(heading)
    owners = {owner.column for owner in read_back.values()}
    if len(read_back) != len(columns) or len(owners) != len(game.agents):
        raise RBRError("these agents' names would make the heading ambiguous; rename one")
    cells = zip(product(*game.actions.values()), *columns, strict=True)
    return [heading, *((*outcome, *payoffs) for outcome, *payoffs in cells)]
