"""Someone's policy in an episode that we run."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rbr_agents import Game, RBRError, Tree
from rbr_agents.plugin import shown
from rbr_pettingzoo.export import GameEnv
from rbr_pettingzoo.tree_env import TreeEnv


class PolicyContestant:
    """The policy sees what it would in `parallel_env(game)`, or on a tree in `env(game)`."""

    def __init__(self, factory: Callable[..., Any], game: Game, seat: str, rounds: int) -> None:
        self._env = TreeEnv(game) if isinstance(game, Tree) else GameEnv(game, rounds)
        self._env.reset()
        self._policy, self._seat = factory(self._env, seat), seat

    def act(self, path: Sequence[int], state: str | None) -> object:
        if isinstance(env := self._env, GameEnv):
            return np.asarray(self._policy(env.state())).item()
        env.arrive(env.rules.follow(path))
        action, legal = self._policy(env.observe(self._seat)), env.legal(self._seat)
        if np.size(action) != 1 or np.asarray(action).item() not in legal:
            raise RBRError(f"its action must be one of {legal}, not {shown(action)}")
        return legal.index(np.asarray(action).item())

    def observe(self, actions: Sequence[int]) -> None:
        played = dict(zip(self._env.possible_agents, actions, strict=True))
        self._env.step(played)
        if hasattr(self._policy, "observe"):
            self._policy.observe(played)
