"""What each seat earned in each row of a table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.empirical.records.columns import MatchColumns, drawn_rows, names_an_outcome
from rbr_agents.empirical.records.table import MatchTable
from rbr_agents.empirical.records.winners import codes_advice, wins
from rbr_agents.errors import RBRError, at, listed, option, shown, warn
from rbr_agents.formats.sheets.headings import names_a_payoff
from rbr_agents.formats.sheets.layouts import SheetOptions
from rbr_agents.formats.sheets.numbers import Numerals
from rbr_agents.frameworks.referee import check_within
from rbr_agents.games.empirical import LARGEST_RETURN

Bounds = tuple[float, float] | None

_WIN_PAYS = "a win pays 1, and a draw shares that"


class MatchResults(NamedTuple):
    """The results, and how they were read.

    Attributes:
        returns: A row a match and a column a seat, with NaN where the table does not tell.
        how: The words that say where they came from.
        bounds: The least and the greatest return, if they are known.
        total: What each row adds up to, if that is fixed.
    """

    returns: Floats
    how: str
    bounds: Bounds
    total: float | None = None


def won(table: MatchTable, columns: MatchColumns, codes: Sequence[str]) -> MatchResults:
    """From a column of winners, and perhaps one of draws."""
    assert columns.winner is not None
    title = shown(table.titles[columns.winner])
    is_drawn = np.zeros(table.body.height, dtype=bool)
    if columns.draws is not None:
        is_drawn = np.array(drawn_rows(table, columns.draws))
    count = len(columns.seats)
    returns = np.full((table.body.height, count), 1 / max(count, 2))
    how = f"{title} won"
    if columns.winner in columns.seats:
        returns[~is_drawn] = 1, 0
    elif not is_drawn.all():
        found = wins(table.only(np.flatnonzero(~is_drawn)), columns.winner, columns.seats, codes)
        returns[~is_drawn] = found.returns
        how = f"the result is {title}, {found.how}"
        for doubt in found.doubts:
            warn(doubt)
    if columns.draws is not None:
        how += f", unless {shown(table.titles[columns.draws])} marks a draw"
    return MatchResults(returns, f"{how}; {_WIN_PAYS}", (0.0, 1.0), 1)


def paid(
    table: MatchTable, columns: MatchColumns, layout: SheetOptions, bounds: Bounds
) -> MatchResults:
    """From the columns of payoffs."""
    body = table.body
    cells = (cell for column in columns.results for cell in body.column(column))
    numerals = Numerals(cells, body.separator, layout.decimal)
    returns = np.full((body.height, len(columns.seats)), np.nan)
    limits = bounds or (-LARGEST_RETURN, LARGEST_RETURN)
    for seat, column in columns.payoffs.items():
        numbers = _numbers(table, column, numerals)
        if len(columns.payoffs) == 1 and layout.payoffs != "common":
            _refuse_codes(table, columns, numbers, bounds)
        for row in (numbers.argmin(), numbers.argmax()):
            with at(body.place(int(row), column)):
                check_within(numbers[row], limits)
        returns[:, columns.seats.index(seat)] = np.clip(numbers, *limits)
    how = listed(
        f"{shown(table.titles[seat])} earned {shown(table.titles[column])}"
        for seat, column in sorted(columns.payoffs.items())
    )
    return MatchResults(returns, how, bounds)


def counted(table: MatchTable, columns: MatchColumns, counts: Indices) -> MatchResults:
    """A row for each match that the `counts` of wins and draws stand for."""
    kinds = np.array([(1, 0), (0, 1), (0.5, 0.5)])[: counts.shape[1]]
    returns = np.repeat(np.tile(kinds, (len(counts), 1)), counts.ravel(), axis=0)
    meanings = [f"the wins of {shown(table.titles[seat])}" for seat in columns.seats]
    how = listed(
        f"{shown(table.titles[column])} counts {meaning}"
        for column, meaning in zip(columns.totals, [*meanings, "the draws"], strict=False)
    )
    return MatchResults(returns, f"{how}; {_WIN_PAYS}", (0.0, 1.0), 1)


def as_wins(results: MatchResults) -> MatchResults:
    """Those who earned most in a match share the win."""
    is_best = results.returns == results.returns.max(axis=1, keepdims=True)
    returns = is_best / is_best.sum(axis=1, keepdims=True)
    how = f"{results.how}, and whoever earned most won; {_WIN_PAYS}"
    return MatchResults(returns, how, (0.0, 1.0), 1)


def _numbers(table: MatchTable, column: int, numerals: Numerals) -> Floats:
    body = table.body
    return numerals.table(body.column(column), lambda row: body.place(row, column)).floats


def _refuse_codes(
    table: MatchTable, columns: MatchColumns, numbers: Floats, bounds: Bounds
) -> None:
    """A 2 under `result` is more often the second seat's win than twice a 1."""
    (column,) = columns.results
    title = table.titles[column]
    values = set(np.unique(numbers).tolist())
    is_coded = len(values) <= 3 and values <= {0, 1, 2, 3} and max(values) > 1
    if not is_coded or names_a_payoff(title) or "return" in title.lower() or len(columns.seats) > 2:
        return
    doubt = f"{shown(title)} holds only {listed(f'{value:g}' for value in sorted(values))}"
    advice = f"if those are codes, {codes_advice(table, column, columns.seats)}"
    if bounds is not None and bounds[1] >= max(values):
        warn(f"{doubt}, which were read as payoffs; {advice}")
    elif len(columns.seats) == 2:
        raise RBRError(
            f"{doubt}; {advice}; if they are payoffs, state their {option('bounds', ...)}"
        )


def completed(
    results: MatchResults, table: MatchTable, columns: MatchColumns, payoffs: str | None
) -> MatchResults:
    """With the payoffs that the option `payoffs` gives to a seat that has none."""
    returns = results.returns
    is_unknown = np.isnan(returns)
    if len(columns.payoffs) != 1 or returns.shape[1] == 1:
        is_implied = payoffs == "zero-sum" and not columns.payoffs and returns.shape[1] == 2
        if payoffs is not None and not is_implied:
            raise RBRError(
                f"the table tells every seat's payoff, so leave {option('payoffs', ...)} out"
            )
        return results
    known = returns[~is_unknown]
    if payoffs is None and _are_chess_points(table.titles[columns.results[0]], known):
        payoffs = "zero-sum"
        results = results._replace(bounds=results.bounds or (0.0, 1.0))
    if payoffs is None and not is_unknown.any():
        return results
    if payoffs not in ("zero-sum", "common"):
        raise RBRError(
            "there is one payoff a match, so say what the other seat earns with "
            f"{option('payoffs', 'zero-sum')} or {option('payoffs', 'common')}; or if it only "
            f"tells who won, give {option('codes', ...)}"
        )
    total = _total(known, results.bounds) if payoffs == "zero-sum" else None
    implied = returns[:, ::-1] if total is None else total - returns[:, ::-1]
    if (np.abs(returns - implied) > 1e-9).any():
        raise RBRError(
            f"the two rows of a match give payoffs that are not {payoffs}; leave "
            f"{option('payoffs', ...)} out"
        )
    other = "the same" if total is None else f"{total:g} minus that"
    how = f"{results.how}, and the other seat {other}"
    return MatchResults(np.where(is_unknown, implied, returns), how, results.bounds, total)


def _are_chess_points(title: str, payoffs: Floats) -> bool:
    """Whether a column such as `result` holds 1 for a win, a half for a draw, and 0."""
    values = set(np.unique(payoffs).tolist())
    return names_an_outcome(title) and 0.5 in values and values <= {0, 0.5, 1}


def _total(payoffs: Floats, bounds: Bounds) -> float:
    """What the two seats share under `zero-sum`. Scores from 0 to 1 share 1."""
    if bounds is not None:
        return sum(bounds)
    return float(payoffs.min() >= 0 and payoffs.max() <= 1)
