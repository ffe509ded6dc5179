"""An environment with some seats filled from a population, and the rest left to the user."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box, Discrete, flatten, flatten_space
from pettingzoo import AECEnv, ParallelEnv

from rbr_agents import Game, RBRError, Tree, load_game
from rbr_agents.plugin import (
    Beliefs,
    Population,
    Seed,
    distinct_names,
    flag,
    meet,
    seat_number,
    shown,
)
from rbr_pettingzoo.convert import PettingZooOrigin
from rbr_pettingzoo.copying import private_copy
from rbr_pettingzoo.export import GameEnv
from rbr_pettingzoo.masks import MaskedDiscrete
from rbr_pettingzoo.policy import RBRPolicy
from rbr_pettingzoo.solo_tree import SoloTreeEnv
from rbr_pettingzoo.stepping import Stepper, Turn

ByAgent = dict[Any, Any]


def populate(
    env: object,
    population: Beliefs | Population,
    seats: Iterable[object],
    *,
    seed: Seed = None,
    samples: int | None = None,
    one_hot: bool = False,
    max_cycles: int = 1,
) -> "PopulatedEnv | SoloEnv | SoloTreeEnv":
    """Fill some seats of an environment or a game with a new draw from a population an episode.

    Args:
        env: A stage-game environment, or anything that `load_game` takes.
        population: Beliefs, a list of `AgentType`, or a `Scenario`.
        seats: The agents to fill.
        seed: For the population. `reset(seed=...)` sets it too.
        samples: As for `load_game`.
        one_hot: Give observations as a one-hot `Box`.
        max_cycles: How often one of our games in normal form is played in an episode.

    Returns:
        A Parallel environment, or with one seat left a Gymnasium environment.

    Raises:
        RBRError: If the environment is no stage game, or no seat is left.

    Examples:
        >>> env = populate("guess(players=2,high=3)", "common", ["player_1"])
        >>> _ = env.reset(seed=0)
        >>> round(env.step(0)[1], 2)
        -0.33
    """
    game = load_game(env, samples=samples)
    if max_cycles != 1:
        if (
            isinstance(game, Tree)
            or isinstance(env, ParallelEnv | AECEnv)
            or isinstance(game.origin, PettingZooOrigin)
        ):
            raise RBRError("a tree or an environment has its own length; leave max_cycles out")
        env = GameEnv(game, max_cycles)
    if isinstance(game, Tree):
        return SoloTreeEnv(game, population, seats, seed, one_hot)
    wrapped = PopulatedEnv(env, game, population, seats, seed=seed, one_hot=one_hot)
    return SoloEnv(wrapped) if len(wrapped.possible_agents) == 1 else wrapped


class PopulatedEnv(ParallelEnv):
    """A step is one round of `env`. `opponents` holds the policy in each filled seat."""

    def __init__(
        self,
        env: Any,
        game: Game,
        population: Beliefs | Population,
        seats: Iterable[object],
        *,
        seed: Seed = None,
        one_hot: bool = False,
    ) -> None:
        self.game = game
        if not isinstance(env, AECEnv | ParallelEnv):
            origin = game.origin
            env = (
                private_copy(origin.env) if isinstance(origin, PettingZooOrigin) else GameEnv(game)
            )
        self._one_hot, self._spaces = flag(one_hot, "one_hot"), dict[Any, Any]()
        # Until it has a seed: the process in which its opponents' generators were made.
        self._unseeded_in = os.getpid() if seed is None else None
        self.metadata = {
            "name": "rbr_populated_v0",
            "render_modes": getattr(env, "metadata", {}).get("render_modes", []),
        }
        self.render_mode = getattr(env, "render_mode", None)
        self._stepper = Stepper(env)
        names = distinct_names(seats if isinstance(seats, str) else map(str, seats), "seat")
        filled = {seat_number(name, game.agents) for name in names}
        everyone = list(enumerate(self._stepper.agents))
        self.possible_agents = [agent for seat, agent in everyone if seat not in filled]
        if not self.possible_agents:
            raise RBRError("every seat is filled; leave one for yourself, or use rbr_agents.run")
        self.opponents = {
            agent: RBRPolicy(game, game.agents[seat], population, seed=seed)
            for seat, agent in everyone
            if seat in filled
        }
        self.agents: list[Any] = []

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = state
        self._unseeded_in = None if self._unseeded_in is None else 0
        if isinstance(origin := self.game.origin, PettingZooOrigin) and origin.paid:
            origin.check_copy(Stepper(private_copy(self.env)))

    @property
    def env(self) -> Any:
        return self._stepper.env

    def observation_space(self, agent: Any) -> Any:
        if not self._one_hot:
            return self.env.observation_space(agent)
        if agent not in self._spaces:
            flat: Any = flatten_space(self.env.observation_space(agent))
            self._spaces[agent] = Box(flat.low.astype(np.float32), flat.high.astype(np.float32))
        return self._spaces[agent]

    def action_space(self, agent: Any) -> Any:
        return self.env.action_space(agent)

    def reward_space(self, agent: Any) -> Any:
        return self.env.unwrapped.reward_space(agent)

    def reset(self, seed: int | None = None, options: Any = None) -> tuple[ByAgent, ByAgent]:
        self._stepper.reset(seed, options)
        self._unseeded_in = self._unseeded_in if seed is None else None
        self._part_from_copies()
        meet([policy.agent for policy in self.opponents.values()], seed)
        self.agents = self.possible_agents[:]
        return self._shown()

    def step(self, actions: Mapping[Any, Any]) -> tuple[ByAgent, ...]:
        if not self.agents:
            raise RBRError("no episode is running; call reset first")
        for agent in self.agents:
            if agent not in actions:
                raise RBRError(f"the action of {shown(agent)} is missing")
        self._part_from_copies()
        stepper = self._stepper
        joint = {**actions, **{agent: policy() for agent, policy in self.opponents.items()}}

        def choose(seat: int, turn: Turn) -> Any:
            return joint[stepper.agents[seat]]

        rewards = dict(zip(stepper.agents, stepper.play(choose), strict=True))
        for policy in self.opponents.values():
            if policy.agent.policy.learns:
                policy.observe(joint)
        observations, infos = self._shown()
        terminated, truncated = (
            {agent: bool(flags.get(agent, False)) for agent in self.agents}
            for flags in stepper.endings()
        )
        if not stepper.live_agents():  # It may say so only by emptying its agents.
            terminated = {a: terminated[a] or not truncated[a] for a in self.agents}
        own = {agent: rewards[agent] for agent in self.agents}
        self.agents = [a for a in self.agents if not (terminated[a] or truncated[a])]
        return observations, own, terminated, truncated, infos

    def render(self) -> Any:
        return self.env.render()

    def close(self) -> None:
        self.env.close()

    def _part_from_copies(self) -> None:
        """Without a seed, a copy or a forked process must not repeat the original's draws."""
        if self._unseeded_in not in (None, os.getpid()):
            self._unseeded_in = os.getpid()
            for policy in self.opponents.values():
                policy.agent.seed(None)

    def _observed(self, agent: Any, observation: Any) -> Any:
        if not self._one_hot:
            return observation
        return np.asarray(flatten(self.env.observation_space(agent), observation), np.float32)

    def _shown(self) -> tuple[ByAgent, ByAgent]:
        turns = {agent: self._stepper.turn(agent) for agent in self.agents}
        return (
            {agent: self._observed(agent, turn.observation) for agent, turn in turns.items()},
            {agent: dict(turn.info or {}) for agent, turn in turns.items()},
        )


class SoloEnv(gymnasium.Env[Any, Any]):
    """The one seat that is left, under Gymnasium's API."""

    def __init__(self, populated: PopulatedEnv) -> None:
        self.populated = populated
        (self.seat,) = populated.possible_agents
        self.opponents = populated.opponents
        self.render_mode = populated.render_mode
        self.metadata = (
            {"render_fps": 1} | dict(getattr(populated.env, "metadata", {})) | populated.metadata
        )
        self.observation_space = populated.observation_space(self.seat)
        self.action_space = space = populated.action_space(self.seat)
        origin, seat = populated.game.origin, populated.game.agents.index(str(self.seat))
        if isinstance(space, Discrete) and isinstance(origin, PettingZooOrigin):
            legal = np.isin(np.arange(space.n) + space.start, origin.moves[seat])
            self.action_space = space if legal.all() else MaskedDiscrete(space, legal)

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        observations, infos = self.populated.reset(seed, options)
        return self._observation(observations), infos[self.seat]

    def step(self, action: Any) -> tuple[Any, Any, bool, bool, dict[str, Any]]:
        if isinstance(self.action_space, MaskedDiscrete) and not self.action_space.allows(action):
            raise RBRError(
                f"the action {shown(action)} is masked; action_masks() tells which are legal"
            )
        observations, *rest = self.populated.step({self.seat: action})
        reward, terminated, truncated, info = (part[self.seat] for part in rest)
        reward = reward if np.ndim(reward) else float(reward)
        return self._observation(observations), reward, terminated, truncated, info

    def action_masks(self) -> Any:
        """Which actions of a `Discrete` space are legal."""
        space: Any = self.action_space
        return space.legal.copy() if isinstance(space, MaskedDiscrete) else np.ones(space.n, bool)

    def render(self) -> Any:
        return self.populated.render()

    def close(self) -> None:
        self.populated.close()

    def _observation(self, observations: ByAgent) -> Any:
        observation = observations[self.seat]
        if isinstance(self.observation_space, Discrete):
            return np.int64(observation)
        return observation.copy() if isinstance(observation, np.ndarray) else observation
