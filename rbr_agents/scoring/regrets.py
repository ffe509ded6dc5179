"""What each move loses beside the best response to partners whose play is known.

The best payoff minus the regrets of the moves made has the same mean as the payoff itself, and
leaves out the luck of the partners' own draws.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree


class Regrets(NamedTuple):
    """`best` and `uniform` are expected payoffs. `lost` has a number an action, or a sequence."""

    best: float
    uniform: float
    lost: Floats


def regrets(game: Game, seat: int, plans: Sequence[Floats]) -> Regrets:
    """`plans` has everyone's play as `Game.plan` gives it. The seat's own is ignored."""
    values = np.array(game.expected_payoffs(seat, plans), dtype=float)
    if not isinstance(game, Tree):
        return Regrets(float(values.max()), float(values.mean()), values.max() - values)
    own = game.states[seat]
    uniform = float(game.plan(seat, own.uniform(np.arange(own.size))) @ values)
    chances = game.nodes.reach[game.nodes.leaves]
    for other in set(range(len(plans))) - {seat}:
        chances = chances * plans[other][game.leaf_sequences[other]]
    reach = np.bincount(game.leaf_sequences[seat], chances, own.size)
    # Backward induction: a state hands its best value, and its chance, to the move before it.
    for state in reversed(range(len(own.names))):
        span, before = own.span(state), own.before[state]
        values[before] += values[span].max()
        reach[before] += reach[span.start]
    lost = (own.each(np.maximum, values) - values) / np.where(reach > 0, reach, 1)
    return Regrets(float(values[0]), uniform, lost)
