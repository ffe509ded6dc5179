"""Small real PettingZoo environments, written as a user would write them."""

import numpy as np
from gymnasium.spaces import Discrete
from pettingzoo import ParallelEnv


class Pricing(ParallelEnv):
    """Two shops set prices 3 to 6 for some rounds. The mask forbids the price 4."""

    def __init__(self, rounds=3, noise=0.0, drift=0):
        self.metadata = {"name": "pricing_v0"}
        self.render_mode = None
        self.possible_agents = ["north", "south"]
        self.rounds, self.noise, self.drift = rounds, noise, drift
        self.steps = 0
        self.rng = np.random.default_rng()
        self._actions, self._observations = Discrete(4, start=3), Discrete(1)

    def action_space(self, agent):
        return self._actions

    def observation_space(self, agent):
        return self._observations

    def reset(self, seed=None, options=None):
        self.agents, self.round = self.possible_agents[:], 0
        if seed is not None:
            self.rng = np.random.default_rng(seed)
        return dict.fromkeys(self.agents, 0), self._infos()

    def step(self, actions):
        assert all(price in (3, 5, 6) for price in actions.values())
        north, south = actions["north"], actions["south"]
        extra = self.drift * self.round + (self.rng.normal(0, self.noise) if self.noise else 0)
        rewards = {
            "north": north * (6 - 2 * north + south) + extra,
            "south": south * (6 - 2 * south + north) + extra,
        }
        self.round += 1
        self.steps += 1
        shown = dict.fromkeys(self.agents, 0), rewards, dict.fromkeys(self.agents, False)
        ended, infos = dict.fromkeys(self.agents, self.round >= self.rounds), self._infos()
        if self.round >= self.rounds:
            self.agents = []
        return *shown, ended, infos

    def _infos(self):
        return {a: {"action_mask": np.array([1, 0, 1, 1], dtype=np.int8)} for a in self.agents}


DILEMMA = [[3, 0], [5, 1]]


class Dilemma(ParallelEnv):
    """A repeated prisoner's dilemma. Subclasses change what it shows, pays, or when it ends."""

    scale = 1

    def __init__(self, rounds=3):
        self.metadata, self.render_mode = {"name": "dilemma_v0"}, None
        self.possible_agents, self.rounds = ["a", "b"], rounds

    def action_space(self, agent):
        return Discrete(2)

    def observation_space(self, agent):
        return Discrete(1)

    def draw(self):
        return 0

    def pay(self, moves):
        return [self.scale * DILEMMA[own][other] for own, other in (moves, moves[::-1])]

    def ends(self, moves):
        return self.round >= self.rounds

    def reset(self, seed=None, options=None):
        self.agents, self.round, self.rng = ["a", "b"], 0, np.random.default_rng(seed)
        self.shown = self.draw()
        return dict.fromkeys("ab", self.shown), {"a": {}, "b": {}}

    def step(self, actions):
        self.round += 1
        moves = actions["a"], actions["b"]
        rewards, over = dict(zip("ab", self.pay(moves), strict=True)), bool(self.ends(moves))
        self.agents, self.shown = [] if over else self.agents, self.draw()
        endings = dict.fromkeys("ab", False), dict.fromkeys("ab", over)
        return dict.fromkeys("ab", self.shown), rewards, *endings, {"a": {}, "b": {}}


parallel_env = Pricing
