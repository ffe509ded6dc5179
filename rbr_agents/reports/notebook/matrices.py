"""The payoffs of a game in normal form, as far as they fit a screen."""

from collections.abc import Sequence

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.errors import RBRError
from rbr_agents.games.game import Game
from rbr_agents.games.interval import Interval
from rbr_agents.games.preferences import Utility
from rbr_agents.reports.notebook.view import FEWEST_DIGITS, GAP, Matrix, MatrixLine, number

MOST_ACTIONS = 13, 11
# Long cells leave room for fewer columns.
CHARACTERS_A_ROW = 120
MOST_DIGITS = 10
NO_NUMBER = "-"


def matrix(game: Game, dropped_in: Sequence[Indices]) -> Matrix:
    """A game of two seats. `dropped_in` has for each the round that drops each action, or 0."""
    most_rows, most_columns = MOST_ACTIONS
    rows = _chosen(dropped_in[0], most_rows)
    columns = _chosen(dropped_in[1], most_columns)
    cells = _cells(game, rows, columns)
    widest = max(len(cell) for row in cells for cell in row)
    if len(columns) * widest > CHARACTERS_A_ROW:
        columns = _chosen(dropped_in[1], max(CHARACTERS_A_ROW // widest, 3))
        cells = _cells(game, rows, columns)
    row_labels, column_labels = game.actions.values()
    return Matrix(
        game.agents,
        _lines(rows, row_labels, dropped_in[0]),
        _lines(columns, column_labels, dropped_in[1]),
        cells,
    )


def payoff_texts(game: Game, outcome: Sequence[int], digits: int = FEWEST_DIGITS) -> list[str]:
    """Each seat's payoff at one outcome: a number, several in brackets, an interval or a dash."""
    try:
        by_seat = game.payoffs_at(outcome)
    except RBRError:  # An exact payoff is beyond the range of floats.
        return [NO_NUMBER] * len(outcome)
    texts = []
    for seat, preference in enumerate(game.preferences.values()):
        payoffs = [float(payoff) for payoff in by_seat[seat]]
        if isinstance(preference.core, Utility) and _is_noise(payoffs[0], preference.core):
            payoffs = [0.0]  # Rather than rounding noise, such as 5.551e-17.
        numbers = [number(payoff, digits) for payoff in payoffs]
        if isinstance(preference.core, Interval):
            cell = preference.core_cells(seat, list(map(np.asarray, outcome)))
            texts.append(f"{preference.core.low[cell]:z.3g} to {preference.core.high[cell]:z.3g}")
        elif len(numbers) > 1:
            texts.append(f"({', '.join(numbers)})")
        else:
            texts.append("".join(numbers) or NO_NUMBER)
    return texts


def _is_noise(payoff: float, utility: Utility) -> bool:
    """Whether it is tiny and ties with 0."""
    return abs(payoff) <= min(utility.objectives[0].tolerance, 10**-MOST_DIGITS)


def _chosen(dropped_in: Indices, most: int) -> list[int | None]:
    """The actions to show, in order, with None for each run of those that are left out.

    Where not all fit, they are the kept ones at both ends, and the dropped ones nearest to those.
    """
    kept = np.flatnonzero(dropped_in == 0)
    dropped = np.flatnonzero(dropped_in)
    kept_count = min(len(kept), most - min(len(dropped), most // 4))
    at_end = kept_count // 3
    shown = [*kept[: kept_count - at_end], *kept[len(kept) - at_end :]]
    distances = np.abs(dropped[:, None] - shown).min(axis=1)
    shown += list(dropped[np.argsort(distances, kind="stable")[: most - kept_count]])
    places: list[int | None] = []
    expected = 0
    for action in sorted(map(int, shown)):
        if action > expected:
            places.append(None)
        places.append(action)
        expected = action + 1
    if expected < len(dropped_in):
        places.append(None)
    return places


def _cells(game: Game, rows: list[int | None], columns: list[int | None]) -> list[list[str]]:
    digits = _digits(game, rows, columns)

    def cell(row: int | None, column: int | None) -> str:
        if row is None or column is None:
            return GAP
        return ", ".join(payoff_texts(game, (row, column), digits))

    return [[cell(row, column) for column in columns] for row in rows]


def _digits(game: Game, rows: list[int | None], columns: list[int | None]) -> int:
    """The fewest that tell apart the payoffs among which a seat chooses."""
    outcomes = [(row, column) for row in rows for column in columns]

    def differences(digits: int) -> int:
        seen = set()
        for row, column in outcomes:
            if row is not None and column is not None:
                first, second = payoff_texts(game, (row, column), digits)
                seen |= {(0, column, first), (1, row, second)}
        return len(seen)

    most = differences(MOST_DIGITS)
    enough = (digits for digits in range(FEWEST_DIGITS, MOST_DIGITS) if differences(digits) >= most)
    return next(enough, MOST_DIGITS)


def _lines(
    places: list[int | None], labels: Sequence[str], rounds: Indices
) -> list[MatrixLine | None]:
    return [
        None if place is None else MatrixLine(labels[place], int(rounds[place])) for place in places
    ]
