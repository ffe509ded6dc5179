"""What follows every stop: the table as it was seen, and the options that state a reading.

None of it depends on a guess at the table, so it holds for any file.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from rbr_agents.empirical.records.table import MatchTable
from rbr_agents.errors import RBRError, listed, option, shown
from rbr_agents.formats.sheets.headings import titled_columns

# Of a wider table, the other columns are only named.
MOST_COLUMNS = 30
MOST_VALUES = 5
LONGEST_VALUE = 40


@contextmanager
def guiding(table: MatchTable) -> Iterator[None]:
    """Add the guide, as notes, to an error that is raised inside."""
    try:
        yield
    except RBRError as error:
        for line in [*_columns(table), *_options()]:
            error.add_note(line)
        raise


def values_of(table: MatchTable, column: int, most: int = MOST_VALUES) -> str:
    """For a message: the values in a column, the commonest first."""
    counts = Counter(table.body.column(column))
    values = [shown(_short(cell)) for cell, _ in counts.most_common(most)]
    rest = f" and {len(counts) - most:,} more" if len(counts) > most else ""
    return listed(values, most) + rest


def _short(cell: str) -> str:
    line = " ".join(cell.split())
    return line if len(line) <= LONGEST_VALUE else f"{line[: LONGEST_VALUE - 3]}..."


def _columns(table: MatchTable) -> Iterator[str]:
    columns = titled_columns(table.titles)
    yield "The columns, with their commonest values:"
    for column in columns[:MOST_COLUMNS]:
        yield f"  {shown(table.titles[column])}: {values_of(table, column)}"
    if others := [shown(table.titles[column]) for column in columns[MOST_COLUMNS:]]:
        yield f"  and {listed(others, most=200)}"


def _options() -> Iterator[str]:
    yield "A table needs a column for each seat's player, and a result. To state how it is read:"
    meanings = {
        option("agents", ["A", "B"]): "the columns of the players",
        option("result", "R"): "the column that names the winner, or holds a score such as 3-2",
        option("codes", ["FIRST", "SECOND", "DRAW"]): (
            "R's values for A's win, B's win and any draw; | joins several, and the title A or B "
            "stands for that column's player"
        ),
        option("result", ["P", "Q"]): (
            f"or the columns of A's and B's payoffs; with {option('wins')} the greater wins"
        ),
        option("totals", ["P", "Q", "D"]): "or the columns that count A's wins, B's and any draws",
        option(
            "skip", ["NA", "", "ERR"]
        ): "leave out rows whose player or result is NA, empty or ERR",
        option("skip", ["C=V"]): "leave out rows that have the value V in the column C",
    }
    width = max(map(len, meanings))
    for given, meaning in meanings.items():
        yield f"  {given:{width}}  {meaning}"
    yield "Put a value with commas in double quotes. Rewrite results that none of these can state."
