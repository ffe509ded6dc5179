"""The strategies of an arena that are ours: `random`, our baselines, and types."""

import copy
import random
from typing import Any

import numpy as np
from gymnasium.spaces import Discrete

from rbr_agents import AgentType, RBRError
from rbr_agents.plugin import is_our_baseline, shown
from rbr_pettingzoo.players.factories import Act, Factory, FunctionPolicy
from rbr_pettingzoo.populating.policy import RBRPolicy, twin_of
from rbr_pettingzoo.stepping.steppers import AgentView


def baseline(text: str, env: Any, agent: Any) -> Factory:
    """The factory that a text names."""
    if text.strip() == "random":
        return _random_policy
    if is_our_baseline(text):
        return factory_for_type(AgentType(text, strategy=text), env, agent)
    raise RBRError(
        f"unknown player {shown(text)}; in PettingZoo give random, a baseline such as "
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


def factory_for_type(agent_type: AgentType, env: Any, agent: Any) -> Factory:
    """A type needs the game, which is worked out once. Each episode has a member of its own."""
    first = RBRPolicy(env, agent, [agent_type])

    def make(env: Any, agent: Any, seed: int | None) -> Act:
        policy = twin_of(first, env, seed)
        if policy.agent.policy.learns:
            return FunctionPolicy(policy)
        return lambda turn: policy(turn.observation)  # It has no use for the rounds.

    return make
