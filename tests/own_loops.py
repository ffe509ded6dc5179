"""What a player earns in its own framework's loop, and what it earns at each of our entry points.

It always takes the first seat, against an opponent that plays uniformly at random.
"""

import copy
import random
from typing import ClassVar

import numpy as np
import pyspiel
from gymnasium.spaces import Box, Discrete
from open_spiel.python import rl_environment
from open_spiel.python.algorithms.evaluate_bots import evaluate_bots
from open_spiel.python.bots.uniform_random import UniformRandomBot
from pettingzoo import ParallelEnv

import rbr_agents as rbr
from rbr_pettingzoo import populate


class Echo(ParallelEnv):
    """Each agent is shown a bit. The first wins 1 by repeating it, and otherwise loses 1."""

    metadata: ClassVar = {"name": "echo"}
    possible_agents: ClassVar = ["a", "b"]
    render_mode = None

    def __init__(self, shape=(1,), low=0, high=1, dtype=np.float32):
        self.bits = 2
        self.shown = Box(low, high, shape, dtype)
        self.choices = {agent: Discrete(2) for agent in self.possible_agents}
        self.rng = np.random.default_rng(0)

    def observation_space(self, agent):
        return self.shown

    def action_space(self, agent):
        return self.choices[agent]

    def reset(self, seed=None, options=None):
        if seed is not None:
            self.rng = np.random.default_rng(seed)
        self.agents = list(self.possible_agents)
        self.bit = int(self.rng.integers(self.bits))
        return self._both(self.shown.high if self.bit else self.shown.low), self._both({})

    def step(self, actions):
        self.agents = []
        won = 1.0 if actions["a"] == self.bit else -1.0
        ends = self._both(True), self._both(False)
        return self._both(self.shown.low), {"a": won, "b": -won}, *ends, self._both({})

    def _both(self, value):
        return dict.fromkeys(self.possible_agents, value)


def in_parallel_env(env, act, episodes):
    total = 0
    for seed in range(episodes):
        observations, _ = env.reset(seed=seed)
        total += env.step({"a": act(observations["a"]), "b": seed % 2})[1]["a"]
    return total / episodes


def in_gymnasium(env, predict, episodes):
    """For a masked model in an environment that pays at its end."""
    total = 0
    for _ in range(episodes):
        observation, _ = env.reset()
        is_over = False
        while not is_over:
            observation, reward, is_over, _, _ = env.step(
                predict(observation, env.action_masks())[0]
            )
        total += reward
    return total / episodes


def in_compiled_loop(game, make_bot, episodes):
    def play(seed):
        bots = [make_bot(game, 0), pyspiel.make_uniform_random_bot(1, seed)]
        return pyspiel.evaluate_bots(game.new_initial_state(), bots, seed + episodes)[0]

    return np.mean([play(seed) for seed in range(episodes)])


def in_python_loop(game, make_bot, episodes):
    rng = np.random.RandomState(0)
    bots = [make_bot(game, 0), UniformRandomBot(1, rng)]
    return np.mean([evaluate_bots(game.new_initial_state(), bots, rng)[0] for _ in range(episodes)])


def in_rl_environment(env, act, episodes, end=lambda step: None):
    """`act` gives the action for a time step, and `end` is shown each last one."""
    rng = random.Random(0)
    env.seed(0)
    total = 0
    for _ in range(episodes):
        step = env.reset()
        while not step.last():
            legal = step.observations["legal_actions"]
            movers = [0, 1] if step.is_simultaneous_move() else [step.current_player()]
            step = env.step([rng.choice(legal[1]) if mover else act(step) for mover in movers])
            total += step.rewards[0]
        end(step)
    return total / max(episodes, 1)


def trained(agent, game, episodes, **settings):
    """Train an agent in place, and give the environment that it knows."""
    np.random.seed(0)  # noqa: NPY002  OpenSpiel's agents draw from the global generator.
    env = rl_environment.Environment(game, **settings)
    in_rl_environment(env, lambda step: agent.step(step).action, episodes, agent.step)
    return env


def _agents(game):
    if isinstance(game, pyspiel.Game):
        return "player_0", "player_1"
    return game.possible_agents if isinstance(game, Echo) else game.agents


def _convertible(game):
    """A table has one action for all observations, so there the bit is always 0."""
    if isinstance(game, Echo):
        game = copy.deepcopy(game)
        game.bits = 1
    return game


def _scenario(game, player, framework, episodes, **keys):
    first, second = _agents(game)
    types = [
        rbr.AgentType("player", agent=player, framework=framework, seats=[first]),
        rbr.AgentType("other", strategy="random", seats=[second]),
    ]
    return rbr.Scenario(_convertible(game), types, episodes=episodes, **keys)


def by_run(game, player, framework, episodes):
    return rbr.run(_scenario(game, player, framework, episodes)).types["player"].mean_payoff


def by_tournament(game, player, framework, episodes):
    return rbr.tournament(_scenario(game, player, framework, episodes)).scores["player"].mean_payoff


def by_simulate(game, player, framework, episodes):
    scenario = _scenario(game, player, framework, 10_000, individuals=10)
    frame = rbr.simulate(scenario, steps=max(episodes // 10, 3)).to_frame()
    return frame[frame.type == "player"].mean_payoff.mean()


def by_score(game, player, framework, episodes):
    against = rbr.AgentType("other", strategy="random")
    game = _convertible(game)
    result = rbr.score(
        player, framework=framework, game=game, seat=0, against=against, episodes=episodes
    )
    return result.to_frame().mean_payoff.item()


def _league(game, player, episodes):
    first, second = _agents(game)
    strategies = {first: {"player": player}, second: {"other": "random"}}
    return rbr.empirical_game(game, strategies, episodes=episodes, bounds=(-9, 9))


def by_empirical_game(game, player, framework, episodes):
    """With one strategy a seat nothing is undecided, so it is a run that plays all the episodes."""
    league = _league(game, player, 16)
    types = [rbr.AgentType(seat, "irrational", seats=[seat]) for seat in league.agents]
    return rbr.run(rbr.Scenario(league, types, episodes=episodes)).types[types[0].name].mean_payoff


def by_score_in_a_league(game, player, framework, episodes):
    return by_score(_league(game, "random", 16), player, framework, episodes)


def by_run_in_a_league(game, player, framework, episodes):
    return by_run(_league(game, "random", 16), player, framework, episodes)


def by_populate(game, player, framework, episodes):
    """The games are zero-sum, so the player earns what the open seat loses."""
    types = [rbr.AgentType("player", agent=player, framework=framework)]
    first = _agents(game)[0]
    env = populate(game, types, [first], seed=0, native=isinstance(game, pyspiel.Game))
    env.action_space.seed(0)
    total = 0
    for _ in range(episodes):
        env.reset()
        is_over = False
        while not is_over:
            mask = env.action_masks().astype(np.int8)
            action = env.action_space.sample(mask) if mask.any() else 0
            _, reward, terminated, truncated, _ = env.step(action)
            total -= reward
            is_over = terminated or truncated
    return total / episodes


ENTRY_POINTS = [
    by_run,
    by_tournament,
    by_simulate,
    by_score,
    by_empirical_game,
    by_score_in_a_league,
    by_run_in_a_league,
    by_populate,
]
