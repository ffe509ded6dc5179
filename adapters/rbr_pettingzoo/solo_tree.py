"""One seat of a tree as a Gymnasium environment, with the others filled from a population."""

import os
from collections.abc import Iterable
from typing import Any, cast

import gymnasium
import numpy as np

from rbr_agents import RBRError, Tree
from rbr_agents.plugin import Beliefs, Population, Seed, distinct_names, meet, seat_number
from rbr_pettingzoo.masks import MaskedDiscrete
from rbr_pettingzoo.policy import RBRPolicy
from rbr_pettingzoo.tree_env import TreeEnv


class SoloTreeEnv(gymnasium.Env[Any, Any]):
    """A step is one of the seat's moves. `action_masks()` and the info give the legal ones.

    An episode that ends before the seat has moved still takes one step, with any action, to pay it.
    """

    def __init__(
        self,
        game: Tree,
        population: Beliefs | Population,
        seats: Iterable[object],
        seed: Seed,
        one_hot: bool,
    ) -> None:
        names = distinct_names(seats if isinstance(seats, str) else map(str, seats), "seat")
        filled = [game.agents[seat_number(name, game.agents)] for name in names]
        if len(left := [agent for agent in game.agents if agent not in filled]) != 1:
            raise RBRError(
                "on a tree, populate fills all seats but one; for more, put an RBRPolicy in each "
                "filled seat of rbr_pettingzoo.env(game)"
            )
        self.seat, self._env = left[0], TreeEnv(game, one_hot=one_hot)
        self.opponents = {agent: RBRPolicy(game, agent, population, seed=seed) for agent in filled}
        self.observation_space = self._env.observation_space(self.seat)["observation"]
        space = self._env.action_space(self.seat)
        self.action_space = MaskedDiscrete(space, np.ones(space.n, dtype=bool))
        self._seed = seed if isinstance(seed, int) else None
        self._unseeded, self._running = seed is None, False

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self._unseeded &= seed is None
        # Without any seed each episode draws afresh, so copies do not repeat each other.
        fresh = int.from_bytes(os.urandom(8)) if self._unseeded else seed
        self._env.reset(self._seed if fresh is None else fresh)
        self._seed, self._running = None, True
        meet([policy.agent for policy in self.opponents.values()], fresh)
        return self._next_turn()

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        if not self._running:
            raise RBRError("no episode is running; call reset first")
        if not self._env.terminations[self.seat]:
            self._env.step(action)
        observation, info = self._next_turn()
        self._running = not self._env.terminations[self.seat]
        return observation, self._env.rewards[self.seat], not self._running, False, info

    def action_masks(self) -> Any:
        """Which actions are legal now."""
        return cast(MaskedDiscrete, self.action_space).legal.copy()

    def _next_turn(self) -> tuple[Any, dict[str, Any]]:
        env = self._env
        while not env.terminations[self.seat] and env.agent_selection != self.seat:
            env.step(self.opponents[env.agent_selection](env.observe(env.agent_selection)))
        seen = env.observe(self.seat)
        mask = seen["action_mask"] | env.terminations[self.seat]
        cast(MaskedDiscrete, self.action_space).legal = mask.astype(bool)
        return seen["observation"], {"action_mask": mask}
