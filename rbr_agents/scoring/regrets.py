"""What each move loses beside the best response to partners whose play is known.

The best payoff minus the regrets of the moves made has the same mean as the payoff itself, and
leaves out the luck of the partners' own draws.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rbr_agents.agents.policies import Policy
from rbr_agents.array_types import Floats
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree


class Regrets(NamedTuple):
    """`best` and `uniform` are expected payoffs. `lost` has a number an action, or a sequence."""

    best: float
    uniform: float
    lost: Floats


def plan_of(policy: Policy) -> Floats:
    """A policy's play, as `Game.plan` gives it."""
    return policy.game.plan(policy.seat, policy.probabilities)


def regrets_against(game: Game, seat: int, partners_plans: Mapping[int, Floats]) -> Regrets:
    """A seat's regrets, given each other seat's plan."""
    ignored = np.ones(game.option_counts[seat])
    plans = [partners_plans.get(other, ignored) for other in range(len(game.agents))]
    values = np.array(game.expected_payoffs(seat, plans), dtype=float)
    if isinstance(game, Tree):
        return _on_a_tree(game, seat, plans, values)
    return Regrets(float(values.max()), float(values.mean()), values.max() - values)


def _on_a_tree(tree: Tree, seat: int, plans: Sequence[Floats], values: Floats) -> Regrets:
    """`values` has what each sequence adds to the payoff, and is overwritten."""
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
