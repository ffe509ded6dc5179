"""Evidence from a table with a row a recorded match."""

import logging
import operator
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.arguments import distinct_names
from rbr_agents.array_types import Floats, Indices
from rbr_agents.empirical.evidence import MAX_OUTCOMES, Evidence
from rbr_agents.empirical.pooling import PooledEvidence
from rbr_agents.empirical.winners import DRAW, wins
from rbr_agents.errors import RBRError, at, listed, shown, warn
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
from rbr_agents.frameworks.referee import check_within
from rbr_agents.games.empirical import LARGEST_RETURN
from rbr_agents.games.limits import check_size

log = logging.getLogger("rbr_agents")

_RESULT = re.compile(r"(?i)(?<![a-z])(returns?|results?)(?![a-z])")
_WINNER_OR_LOSER = re.compile(r"(winner|loser)[_.]?(name)?")
_COUNT = re.compile(r"(?i)\W*(n|counts?|games|matches|episodes|weights?|frequency)\W*")
_LAYOUT = (
    'each seat needs a column of strategies, such as "white", and one such as "white payoff", or '
    'else all share one column "winner"; agents= or --agents names the columns of strategies'
)


class _Columns(NamedTuple):
    """The columns of strategies, and for each the column of its payoffs, if it has one.

    Where the columns are a winner and a loser, `winner` is also the first of `seats`.
    """

    seats: list[int]
    payoffs: dict[int, int]
    winner: int | None = None

    @property
    def used(self) -> list[int]:
        results = self.payoffs.values() if self.winner is None else [self.winner]
        return list(dict.fromkeys([*self.seats, *results]))


class _Results(NamedTuple):
    """A row a match and a column a seat, and what each row adds up to if the layout fixes that."""

    returns: Floats
    total: float | None = None


def recorded_evidence(
    source: Any,
    agents: Iterable[str] | None,
    options: SheetOptions,
    risk: float,
    bounds: tuple[float, float] | None,
    symmetric: bool = False,
) -> Evidence:
    """From a data frame or a path. A seat's strategies are those that ever sat in it.

    With `symmetric`, both seats have them all.
    """
    grid = read_grid(source, options.sheet).unmerged(across=False)
    given = None if agents is None else distinct_names(agents, "agent")
    top = heading_row(grid, given or ())
    columns = _columns(grid, top, given)
    names = _seat_names(grid.cells[top], columns, symmetric)
    matches = _matches(grid, top, columns.used)
    account_for(grid, [grid.pick(range(top, grid.height), columns.used)], expected=True)

    respelt = first_spellings()
    seated = [list(map(respelt, matches.column(column))) for column in columns.seats]
    everyone = tuple(dict.fromkeys(chain.from_iterable(zip(*seated, strict=True))))
    strategies = {}
    for agent, present in zip(names, map(set, seated), strict=True):
        strategies[agent] = tuple(name for name in everyone if symmetric or name in present)
    warn_of_lookalikes(everyone, "strategy name")
    warn_of_missing_marks(everyone)
    check_size(list(map(len, strategies.values())), most_outcomes=MAX_OUTCOMES)
    if columns.winner is None:
        returns, total = _payoffs(matches, columns, options, bounds)
    else:
        returns, total = _wins(matches, columns, names)
        if options.payoffs is not None:
            raise RBRError("the winner column tells every seat's payoff, so leave --payoffs out")
        bounds = (0.0, 1.0)
    evidence: Evidence
    if symmetric:
        evidence = PooledEvidence(names, everyone, risk, bounds, total)
    else:
        evidence = Evidence(strategies, risk, bounds)
    evidence.add_matches(_numbered(seated, evidence), returns)
    _warn_of_gaps(evidence)
    _warn_of_no_mirrors(evidence, seated, total)
    return evidence


def _seat_names(titles: list[str], columns: _Columns, symmetric: bool) -> tuple[str, ...]:
    if symmetric and len(columns.seats) != 2:
        raise RBRError(f"symmetric needs two seats, and these matches have {len(columns.seats)}")
    if columns.winner not in columns.seats:
        return distinct_names([titles[column] for column in columns.seats], "agent")
    if not symmetric:
        raise RBRError(
            "a winner and a loser do not tell who had which seat; if the seats are alike, give "
            "symmetric=True or --symmetric, or else name the seats' columns with --agents"
        )
    return "first", "second"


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
    if pair := _winner_and_loser(titles, seats or titled):
        return _Columns(pair, {}, pair[0])
    others = [column for column in titled if column not in seats]
    paying = [column for column in others if _names_a_result(titles[column])]
    winners = [column for column in others if folded(titles[column]) == "winner"]
    if not winners and len(paying) == 1 and _is_result_in_words(grid, top, paying[0]):
        winners = paying
        paying = []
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


def _winner_and_loser(titles: list[str], columns: list[int]) -> list[int]:
    """These two columns, in this order, if there are both."""
    by_role = {}
    for column in columns:
        if found := _WINNER_OR_LOSER.fullmatch(folded(titles[column])):
            by_role[found[1]] = column
    if len(by_role) < 2:
        return []
    return [by_role["winner"], by_role["loser"]]


def _is_result_in_words(grid: Grid, top: int, column: int) -> bool:
    """Whether it names winners, as `1-0` does, and holds no payoff."""
    title, *cells = grid.column(column)[top:]
    return folded(title) == "result" and not any(map(is_number, set(cells)))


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
                    remedy = f'write the winner or "{DRAW}"'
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
) -> _Results:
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
        return _Results(np.column_stack([by_seat[seat] for seat in columns.seats]))
    if options.payoffs not in ("zero-sum", "common"):
        raise RBRError(
            "there is one payoff a match, so say what the other seat earns with --payoffs zero-sum "
            "or common"
        )
    (known,) = by_seat.values()
    other = known
    total = None
    if options.payoffs == "zero-sum":
        total = _total(known, bounds)
        other = total - known
    return _Results(np.column_stack([by_seat.get(seat, other) for seat in columns.seats]), total)


def _wins(matches: Grid, columns: _Columns, agents: Sequence[str]) -> _Results:
    assert columns.winner is not None
    if columns.winner in columns.seats:
        return _Results(np.tile([1.0, 0.0], (matches.height, 1)), 1)
    return _Results(wins(matches, columns.winner, columns.seats, agents), 1)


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


def _numbered(seated: list[list[str]], evidence: Evidence) -> Indices:
    """A row a match, with the number of each seat's strategy."""
    played = []
    for strategies, cells in zip(evidence.strategies.values(), seated, strict=True):
        numbers = {name: number for number, name in enumerate(strategies)}
        played.append([numbers[cell] for cell in cells])
    return np.column_stack(played)


def _warn_of_gaps(evidence: Evidence) -> None:
    _, _, means = evidence.estimates()
    unplayed = np.flatnonzero(np.isnan(means[:, 0]))
    if not len(unplayed):
        return
    first = np.unravel_index(unplayed[0], evidence.shape)
    example = [names[n] for names, n in zip(evidence.strategies.values(), first, strict=True)]
    warn(
        f"{len(unplayed):,} of {len(evidence.counts):,} outcomes have no match, such as "
        f"({listed(example)}); they have no mean, and are incomparable with all others"
    )


def _warn_of_no_mirrors(evidence: Evidence, seated: list[list[str]], total: float | None) -> None:
    """Most leagues have no such match, and would otherwise seem only to need more matches."""
    if len(seated) != 2 or any(map(operator.eq, *seated)):
        return
    is_pooled = isinstance(evidence, PooledEvidence)
    if set(seated[0]).isdisjoint(seated[1]) or (is_pooled and total is not None):
        return
    needs = []
    if not is_pooled:
        needs.append("symmetric=True or --symmetric, if the seats are alike")
    if total is None:
        needs.append('the results as a column "winner", or as one payoff with --payoffs zero-sum')
    warn(
        "no strategy met itself, so rivals cannot be compared against each other, and more such "
        f"matches will not help; to score it as an even match, give {', and '.join(needs)}"
    )
