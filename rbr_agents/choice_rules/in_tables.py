"""Choice rules in a game in normal form."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats
from rbr_agents.games.dominance import Actions, Scene, rows_against
from rbr_agents.games.game import Game, utility_of
from rbr_agents.games.payoffs import Payoffs


def favourites(rule: str, game: Game, seat: int, scene: Scene) -> Actions:
    """Those of `scene[seat]` that a sharp rule likes best. Each is played equally often."""
    options = scene[seat]
    preference = game.preferences[game.agents[seat]]
    utility = utility_of(game, game.agents[seat], f'the rule "{rule}"')
    if rule == "best_response" and preference.cells_are_uneven:
        # The totals are not equally likely, and their probabilities are only known as floats.
        return options[utility.best(scores(rule, game, seat, scene))]
    table = utility.values if rule == "best_response" else utility.keys
    rows = rows_against(table, *preference.core_scene(seat, scene))[options]
    tolerance = utility.tolerance
    if rule == "maximin":
        marks = rows.min(axis=1)
    elif rule == "optimistic":
        marks = rows.max(axis=1)
    else:
        marks, tolerance = _totals(rows, tolerance)
    least = marks.max()
    if tolerance:  # Subtracting even 0.0 would round an exact number.
        least = least - tolerance
    return options[np.flatnonzero(marks >= least)]


def scores(rule: str, game: Game, seat: int, scene: Scene) -> Floats:
    """The worst, best or mean payoff of each of `scene[seat]`, rounded to floats."""
    preference = game.preferences[game.agents[seat]]
    utility = utility_of(game, game.agents[seat], f'the rule "{rule}"')
    if rule == "best_response" and preference.cells_are_uneven:
        # Seats that share a set share one array, which is how a large game sees that they do.
        even = {
            id(left): np.bincount(left, minlength=size) / len(left)
            for left, size in zip(scene, game.shape, strict=True)
        }
        plays = [even[id(left)] for left in scene]
        return game.expected_payoffs(seat, plays)[scene[seat]]
    rows = rows_against(utility.floats, *preference.core_scene(seat, scene))[scene[seat]]
    if rule == "best_response":
        return np.asarray((rows / rows.shape[1]).sum(axis=1))
    if rule == "maximin":
        return np.asarray(rows.min(axis=1))
    return np.asarray(rows.max(axis=1))


def expected(game: Game, plays: Sequence[Floats]) -> list[Floats]:
    """What each action of each seat earns. Seats that are alike get one and the same array."""
    made: dict[Hashable, Floats] = {}
    payoffs = []
    for seat, preference in enumerate(game.preferences.values()):
        key = (id(preference), id(plays[seat])) if preference.anonymous else seat
        if key not in made:
            made[key] = game.expected_payoffs(seat, plays)
        payoffs.append(made[key])
    return payoffs


def liking(behind: Floats, precision: float | None, low: Payoffs, high: Payoffs) -> Floats:
    """Unscaled chances, from how far each score is `behind` the best, and the payoffs' range."""
    if precision is None:
        rounding = max(low.tolerance, 1e-11 * low.largest)
        return np.asarray(behind <= rounding, dtype=float)
    # Halves cannot overflow where the whole range would.
    half_range = high.extremes[1] / 2 - low.extremes[0] / 2
    return np.exp(-precision * (behind / 2 / (half_range or 1)))


def by_scores(
    game: Game, seat: int, options: Actions, marks: Floats, precision: float | None
) -> Floats:
    """The chance of each of a seat's actions, given the scores of its options."""
    utility = utility_of(game, game.agents[seat], "a rule with numbers")
    weights = liking(marks.max() - marks, precision, utility, utility)
    return np.asarray(np.bincount(options, weights, game.shape[seat]) / weights.sum())


def _totals(rows: NDArray[Any], tolerance: float) -> tuple[NDArray[Any], float]:
    """Row sums up to a common scale, without overflow, and the tolerance on that scale."""
    count = rows.shape[1]
    if rows.dtype.kind == "f":
        scale = 2.0 ** -count.bit_length()  # A power of two adds no rounding.
        return (rows * scale).sum(axis=1), tolerance * count * scale
    if rows.dtype != object:
        largest = max(int(rows.max()), -int(rows.min()))
        if largest * count >= 2**63:
            rows = rows.astype(object)
    return rows.sum(axis=1), 0.0
