"""The strategies of an arena that are ours: `random`, our baselines, and types."""

import copy
import random
from typing import Any

import numpy as np
from gymnasium.spaces import Discrete

from rbr_agents import AgentType, RBRError
from rbr_agents.plugin import is_our_baseline, shown
from rbr_pettingzoo.players.driver import PolicyDriver
from rbr_pettingzoo.players.factories import Act, FunctionPolicy
from rbr_pettingzoo.populating.policy import RBRPolicy, twin_of
from rbr_pettingzoo.stepping.steppers import AgentView


def our_driver(player: AgentType | str, env: Any, agent: Any) -> PolicyDriver:
    """The driver of a type, or of the baseline that a text names."""
    if isinstance(player, AgentType):
        return _driver_of_type(player, env, agent)
    if player.strip() == "random":
        return PolicyDriver(_random_policy, None, env, agent)
    if is_our_baseline(player):
        return _driver_of_type(AgentType(player, strategy=player), env, agent)
    raise RBRError(
        f"unknown player {shown(player)}; in PettingZoo give random, a baseline such as "
        "level(k=1), or the module:name of a factory or a model"
    )


def _random_policy(env: Any, agent: Any, seed: int | None) -> Act:
    """Uniform among the actions that the mask allows, or else the space's own sample."""
    space = env.action_space(agent)
    if isinstance(space, Discrete):
        rng = random.Random(seed)

        def act(turn: AgentView) -> int:
            places = range(int(space.n)) if turn.mask is None else np.flatnonzero(turn.mask)
            return int(space.start + places[rng.randrange(len(places))])

        return act
    space = copy.deepcopy(space)
    space.seed(seed)
    return lambda turn: space.sample(turn.mask)


def _driver_of_type(agent_type: AgentType, env: Any, agent: Any) -> PolicyDriver:
    """A type needs the game, which is worked out once. Each episode has a member of its own."""
    first = RBRPolicy(env, agent, [agent_type])

    def make(env: Any, agent: Any, seed: int | None) -> Act:
        policy = twin_of(first, env, seed)
        if policy.agent.policy.learns:
            return FunctionPolicy(policy)
        return lambda turn: policy(turn.observation)  # It has no use for the rounds.

    return PolicyDriver(make, first.agent.policy.description, env, agent)
