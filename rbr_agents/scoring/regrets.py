"""What each move loses beside the best response to partners whose play is known.

The best payoff minus the regrets of the moves made has the same mean as the payoff itself, and
leaves out the luck of the partners' own draws.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.policies import Policy
from rbr_agents.array_types import Floats
from rbr_agents.choice_rules.regrets import Regrets
from rbr_agents.forms import solved_form_of
from rbr_agents.games.game import Game
from rbr_agents.scoring.tasks import Task


def believers_of(task: Task) -> dict[int, Policy]:
    """The partners of a generated game, where each type has a graph and is named after its seat."""
    partners: dict[int, Policy] = {}
    for agent_type in task.population:
        seat = task.game.agents.index(agent_type.name)
        graph: Any = agent_type.beliefs
        partners[seat] = BeliefPolicy(task.game, seat, graph)
    return partners


def plan_of(policy: Policy) -> Floats:
    """A policy's play, as `Game.plan` gives it."""
    return policy.game.plan(policy.seat, policy.probabilities)


def regrets_against(game: Game, seat: int, partners_plans: Mapping[int, Floats]) -> Regrets:
    """A seat's regrets, given each other seat's plan."""
    ignored = np.ones(game.option_counts[seat])
    plans = [partners_plans.get(other, ignored) for other in range(len(game.agents))]
    return solved_form_of(game).regrets(seat, plans)
