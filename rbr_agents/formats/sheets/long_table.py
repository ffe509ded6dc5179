"""The layout with a row an outcome: a column for each agent's action, and one for its payoff."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from rbr_agents.arguments import distinct_names
from rbr_agents.errors import RBRError, listed, shown, warn
from rbr_agents.formats.game_file import KINDS
from rbr_agents.formats.sheets.grid import Grid, warn_of_lookalikes
from rbr_agents.formats.sheets.headings import Owners, names_a_payoff, payoff_columns, plainly_named
from rbr_agents.formats.sheets.layouts import REMARK, SheetOptions, laid_out_as, second_table
from rbr_agents.formats.sheets.margins import holds_payoffs, lone_text
from rbr_agents.formats.sheets.numbers import MANY, Numerals, is_number
from rbr_agents.games.arrays import INT64_MAX
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.games.limits import check_size
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Utility

MOST_COLUMNS = 200
SAMPLED_ROWS = 50


class Heading(NamedTuple):
    """`row` is the heading's place in the grid, and `acting` has the agents' columns."""

    row: int
    titles: list[str]
    acting: list[int]
    owners: Owners


class Columns(Protocol):
    """The cells under a heading, from a grid or from a file too large for one."""

    def line(self, row: int) -> str: ...

    def labels(self, column: int) -> tuple[list[str], Actions]:
        """The distinct cells in the order in which they come, and each row's place among them."""

    def cells(self, column: int) -> Any:
        """A list, or an Arrow array."""

    def sample(self, column: int) -> Sequence[str]:
        """Enough of the cells to tell their decimal mark."""


@dataclass(frozen=True)
class _Listed:
    grid: Grid

    def line(self, row: int) -> str:
        return self.grid.line(row)

    def labels(self, column: int) -> tuple[list[str], Actions]:
        known: dict[str, int] = {}
        codes = [known.setdefault(cell, len(known)) for cell in self.cells(column)]
        return list(known), np.array(codes)

    def cells(self, column: int) -> list[str]:
        return self.grid.column(column)

    def sample(self, column: int) -> Sequence[str]:
        return self.cells(column)[:MANY]


def row_an_outcome(grid: Grid, options: SheetOptions) -> Game | None:
    if (heading := heading_in(grid, options)) is None:
        return None
    with laid_out_as("long"):
        end = grid.height
        while (
            end > heading.row + 2
            and grid.width > 2
            and len((lone_text(grid.cells[end - 1]) or "").split()) > 2
        ):
            end -= 1  # A note below the table.
        body = grid.pick(range(heading.row + 1, end), range(grid.width))
        if not body.height:
            raise RBRError("there are no outcomes under the heading")
        for row, cell in enumerate(body.column(-1)) if not heading.titles[-1] else ():
            if is_number(cell):
                raise RBRError(
                    f"{body.line(row)} has more cells than the heading; put a number with a comma "
                    "in quotes, or give the last column a heading"
                )
        return long_game(heading, _Listed(body), grid.separator, options)


def heading_in(grid: Grid, options: SheetOptions) -> Heading | None:
    row = next(
        (
            n
            for n, cells in enumerate(grid.cells)
            if not lone_text(cells) or len(set(cells)) == 1 < len(cells)
        ),
        0,
    )
    if (
        grid.width <= MOST_COLUMNS
        and grid.height > row + 1
        and not any(map(holds_payoffs, grid.cells[row + 1]))
        and plainly_named(grid.cells[row + 1])
    ):
        row += 1  # The row above only groups the columns.
    titles, sample = grid.cells[row], grid.cells[row + 1 : row + SAMPLED_ROWS]
    if grid.width > MOST_COLUMNS:
        return None
    numeric = [
        2 * sum(is_number(cells[n]) for cells in sample) >= len(sample) for n in range(grid.width)
    ]
    owners = payoff_columns(titles, numeric, options.one_number)
    acting = sorted({own for own, _ in owners.values()})
    others = [
        n
        for n, t in enumerate(titles)
        if t and n not in owners and n not in acting and not REMARK.fullmatch(t)
    ]
    if options.one_number and len(owners) == 1 and others:
        acting = sorted([*acting, others.pop(0)])
    outcomes = {tuple(cells[n] for n in acting) for cells in sample}
    # A matrix may have an action called "pay", but its rows do not repeat a label.
    if not owners or (
        not plainly_named(titles)
        and len(acting) == 1 < grid.width - 1
        and len(outcomes) == len(sample)
    ):
        return None
    # Labels that a matrix repeats, over two columns or a second matrix, leave its first one out.
    named = any(names_a_payoff(titles[n]) for n in owners)
    return Heading(row, titles, acting, owners) if named or (titles[0] and not others) else None


def long_game(heading: Heading, columns: Columns, separator: str, options: SheetOptions) -> Game:
    titles, acting, owners = heading.titles, heading.acting, heading.owners
    agents = distinct_names([titles[own] for own in acting], "agent")
    actions, codes = zip(*map(columns.labels, acting), strict=True)
    for agent, labels, own in zip(agents, actions, codes, strict=True):
        if "" in labels:
            row = int(np.argmax(own == labels.index("")))
            raise RBRError(f"{columns.line(row)}: the action of {shown(agent)} is missing")
        warn_of_lookalikes(labels, "action")
    unused = [
        t
        for n, t in enumerate(titles)
        if t and n not in (*acting, *owners) and not REMARK.fullmatch(t)
    ]
    rows = _row_of_each_outcome(actions, codes, columns, unused)
    if unused:
        warn(
            f"the columns {listed(unused)} are neither an agent's actions nor its payoffs, and "
            f"were not read"
        )
    numerals = Numerals(
        (cell for n in owners for cell in columns.sample(n)), separator, options.decimal
    )

    def table(column: int) -> Payoffs:
        flat = numerals.table(
            columns.cells(column), lambda n: f"{columns.line(n)}, column {shown(titles[column])}"
        )
        return flat.at(rows)

    if options.one_number:
        if len(owners) > 1 or len(agents) != 2:
            raise RBRError("--payoffs is for two agents and one column of payoffs, so leave it out")
        ((column, (owner, _)),) = owners.items()
        given = table(column)
        tables = [given, second_table(given, options.payoffs, *actions)][
            :: 1 if owner == acting[0] else -1
        ]
        return Game(agents, actions, [Utility.from_payoffs([own]) for own in tables])
    preferences = []
    for own in acting:
        kinds = {column: kind for column, (owner, kind) in owners.items() if owner == own}
        kind, *others = set(kinds.values())
        if others or (kind == "utility" and len(kinds) > 1):
            raise RBRError(
                f"the columns {listed(titles[c] for c in kinds)} are one agent's; for several "
                'objectives name them like "row pareto 1" or "row lexicographic 1"'
            )
        order = sorted(kinds, key=lambda c: int("0" + re.split(r"\D", titles[c])[-1][:9]))
        preferences.append(KINDS[kind].from_payoffs(_alike(list(map(table, order)))))
    return Game(agents, actions, preferences)


def _alike(parts: list[Payoffs]) -> list[Payoffs]:
    """One agent's objectives share a denominator and a kind of array, as in the game file."""
    if len({(part.denominator, part.values.dtype) for part in parts}) == 1:
        return parts
    if not all(part.is_exact for part in parts):
        return [Payoffs.of(part.floats) for part in parts]
    common = math.lcm(*(part.denominator for part in parts))
    scaled = [part.values.astype(object) * (common // part.denominator) for part in parts]
    small = (
        common <= INT64_MAX
        and all(p.values.dtype != object for p in parts)
        and max(np.abs(own).max() for own in scaled) <= INT64_MAX
    )
    return [Payoffs.of(own.astype(np.int64) if small else own, common) for own in scaled]


def _row_of_each_outcome(
    actions: Sequence[list[str]], codes: Sequence[Actions], columns: Columns, unused: Sequence[str]
) -> Actions:
    shape, count = [len(labels) for labels in actions], len(codes[0])
    if math.prod(shape) > count:
        seen = set(zip(*(own.tolist() for own in codes), strict=True))
        if len(seen) == count or not unused:
            raise _missing(
                next(o for o in np.ndindex(*shape) if o not in seen), actions, codes, columns
            )
    check_size(shape)
    cells, rows = np.ravel_multi_index(tuple(codes), shape), np.full(math.prod(shape), -1)
    rows[cells[::-1]] = np.arange(count)[::-1]
    for row in np.flatnonzero(rows[cells] != np.arange(count))[:1].tolist():
        advice = "check the actions in both"
        if unused:
            advice = (
                f"if {shown(unused[0])} is an agent, give it a column such as "
                f"{shown(unused[0] + ' payoff')}, or for two agents give --payoffs"
            )
        raise RBRError(
            f"{columns.line(row)} repeats the outcome of {columns.line(rows[cells[row]])}; {advice}"
        )
    return rows.reshape(shape)


def _missing(
    outcome: Sequence[int], actions: Sequence[list[str]], codes: Sequence[Actions], columns: Columns
) -> RBRError:
    """The action with the fewest rows is the one most likely to be misspelt."""
    rows = {actions[s][a]: np.flatnonzero(codes[s] == a) for s, a in enumerate(outcome)}
    rarest = min(rows, key=lambda label: len(rows[label]))
    return RBRError(
        f"no row gives the outcome ({listed(actions[s][a] for s, a in enumerate(outcome))}); add "
        f"one, "
        f"or check {shown(rarest)} in {columns.line(int(rows[rarest][0]))}"
    )
