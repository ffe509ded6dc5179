"""The parts of a view, which are plain text that fits a screen."""

from collections.abc import Sequence
from typing import NamedTuple

from rbr_agents.reports.text_tables import Table

MOST_ROWS = 16
MOST_COLUMNS = 10
FEWEST_DIGITS = 4
GAP = "…"


class MatrixLine(NamedTuple):
    """A row or a column of a matrix. `dropped_in` is the round that ruled it out, or 0."""

    label: str
    dropped_in: int = 0


class Matrix(NamedTuple):
    """The payoffs of two agents. A line that is None stands for actions that are left out."""

    agents: Sequence[str]
    rows: Sequence[MatrixLine | None]
    columns: Sequence[MatrixLine | None]
    cells: Sequence[Sequence[str]]


class IndentedLines(NamedTuple):
    """Lines of text, each with the depth by which it is indented."""

    lines: Sequence[tuple[int, str]]


class View(NamedTuple):
    """A title, and what stands under it. A part that is a string is a remark."""

    title: str
    parts: Sequence[Table | Matrix | IndentedLines | str]


def cut(table: Table, row_count: int | None = None) -> Table:
    """The table's first rows and columns, with a note of what is left out.

    `row_count` is the number of rows in all, where the table was given only the first.
    """
    if row_count is None:
        row_count = len(table.rows)
    notes = [table.note]
    if row_count > MOST_ROWS:
        notes.append(f"The first {MOST_ROWS} of {row_count:,} rows are shown.")
    if len(table.headers) > MOST_COLUMNS:
        notes.append(f"The first {MOST_COLUMNS} of {len(table.headers):,} columns are shown.")
    rows = [row[:MOST_COLUMNS] for row in table.rows[:MOST_ROWS]]
    return Table(table.headers[:MOST_COLUMNS], rows, table.numeric, " ".join(notes).strip())


def number(value: float, digits: int = FEWEST_DIGITS) -> str:
    """A payoff: whole if it is so, and otherwise to so many digits."""
    if abs(value) < 1e12 and (abs(value) >= 10 ** (digits - 1) or value == round(value)):
        return f"{value:z.0f}"
    return f"{value:z.{digits}g}"
