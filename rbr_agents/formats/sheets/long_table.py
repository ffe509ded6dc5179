"""The layout with a row an outcome: a column for each agent's action, and one for its payoff."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, NoReturn, Protocol

import numpy as np
from numpy.typing import NDArray

from rbr_agents.arguments import distinct_names
from rbr_agents.errors import RBRError, at, listed, option, shown, warn
from rbr_agents.formats.preference_entries import KINDS
from rbr_agents.formats.sheets.faults import is_fault, refuse_fault
from rbr_agents.formats.sheets.grid import Grid
from rbr_agents.formats.sheets.headings import names_a_win_rate, names_an_opponent, owner_named
from rbr_agents.formats.sheets.layouts import LONG, SheetGame, SheetOptions, laid_out_as
from rbr_agents.formats.sheets.long_heading import HeadingRow, heading_in
from rbr_agents.formats.sheets.numbers import MANY, Numerals, is_number
from rbr_agents.formats.sheets.outcomes import NO_CELL, Outcomes, PayoffCells, second_table
from rbr_agents.formats.sheets.summaries import names_a_margin, summary_in
from rbr_agents.formats.sheets.surroundings import is_sentence
from rbr_agents.games.arrays import INT64_MAX
from rbr_agents.games.game import Game
from rbr_agents.games.limits import check_size
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Preference, Utility

_LOSS = re.compile(r"(?i)(?<![a-z])(loss|lose|lost|cost|regret|error)")


class ActionColumn(NamedTuple):
    """The distinct labels in the order in which they come, and each row's place among them."""

    labels: list[str]
    codes: NDArray[np.intp]


class Columns(Protocol):
    """The cells under a heading, from a grid or from a file too large for one."""

    def line(self, row: int) -> str:
        """What a message calls a row."""

    def place(self, row: int, column: int) -> str:
        """What a message calls a cell."""

    def actions(self, column: int) -> ActionColumn:
        """A column as labels."""

    def cells(self, column: int) -> Any:
        """A column as a list, or as an Arrow array."""

    def sample(self, column: int) -> Sequence[str]:
        """Enough of the cells to tell their decimal mark."""


@dataclass(frozen=True)
class _GridColumns:
    grid: Grid
    titles: list[str]

    def line(self, row: int) -> str:
        return self.grid.line(row)

    def place(self, row: int, column: int) -> str:
        start = self.grid.line(row) if self.grid.separator else self.grid.place(row, column)
        return f"{start}, column {shown(self.titles[column])}"

    def actions(self, column: int) -> ActionColumn:
        known: dict[str, int] = {}
        codes = [known.setdefault(cell, len(known)) for cell in self.cells(column)]
        return ActionColumn(list(known), np.array(codes))

    def cells(self, column: int) -> list[str]:
        return self.grid.column(column)

    def sample(self, column: int) -> Sequence[str]:
        return self.cells(column)[:MANY]


def row_an_outcome(grid: Grid, options: SheetOptions) -> SheetGame | None:
    """The game, or None for another layout."""
    heading = heading_in(grid, options)
    if heading is None:
        return None
    with laid_out_as(LONG):
        end = grid.height
        while end > heading.row + 2 and grid.width > 2 and is_sentence(grid.cells[end - 1]):
            end -= 1  # A note below the table.
        body = grid.pick(range(heading.row + 1, end), range(grid.width))
        if not body.height:
            raise RBRError("there are no outcomes under the heading")
        if not heading.titles[-1] and grid.separator:
            _refuse_overflow(body)
        body = _without_totals(body, heading, options)
        game = long_game(heading, _GridColumns(body, heading.titles), grid.separator, options)
    return SheetGame(game, LONG, [grid.pick(range(heading.row, end), heading.read_columns)])


def long_game(heading: HeadingRow, columns: Columns, separator: str, options: SheetOptions) -> Game:
    """The game in the columns under a heading."""
    agents = distinct_names([heading.titles[column] for column in heading.acting], "agent")
    played = [columns.actions(column) for column in heading.acting]
    for column, actions in zip(heading.acting, played, strict=True):
        _check_labels(actions, column, heading.titles[column], columns)
    is_single = len(agents) == 2 and len(heading.owners) == 1
    if options.one_number and not is_single:
        raise RBRError(
            f"{option('payoffs', ...)} is for two agents and one column of payoffs, so leave it out"
        )
    if is_single and not options.one_number:
        raise RBRError(
            "there is one payoff a row, so say what the other agent earns with "
            f"{option('payoffs', 'zero-sum')}, symmetric or common"
        )

    are_rates = all(names_a_win_rate(heading.titles[column]) for column in heading.owners)
    may_be_match_ups = options.payoffs in ("zero-sum", "symmetric")
    if not is_single:
        may_be_match_ups = are_rates and len(agents) == len(heading.owners) == 2
    if may_be_match_ups:
        played = _with_all_contestants(played)
    sample = (cell for column in heading.owners for cell in columns.sample(column))
    outcomes = Outcomes(
        [actions.labels for actions in played],
        [_payoff_cells(columns, column) for column in heading.owners],
        _row_of_each_outcome(played, columns, heading.other_titles, may_be_match_ups),
        Numerals(sample, separator, options.decimal),
        ["action"] * len(agents),
        refuse_missing=partial(_refuse_missing, played, columns),
        may_have_partners=is_single,
        may_be_match_ups=may_be_match_ups,
        are_rates=are_rates,
    )
    kept, tables = outcomes.read()
    labels = [
        [actions.labels[place] for place in places]
        for actions, places in zip(played, kept, strict=True)
    ]
    if not is_single:
        by_column = dict(zip(heading.owners, tables, strict=True))
        preferences = [_preference(heading, column, by_column) for column in heading.acting]
        return Game(agents, labels, preferences)
    tables.append(second_table(tables[0], options.payoffs, *labels))
    if _only_owner(heading, options) != heading.acting[0]:
        tables.reverse()
    return Game(agents, labels, [Utility.from_payoffs([table]) for table in tables])


def _only_owner(heading: HeadingRow, options: SheetOptions) -> int:
    """The column of the agent who earns the only payoff. If no title tells, a warning does."""
    ((column, owner),) = heading.owners.items()
    titles = heading.titles
    if _LOSS.search(titles[column]):
        warn(
            f"more of {shown(titles[column])} was taken to be better; if less is, give the "
            "negatives, or the win rates"
        )
    is_named = owner_named(titles, column, heading.acting) is not None
    has_opponent = any(names_an_opponent(titles[acting]) for acting in heading.acting)
    if not (is_named or has_opponent or options.payoffs == "common"):
        warn(
            f"the column {shown(titles[column])} was read as the payoff of "
            f"{shown(titles[owner.column])}; if it is the other's, put that name in its heading"
        )
    return owner.column


def _without_totals(body: Grid, heading: HeadingRow, options: SheetOptions) -> Grid:
    """Without the last rows that name no outcome, and hold the sums or the means of the rest."""
    end = body.height
    while end > 2 and len(heading.acting) > 1 and _names_no_outcome(body, end - 1, heading.acting):
        end -= 1
    if end == body.height:
        return body
    summarised = [body.column(column)[:end] for column in heading.owners]
    numerals = Numerals(body.flat()[:MANY], body.separator, options.decimal)
    kept = list(range(end))
    for row in range(end, body.height):
        cells = [body.cells[row][column] for column in heading.owners]
        label = " ".join(body.cells[row][column] for column in heading.acting).strip()
        if summary := summary_in(cells, summarised, numerals, label):
            warn(f"{body.line(row)} holds the {summary} of the others, so it was left out")
        else:
            kept.append(row)
    return body.pick(kept, range(body.width))


def _names_no_outcome(body: Grid, row: int, acting: list[int]) -> bool:
    """Whether each of a row's actions is empty, or is such as `Total` and in no other row."""
    for column in acting:
        label = body.cells[row][column]
        if label and not (names_a_margin(label) and body.column(column).count(label) == 1):
            return False
    return True


def _payoff_cells(columns: Columns, column: int) -> PayoffCells:
    return PayoffCells(columns.cells(column), lambda row: columns.place(row, column))


def _refuse_overflow(body: Grid) -> None:
    for row, cell in enumerate(body.column(-1)):
        if is_number(cell):
            raise RBRError(
                f"{body.line(row)} has more cells than the heading; put a number with a comma in "
                "quotes, or give the last column a heading"
            )


def _check_labels(actions: ActionColumn, column: int, agent: str, columns: Columns) -> None:
    for code, label in enumerate(actions.labels):
        if not label or is_fault(label):
            row = int(np.argmax(actions.codes == code))
            with at(columns.place(row, column)):
                refuse_fault(label)
            raise RBRError(f"{columns.line(row)}: the action of {shown(agent)} is missing")


def _with_all_contestants(played: list[ActionColumn]) -> list[ActionColumn]:
    """Give both sides every name, if the rows are a league's, with any of its mirror matches."""
    first, second = played
    names = list(dict.fromkeys(first.labels + second.labels))
    matches = len(names) * (len(names) - 1) // 2
    is_full = len(first.codes) == len(first.labels) * len(second.labels)
    if is_full:
        return played
    places = {name: place for place, name in enumerate(names)}
    league = [
        ActionColumn(names, np.array([places[label] for label in labels])[codes])
        for labels, codes in played
    ]
    between_two = np.count_nonzero(league[0].codes != league[1].codes)
    if between_two not in (matches, 2 * matches):
        return played
    return league


def _preference(heading: HeadingRow, acting: int, tables: dict[int, Payoffs]) -> Preference:
    """The preference of the agent in a column, from the tables of all the payoff columns."""
    owned = [column for column, owner in heading.owners.items() if owner.column == acting]
    kind, *other_kinds = {heading.owners[column].kind for column in owned}
    if other_kinds or (kind == "utility" and len(owned) > 1):
        raise RBRError(
            f"the columns {listed(heading.titles[column] for column in owned)} are one agent's; "
            'for several objectives name them like "row pareto 1" or "row lexicographic 1"'
        )
    owned.sort(key=lambda column: _final_number(heading.titles[column]))
    return KINDS[kind].from_payoffs(_alike([tables[column] for column in owned]))


def _final_number(title: str) -> int:
    digits = re.split(r"\D", title)[-1]
    return int(digits[:9] or 0)


def _alike(objectives: list[Payoffs]) -> list[Payoffs]:
    """One agent's objectives with one denominator and one kind of array, as in the game file."""
    if len({(table.denominator, table.values.dtype) for table in objectives}) == 1:
        return objectives
    if not all(table.is_exact for table in objectives):
        return [Payoffs.of(table.floats) for table in objectives]
    common = math.lcm(*(table.denominator for table in objectives))
    scaled = [table.values.astype(object) * (common // table.denominator) for table in objectives]
    largest = max(common, *(np.abs(values).max() for values in scaled))
    if largest <= INT64_MAX and all(table.values.dtype != object for table in objectives):
        scaled = [values.astype(np.int64) for values in scaled]
    return [Payoffs.of(values, common) for values in scaled]


def _row_of_each_outcome(
    played: Sequence[ActionColumn], columns: Columns, unused: Sequence[str], may_be_match_ups: bool
) -> NDArray[np.intp]:
    """An array with an axis an agent. It has `NO_CELL` only where a row may rightly be missing."""
    shape = [len(actions.labels) for actions in played]
    codes = tuple(actions.codes for actions in played)
    count = len(codes[0])
    has_margin = any(names_a_margin(label) for actions in played for label in actions.labels)
    may_have_gaps = (may_be_match_ups or has_margin) and math.prod(shape) <= 4 * count
    if math.prod(shape) > count and not may_have_gaps:
        seen = set(zip(*(column.tolist() for column in codes), strict=True))
        if len(seen) == count or not unused:
            missing = next(outcome for outcome in np.ndindex(*shape) if outcome not in seen)
            labels = [actions.labels[code] for actions, code in zip(played, missing, strict=True)]
            _refuse_missing(played, columns, labels)
    check_size(shape)
    outcome_of_row = np.ravel_multi_index(codes, shape)
    rows = np.full(math.prod(shape), NO_CELL)
    # Written backwards, so that the first row of each outcome stays.
    rows[outcome_of_row[::-1]] = np.arange(count)[::-1]
    first_alike = rows[outcome_of_row]
    repeats = np.flatnonzero(first_alike != np.arange(count))
    if len(repeats):
        advice = "check the actions in both"
        if unused:
            advice = (
                f"if {shown(unused[0])} is an agent, give it a column such as "
                f"{shown(unused[0] + ' payoff')}, or for two agents give {option('payoffs', ...)}"
            )
        row = int(repeats[0])
        earlier = int(first_alike[row])
        raise RBRError(
            f"{columns.line(row)} repeats the outcome of {columns.line(earlier)}; {advice}"
        )
    return rows.reshape(shape)


def _refuse_missing(
    played: Sequence[ActionColumn], columns: Columns, outcome: Sequence[str]
) -> NoReturn:
    """Name an outcome without a row, and its rarest action, which is the likeliest misspelt."""
    rows_of = {}
    for actions, label in zip(played, outcome, strict=True):
        rows = np.flatnonzero(actions.codes == actions.labels.index(label))
        if len(rows):
            rows_of[label] = rows
    message = f"no row gives the outcome ({listed(outcome)}); add one"
    if rows_of:
        rarest = min(rows_of, key=lambda label: len(rows_of[label]))
        message += f", or check {shown(rarest)} in {columns.line(int(rows_of[rarest][0]))}"
    raise RBRError(message)
