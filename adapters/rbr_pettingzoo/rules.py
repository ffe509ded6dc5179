"""A turn-based environment as rules that can be walked. Each position is a copy of its own.

A copy would foresee the environment's chance and see all that it hides. So it must have neither,
which is checked on a sample.
"""

import pickle
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium.spaces import Discrete
from pettingzoo import AECEnv

from rbr_agents.plugin import LEAF, Rules, blaming, global_randomness_kept
from rbr_pettingzoo.copying import exact_copy, private_copy
from rbr_pettingzoo.stepping import Stepper, Turn

# PettingZoo has no field for payoff bounds. These of its own games pay 1, 0 or -1 at the end.
BOARD_GAMES = "tictactoe", "connect_four", "chess", "go"
SAMPLED_GAMES = 4
SAMPLED_MOVES = 12


@dataclass(frozen=True, eq=False)
class Position:
    """`earned` and `history` count from where the walk began."""

    env: Any
    earned: tuple[float, ...]
    history: tuple[int, ...] = ()

    @cached_property
    def turn(self) -> Turn:
        agent = self.env.agent_selection
        return Turn(self.env.observe(agent), self.env.infos.get(agent))


class TurnRules(Rules):
    """`stated_bounds` are on the rewards that are still to come."""

    framework = "pettingzoo"
    perfect_information = True
    most_nodes = 100_000
    most_nodes_a_turn = 5_000

    def __init__(self, env: Any) -> None:
        self._stepper = Stepper(private_copy(env))
        self._stepper.reset(0)
        self._seats = {agent: seat for seat, agent in enumerate(self._stepper.agents)}
        self.agents, base = tuple(map(str, self._seats)), type(env.unwrapped)
        self.name = f"pettingzoo:{getattr(env, 'metadata', {}).get('name', base.__name__)}"
        modules = tuple(f"pettingzoo.classic.{game}." for game in BOARD_GAMES)
        self.stated_bounds = (-1.0, 1.0) if base.__module__.startswith(modules) else None

    def start(self) -> Position:
        return self.position_of(self._stepper.env)

    def position_of(self, env: Any) -> Position:
        return Position(private_copy(env), (0.0,) * len(self.agents))

    def options(self, position: Position) -> tuple[int, Sequence[Any]]:
        if not _live(env := position.env):
            return LEAF, ()
        space, mask = env.action_space(env.agent_selection), position.turn.mask
        legal = np.arange(space.n) if mask is None else np.flatnonzero(mask)
        return self._seats[env.agent_selection], (legal + space.start).tolist()

    def after(self, position: Position, move: Any) -> Position:
        env = exact_copy(position.env)
        env.step(move)
        rewards = [float(env.rewards.get(agent, 0)) for agent in self._seats]
        while (live := _live(env)) and env.agent_selection not in live:
            env.step(None)
        return Position(
            env, tuple(np.add(position.earned, rewards).tolist()), (*position.history, move)
        )

    def payoffs(self, position: Position) -> Sequence[Any]:
        return position.earned

    def state(self, position: Position, seat: int) -> str:
        return f"after {', '.join(map(str, position.history)) or 'nothing'}"

    def bounds(self, position: Position) -> tuple[Sequence[float], Sequence[float]]:
        lows, highs = np.add(super().bounds(position), position.earned).tolist()
        return lows, highs

    def hides_nothing(self) -> bool:
        """Whether play is the same under two seeds, and each mover sees what was just done."""
        rng = random.Random(0)
        for seed in range(1, SAMPLED_GAMES + 1):
            (other := Stepper(private_copy(self._stepper.env))).reset(seed)
            ours, theirs = self.start(), self.position_of(other.env)
            for _ in range(SAMPLED_MOVES):
                if self._view(ours) != self._view(theirs):
                    return False
                if not (moves := list(self.options(ours)[1])):
                    break
                tried = rng.sample(moves, min(len(moves), 2))
                theirs, (ours, *rest) = (
                    self.after(theirs, tried[0]),
                    [self.after(ours, m) for m in tried],
                )
                if rest and _live(ours.env) and self._view(ours) == self._view(rest[0]):
                    return False
        return True

    def _view(self, position: Position) -> tuple[Any, ...]:
        seen = pickle.dumps(position.turn.observation) if _live(position.env) else None
        return self.options(position), position.earned, seen


def turn_rules(env: Any) -> TurnRules | None:
    """None unless the environment is a game of turns and perfect information."""
    if not isinstance(env, AECEnv):
        return None
    with global_randomness_kept(), blaming("the environment failed while it was being sampled"):
        if not all(isinstance(env.action_space(agent), Discrete) for agent in env.possible_agents):
            return None
        spaces = getattr(env.unwrapped, "reward_spaces", {})
        if type(env.unwrapped).__module__.startswith("rbr_") or any(
            s.shape for s in spaces.values()
        ):
            return None  # One of our own exports, or rewards that are vectors.
        rules = TurnRules(env)
        return rules if rules.hides_nothing() else None


def _live(env: Any) -> list[Any]:
    return [a for a in env.agents if not (env.terminations.get(a) or env.truncations.get(a))]
