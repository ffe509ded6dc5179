"""Evidence from a table with a row a recorded match."""

import logging
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.arenas.referee import check_within
from rbr_agents.arguments import distinct_names
from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError, at, listed, shown, warn
from rbr_agents.experiments.empirical.evidence import MAX_OUTCOMES, Evidence, summarised
from rbr_agents.formats.sheets.grid import Grid, first_spellings, folded, warn_of_lookalikes
from rbr_agents.formats.sheets.headings import (
    names_a_payoff,
    names_a_win_rate,
    owner_named,
    owners_among,
    titled_columns,
)
from rbr_agents.formats.sheets.layouts import SheetOptions
from rbr_agents.formats.sheets.ledger import account_for
from rbr_agents.formats.sheets.numbers import Numerals, is_number
from rbr_agents.formats.sheets.records import (
    check_no_overflow,
    column_named,
    heading_row,
    refuse_faults,
    warn_of_missing_marks,
)
from rbr_agents.formats.sheets.sources import read_grid
from rbr_agents.games.empirical import LARGEST_RETURN
from rbr_agents.games.limits import check_size

log = logging.getLogger("rbr_agents")

DRAWS = "draw", "tie"

_RESULT = re.compile(r"(?i)(?<![a-z])(returns?|results?)(?![a-z])")
_COUNT = re.compile(r"(?i)\W*(n|counts?|games|matches|episodes|weights?|frequency)\W*")
_LAYOUT = (
    'each seat needs a column of strategies, such as "white", and one such as "white payoff", or '
    'else all share one column "winner"; agents= or --agents names the columns of strategies'
)


class _Columns(NamedTuple):
    """The columns of strategies, and for each the column of its payoffs, if it has one."""

    seats: list[int]
    payoffs: dict[int, int]
    winner: int | None = None

    @property
    def used(self) -> list[int]:
        results = self.payoffs.values() if self.winner is None else [self.winner]
        return [*self.seats, *results]


def recorded_evidence(
    source: Any,
    agents: Iterable[str] | None,
    options: SheetOptions,
    risk: float,
    bounds: tuple[float, float] | None,
) -> Evidence:
    """From a data frame or a path. A seat's strategies are those that ever sat in it."""
    grid = read_grid(source, options.sheet).unmerged(across=False)
    given = None if agents is None else distinct_names(agents, "agent")
    top = heading_row(grid, given or ())
    columns = _columns(grid, top, given)
    titles = grid.cells[top]
    names = distinct_names([titles[column] for column in columns.seats], "agent")
    matches = _matches(grid, top, columns.used)
    account_for(grid, [grid.pick(range(top, grid.height), columns.used)], expected=True)

    respelt = first_spellings()
    seated = [list(map(respelt, matches.column(column))) for column in columns.seats]
    everyone = dict.fromkeys(chain.from_iterable(zip(*seated, strict=True)))
    strategies = {}
    for agent, present in zip(names, map(set, seated), strict=True):
        strategies[agent] = tuple(name for name in everyone if name in present)
    warn_of_lookalikes(everyone, "strategy name")
    warn_of_missing_marks(everyone)
    check_size(list(map(len, strategies.values())), most_outcomes=MAX_OUTCOMES)
    if columns.winner is None:
        returns = _payoffs(matches, columns, options, bounds)
    else:
        if options.payoffs is not None:
            raise RBRError("the winner column tells every seat's payoff, so leave --payoffs out")
        returns = _wins(matches, columns, names)
        bounds = (0.0, 1.0)
    evidence = Evidence(strategies, risk, bounds)
    _add(evidence, seated, returns)
    _warn_of_gaps(evidence)
    return evidence


def _columns(grid: Grid, top: int, agents: Sequence[str] | None) -> _Columns:
    titles = grid.cells[top]
    titled = titled_columns(titles)
    for title in titles:
        if _COUNT.fullmatch(title) or names_a_win_rate(title):
            raise RBRError(
                f"the column {shown(title)} suggests that a row sums up many matches; give a row a "
                "match, or if that is so already, rename the column"
            )
    seats = [column_named(grid, top, agent) for agent in agents or ()]
    others = [column for column in titled if column not in seats]
    paying = [column for column in others if _names_a_result(titles[column])]
    winners = [column for column in others if folded(titles[column]) == "winner"]
    candidates = seats or [column for column in others if column not in (*paying, *winners)]
    if paying:
        owners = _owners(titles, paying, candidates)
        if len(owners) > 1 or len(candidates) == 1:
            seats = seats or sorted(owners)
        else:
            seats = seats or _rival_columns(grid, top, candidates)
            owners = _owners(titles, paying, seats)
        is_single = len(seats) == 2 and len(paying) == 1
        if seats and (len(owners) == len(seats) or (is_single and owners)):
            return _Columns(seats, owners)
    if len(winners) == 1 and (seats := seats or _rival_columns(grid, top, candidates)):
        return _Columns(seats, {}, winners[0])
    raise RBRError(f"cannot tell who earned what from {listed(filter(None, titles))}; {_LAYOUT}")


def _names_a_result(title: str) -> bool:
    return names_a_payoff(title) or _RESULT.search(title) is not None


def _owners(titles: list[str], paying: list[int], seats: list[int]) -> dict[int, int]:
    """The payoff column of each seat that has one: by name, or else in order if that is plain."""
    # The word for a result is dropped, so that it is not taken for the start of a seat's name.
    titles = [_RESULT.sub("payoff", title) for title in titles]
    named = [column for column in paying if owner_named(titles, column, seats) is not None]
    if named:
        paying = named
    elif len(paying) != len(seats) and (len(paying), len(seats)) != (1, 2):
        return {}
    found = owners_among(titles, paying, seats, single=len(paying) == 1)
    owners = {owner.column: column for column, owner in found.items()}
    if len(owners) < len(found):
        raise RBRError(f"two of {listed(titles[c] for c in found)} pay the same seat; keep one")
    return owners


def _rival_columns(grid: Grid, top: int, candidates: list[int]) -> list[int]:
    """The columns of strategies: the only two, or else those that draw on the same names."""
    if len(candidates) == 2:
        return candidates
    names = {
        column: {cell for cell in grid.column(column)[top + 1 :] if cell and not is_number(cell)}
        for column in candidates
    }
    return [
        column
        for column in candidates
        if any(names[column] & names[other] for other in candidates if other != column)
    ]


def _matches(grid: Grid, top: int, used: list[int]) -> Grid:
    """The rows under the heading, none with a cell missing."""
    titles = grid.cells[top]
    rows = []
    for row in range(top + 1, grid.height):
        cells = grid.cells[row]
        if cells == titles:  # Files that were joined repeat their heading.
            continue
        for column in used:
            if not cells[column]:
                remedy = "fill it in"
                if folded(titles[column]) == "winner":
                    remedy = f'write the winner or "{DRAWS[0]}"'
                raise RBRError(
                    f"{grid.line(row)}: {shown(titles[column])} is empty; {remedy}, or delete the "
                    "row"
                )
        check_no_overflow(grid, top, row)
        refuse_faults(grid, row, used)
        rows.append(row)
    if not rows:
        raise RBRError("there are no matches under the heading")
    return grid.pick(rows, range(grid.width))


def _payoffs(
    matches: Grid, columns: _Columns, options: SheetOptions, bounds: tuple[float, float] | None
) -> Floats:
    """A row a match and a column a seat."""
    paying = columns.payoffs.values()
    cells = (cell for column in paying for cell in matches.column(column))
    numerals = Numerals(cells, matches.separator, options.decimal)
    by_seat = {
        seat: _numbers(matches, column, numerals, bounds)
        for seat, column in columns.payoffs.items()
    }
    if len(by_seat) == len(columns.seats):
        if options.payoffs is not None:
            raise RBRError("every seat has a column of payoffs, so leave --payoffs out")
        return np.column_stack([by_seat[seat] for seat in columns.seats])
    if options.payoffs not in ("zero-sum", "common"):
        raise RBRError(
            "there is one payoff a match, so say what the other seat earns with --payoffs zero-sum "
            "or common"
        )
    (known,) = by_seat.values()
    other = known
    if options.payoffs == "zero-sum":
        other = _total(known, bounds) - known
    return np.column_stack([by_seat.get(seat, other) for seat in columns.seats])


def _total(payoffs: Floats, bounds: tuple[float, float] | None) -> float:
    """What the two seats share under `zero-sum`. Scores from 0 to 1 share 1."""
    total = 0.0
    if bounds is not None:
        total = sum(bounds)
    elif payoffs.min() >= 0 and payoffs.max() <= 1:
        total = 1.0
    if total:
        log.warning("note: the other seat was taken to earn %g minus the payoff", total)
    return total


def _numbers(
    matches: Grid, column: int, numerals: Numerals, bounds: tuple[float, float] | None
) -> Floats:
    numbers = numerals.table(matches.column(column), lambda row: matches.place(row, column)).floats
    limits = bounds or (-LARGEST_RETURN, LARGEST_RETURN)
    for row in (numbers.argmin(), numbers.argmax()):
        with at(matches.place(int(row), column)):
            check_within(numbers[row], limits)
    return np.clip(numbers, *limits)


def _wins(matches: Grid, columns: _Columns, agents: Sequence[str]) -> Floats:
    """The winner gets 1, and in a draw all share it. It is named by its seat or its strategy."""
    assert columns.winner is not None
    returns = np.zeros((matches.height, len(agents)))
    for row, cells in enumerate(matches.cells):
        winner = folded(cells[columns.winner])
        seats = [
            seat
            for seat, column in enumerate(columns.seats)
            if winner in (folded(agents[seat]), folded(cells[column]))
        ]
        if not seats and winner in DRAWS:
            returns[row] = 1 / len(agents)
        elif len(seats) == 1:
            returns[row, seats[0]] = 1
        else:
            raise RBRError(
                f"{matches.line(row)}: the winner {shown(cells[columns.winner])} names "
                f"{len(seats)} of the seats; write one of {listed([*agents, DRAWS[0]])}"
            )
    return returns


def _add(evidence: Evidence, seated: list[list[str]], returns: Floats) -> None:
    """Sort the matches by outcome, and sum up each outcome's."""
    played = []
    for strategies, cells in zip(evidence.strategies.values(), seated, strict=True):
        numbers = {name: number for number, name in enumerate(strategies)}
        played.append([numbers[cell] for cell in cells])
    outcomes = np.ravel_multi_index(played, evidence.shape)
    distinct, counts = np.unique(outcomes, return_counts=True)
    evidence.add(summarised(distinct, counts, returns[outcomes.argsort(kind="stable")]))


def _warn_of_gaps(evidence: Evidence) -> None:
    unplayed = np.flatnonzero(evidence.counts == 0)
    if not len(unplayed):
        return
    first = np.unravel_index(unplayed[0], evidence.shape)
    example = [names[n] for names, n in zip(evidence.strategies.values(), first, strict=True)]
    warn(
        f"{len(unplayed):,} of {len(evidence.counts):,} outcomes have no match, such as "
        f"({listed(example)}); they have no mean, and are incomparable with all others"
    )
