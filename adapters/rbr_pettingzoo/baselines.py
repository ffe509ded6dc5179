"""The strategies that a name stands for in an arena: `random`, and our own baselines."""

import copy
import random
from typing import Any

import numpy as np
from gymnasium.spaces import Discrete

from rbr_agents import AgentType, RBRError
from rbr_agents.plugin import is_our_baseline, shown
from rbr_pettingzoo.players.factories import Act, Factory
from rbr_pettingzoo.populating.policy import RBRPolicy
from rbr_pettingzoo.stepping.steppers import AgentView


def baseline(text: str, env: Any, agent: Any) -> Factory:
    """The factory that a text names."""
    if text.strip() == "random":
        return _random_policy
    if is_our_baseline(text):
        return _solved(text, env, agent)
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


def _solved(text: str, env: Any, agent: Any) -> Factory:
    """These need the whole game, which is worked out once."""
    solved = RBRPolicy(env, agent, [AgentType(text, strategy=text)])

    def make(env: Any, agent: Any, seed: int | None) -> Act:
        policy = copy.copy(solved)
        policy.agent = copy.copy(solved.agent)
        policy.reset(seed)
        return lambda turn: policy(turn.observation)

    return make
