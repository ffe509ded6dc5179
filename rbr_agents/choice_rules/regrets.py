"""What each action or move loses beside the best response to the other seats' plans."""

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


def regrets_in_table(game: Game, seat: int, plans: Sequence[Floats]) -> Regrets:
    """Each action loses what it earns less than the best."""
    values = np.array(game.expected_payoffs(seat, plans), dtype=float)
    return Regrets(float(values.max()), float(values.mean()), values.max() - values)


def regrets_on_tree(tree: Tree, seat: int, plans: Sequence[Floats]) -> Regrets:
    """Each move loses what it earns less than the best at its state, with best play afterwards."""
    values = np.array(tree.expected_payoffs(seat, plans), dtype=float)
    states = tree.states[seat]
    even_play = states.uniform(np.arange(states.size))
    uniform = float(tree.plan(seat, even_play) @ values)

    # The chance that the partners and chance let play come to each leaf, and to each sequence.
    leaf_chances = tree.nodes.reach[tree.nodes.leaves]
    for other, plan in enumerate(plans):
        if other != seat:
            leaf_chances = leaf_chances * plan[tree.leaf_sequences[other]]
    reach = np.bincount(tree.leaf_sequences[seat], leaf_chances, states.size)

    # Backward induction: a state hands its best value, and its chance, to the move before it.
    for state in reversed(range(len(states.names))):
        span = states.span(state)
        before = states.before[state]
        values[before] += values[span].max()
        reach[before] += reach[span.start]
    lost = (states.each(np.maximum, values) - values) / np.where(reach > 0, reach, 1)
    return Regrets(float(values[0]), uniform, lost)
