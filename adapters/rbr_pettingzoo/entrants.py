"""The player of a strategy, as a function from a seed to a policy that is ready for an episode."""

import copy
import random
from typing import Any

import numpy as np
from gymnasium.spaces import Discrete

from rbr_agents import AgentType, RBRError
from rbr_agents.plugin import is_our_baseline, shown
from rbr_pettingzoo.players.factories import Act, Factory, factory_of
from rbr_pettingzoo.populating.policy import RBRPolicy
from rbr_pettingzoo.stepping.steppers import AgentView


class PolicyEntrant:
    """An `Entrant`. It can also make its policy for another copy of the environment."""

    def __init__(self, factory: Factory, env: Any, agent: Any) -> None:
        self._factory = factory
        self._env = env
        self._agent = agent

    def __call__(self, seed: int) -> Act:
        return self._factory(self._env, self._agent, seed)

    def in_copy(self, env: Any, seed: int) -> Act:
        """The policy for an episode of `env`."""
        return self._factory(env, self._agent, seed)


def entrant_for(player: Any, env: Any, agent: Any) -> PolicyEntrant:
    """From `random`, a baseline's name, or whatever else may stand for a PettingZoo player."""
    if not isinstance(player, str):
        return PolicyEntrant(factory_of(player), env, agent)
    if player.strip() == "random":
        return PolicyEntrant(_random_policy, env, agent)
    if is_our_baseline(player):
        return PolicyEntrant(_baseline(player, env, agent), env, agent)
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


def _baseline(text: str, env: Any, agent: Any) -> Factory:
    """These need the whole game, which is worked out once."""
    solved = RBRPolicy(env, agent, [AgentType(text, strategy=text)])

    def make(env: Any, agent: Any, seed: int | None) -> Act:
        policy = copy.copy(solved)
        policy.agent = copy.copy(solved.agent)
        policy.reset(seed)
        return lambda turn: policy(turn.observation)

    return make
