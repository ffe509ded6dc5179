"""Strict dominance by a mixture of actions, for utilities.

By the minimax theorem, either some mixture beats an action in every column, or the action is a best
response to some belief over the columns. Cheap beliefs settle most actions, and HiGHS looks for the
mixture or the belief of the rest. What it finds is checked against the payoffs themselves. Where
exact payoffs are too close for its floats, an exact simplex decides.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats, Mask
from rbr_agents.errors import RBRError, at, shown
from rbr_agents.games.dominance import Actions, Scene
from rbr_agents.games.game import Game, utility_of
from rbr_agents.solver.simplex import winning_mixture

Mixture = dict[int, float]

# A margin on a scale of 1 that rounding in float64 cannot explain.
CLEAR = 1e-9


def dominating_mixtures(
    game: Game, seat: int, scene: Scene, suspects: Actions, rivals: Actions, named: bool = True
) -> dict[int, Mixture]:
    """A mixture of `rivals` for each of `suspects` that one dominates. Suspects are rivals too.

    Unless they must be `named`, a mixture that is only known to exist is left empty.
    """
    agent = game.agents[seat]
    payoffs = utility_of(game, agent, "mixed dominance")
    rows = game.preferences[agent].values_against(seat, scene)[rivals]
    # The doubtful rows are those of suspects that are not yet known to be a best response.
    doubtful = rivals.searchsorted(suspects)
    doubtful = doubtful[~(rows[doubtful] == rows.max(axis=0)).any(axis=1)]
    if not len(doubtful):
        return {}
    if payoffs.is_exact and (rows.dtype == object or np.abs(rows.astype(float)).max() > 2**52):
        rows = rows.astype(object)
    # Scaling a column changes no exact dominance, and gives each column the same weight in the LP.
    spread = rows.max(axis=0) - rows.min(axis=0)
    scale = spread if payoffs.is_exact else spread.max()
    scaled = np.asarray((rows - rows.max(axis=0)) / scale, dtype=np.float64)
    doubtful = doubtful[~_clear_best_responses(scaled, doubtful)]
    found: dict[int, Mixture] = {}
    for row in doubtful.tolist():
        if not named and payoffs.is_exact and _beaten_by_a_chain(rows, row):
            found[int(rivals[row])] = {}
            continue
        others = np.delete(np.arange(len(rows)), row)
        with at(f"action {shown(game.actions[agent][rivals[row]])} of {shown(agent)}"):
            weights, belief = _linear_programme(scaled[others] - scaled[row])
        gains = rows[others] - rows[row]
        if payoffs.is_exact:
            weights = _exactly(gains, weights, belief)
        elif (weights @ gains).min() <= max(payoffs.tolerance, 1e-14 * scale):
            weights = None
        if weights is not None:
            support = np.flatnonzero(weights)
            pairs = zip(rivals[others[support]].tolist(), weights[support].tolist(), strict=True)
            found[int(rivals[row])] = dict(pairs)
    return found


def _clear_best_responses(scaled: Floats, doubtful: Actions) -> Mask:
    """Which rows are clearly best against a belief that leans on their own best columns."""
    cleared = np.zeros(len(doubtful), dtype=bool)
    for sharpness in (12.0, 40.0, 4.0):
        rows = doubtful[~cleared]
        beliefs = np.exp(sharpness * scaled[rows])
        means = (beliefs / beliefs.sum(axis=1, keepdims=True)) @ scaled.T
        own_means = means[np.arange(len(rows)), rows]
        cleared[~cleared] = (means > own_means[:, None] - CLEAR).sum(axis=1) == 1
    return cleared


def _beaten_by_a_chain(rows: NDArray[Any], row: int) -> bool:
    """Whether one rival weakly dominates `row`, another does so where that one ties, and so on.

    Each with a far smaller weight than the one before, they dominate it strictly. Such weights are
    just what floats cannot find, as in the traveller's dilemma.
    """
    ahead = rows > rows[row]  # By rival and column.
    behind = np.ascontiguousarray(rows[row, :, None] > rows.T)  # By column and rival.
    tied = np.ones(rows.shape[1], dtype=bool)
    losses = behind.sum(axis=0)  # For each rival, in how many of the tied columns it is behind.
    while (won := tied & ahead[losses == 0].any(axis=0)).any():
        losses -= behind[won].sum(axis=0)
        tied &= ~won
    return not tied.any()


def _linear_programme(gains: Floats) -> tuple[Any, Floats]:
    """The mixture of rows with the largest least gain, and the belief that holds it down."""
    from scipy.optimize import linprog  # Slow to import, and pure dominance needs none of it.

    count, columns = gains.shape
    result = linprog(
        np.append(np.zeros(count), -1),
        A_ub=np.column_stack([-gains.T, np.ones(columns)]),
        b_ub=np.zeros(columns),
        A_eq=[np.append(np.ones(count), 0)],
        b_eq=[1],
        bounds=[(0, None)] * count + [(None, None)],
        method="highs",
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    if not result.success:
        raise RBRError(f"the linear programme for mixed dominance failed: {result.message}")
    weights = np.maximum(result.x[:-1], 0)
    return weights / weights.sum(), np.maximum(-result.ineqlin.marginals, 0)


def _exactly(gains: NDArray[Any], weights: Any, belief: Floats) -> Any:
    """A mixture that gains in every column exactly, or None. What HiGHS found is tried first."""

    def total(chances: Floats, table: NDArray[Any]) -> Any:
        """The rows weighted by whole numbers that are in about the proportions of `chances`."""
        support = np.flatnonzero(chances)
        parts = [Fraction(chance).limit_denominator(10**9) for chance in chances[support].tolist()]
        common = math.lcm(*(part.denominator for part in parts))
        whole = np.array([int(part * common) for part in parts], dtype=object)
        return whole @ table[support].astype(object)

    if (total(weights, gains) > 0).all():
        return weights
    if belief.max() > CLEAR and (total(belief, gains.T) <= 0).all():
        return None
    return winning_mixture(gains)
