"""A game of turns with some seats filled from a population, under the AEC API."""

import copy
import secrets
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from gymnasium.spaces import Discrete
from pettingzoo import AECEnv

from rbr_agents import RBRError
from rbr_agents.plugin import Seed, at, meet, shown
from rbr_pettingzoo.importing.rules import live_agents
from rbr_pettingzoo.populating.opponents import Populated
from rbr_pettingzoo.populating.policy import RBRPolicy
from rbr_pettingzoo.populating.running import RunningGame
from rbr_pettingzoo.stepping.steppers import AgentView


class _Exit(NamedTuple):
    """How an agent left a game that went on without it."""

    observation: Any
    info: Any
    terminated: bool
    truncated: bool


class PopulatedTurns(Populated, AECEnv):
    """A step is a move in an open seat, and all moves in filled seats up to the next open one.

    An episode that ends before any open seat has moved still takes one step, with any action, since
    a reset can neither end an episode nor pay for it.

    Args:
        running: The game.
        opponents: The policy in each filled seat.
        seed: For chance in the first episode. None says that the opponents have no seed either.
        flat: Give each observation as one vector, and its mask in the info.
    """

    def __init__(
        self, running: RunningGame, opponents: Mapping[Any, RBRPolicy], seed: Seed, flat: bool
    ) -> None:
        self.running = running
        self.opponents = opponents
        self.possible_agents = [
            agent for agent in self.env.possible_agents if agent not in opponents
        ]
        self.agents: list[Any] = []
        self.render_mode = getattr(self.env, "render_mode", None)
        self.metadata = {
            "render_modes": [],
            **getattr(self.env, "metadata", {}),
            "name": "rbr_populated_v0",
            "is_parallelizable": False,
        }
        self._flatten_for(self.possible_agents if flat else ())
        self._is_seeded = seed is not None
        self._first_seed = seed if isinstance(seed, int) else None
        self._exits: dict[Any, _Exit] = {}

    @property
    def env(self) -> Any:
        """The environment with all its seats."""
        return self.running.env

    def reset(self, seed: int | None = None, options: Any = None) -> None:
        if seed is not None:
            self._is_seeded = True
            self._first_seed = seed
        elif not self._is_seeded:
            # Each episode draws afresh, so that copies do not repeat each other.
            seed = self._first_seed = secrets.randbits(31)
        self.running.reset(self._first_seed, options)
        self._first_seed = None
        meet([policy.agent for policy in self.opponents.values()], seed)
        for policy in self.opponents.values():
            policy.next_episode()
        self.agents = self.possible_agents[:]
        self._exits = {}
        self._play_on()
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict.fromkeys(self.agents, False)
        self.infos = {agent: self._info(agent) for agent in self.agents}
        self._select()

    def step(self, action: Any) -> None:
        if not self.agents:
            raise RBRError("no episode is running; call reset first")
        agent = self.agent_selection
        if self._has_ended(agent):
            self._was_dead_step(action)
        else:
            if self.is_to_move(agent):
                self.running.step(self._checked(agent, action))
                self._play_on()
            self._cumulative_rewards[agent] = 0.0
            self._report()
        self._select()

    def observe(self, agent: Any) -> Any:
        return self._as_shown(agent, self._observation(agent))

    def is_to_move(self, agent: Any) -> bool:
        """Whether the game waits for a move of this agent."""
        return agent == self.env.agent_selection and agent in live_agents(self.env)

    def _play_on(self) -> None:
        """Play until an open seat is to move, or none of them is left in the game."""
        env = self.env
        while live := live_agents(env):
            agent = env.agent_selection
            if agent in live and agent not in self.opponents:
                return
            if set(self.agents).isdisjoint(env.agents):
                return
            if agent in live:
                self.running.step(self._opponents_action(agent))
            else:
                self._retire(agent)

    def _opponents_action(self, agent: Any) -> Any:
        with at(f"the opponent in seat {agent}"):
            return self.opponents[agent]()

    def _retire(self, agent: Any) -> None:
        """Take the last step of an agent that is out, after which the environment forgets it."""
        if agent in self.agents:
            shown_last = copy.deepcopy((self.env.observe(agent), self.env.infos.get(agent)))
            self._exits[agent] = _Exit(*shown_last, *self._ending(agent))
        self.running.step(None)

    def _report(self) -> None:
        """Bring the open seats' rewards, endings and infos up to date."""
        rewards = self.running.collect_rewards()
        is_over = not live_agents(self.env)
        for agent in self.agents:
            self.rewards[agent] = rewards[agent]
            self.infos[agent] = self._info(agent)
            if is_over or agent not in self.env.agents:
                self.terminations[agent], self.truncations[agent] = self._ending(agent)
        self._accumulate_rewards()

    def _select(self) -> None:
        """Those who are out go first, as PettingZoo has it."""
        ended = filter(self._has_ended, self.agents)
        movers = filter(self.is_to_move, self.agents)
        candidates = [*ended, *movers, *self.agents]
        if candidates:
            self.agent_selection = candidates[0]

    def _has_ended(self, agent: Any) -> bool:
        return self.terminations[agent] or self.truncations[agent]

    def _ending(self, agent: Any) -> tuple[bool, bool]:
        """Whether an agent that is out was terminated, and whether truncated."""
        if agent in self._exits:
            return self._exits[agent].terminated, self._exits[agent].truncated
        truncated = bool(self.env.truncations.get(agent))
        # An environment may also end an agent's part just by dropping it from `agents`.
        return bool(self.env.terminations.get(agent)) or not truncated, truncated

    def _observation(self, agent: Any) -> Any:
        if agent in self._exits:
            return self._exits[agent].observation
        return self.env.observe(agent)

    def _info(self, agent: Any) -> dict[str, Any]:
        if agent in self._exits:
            info = dict(self._exits[agent].info or {})
        else:
            info = dict(self.env.infos.get(agent) or {})
        if self._flat_spaces:
            mask = AgentView(self._observation(agent), info).mask
            if mask is not None:
                info["action_mask"] = mask
        return info

    def _checked(self, agent: Any, action: Any) -> Any:
        """An action of the agent's space. What a masked one does is left to the game."""
        if not isinstance(self.action_space(agent), Discrete):
            return action
        if self.action_space(agent).contains(action):
            return int(action)
        legal = list(self.running.legal())
        if np.ndim(action) or action not in legal:
            raise RBRError(
                f"the action of {shown(agent)} must be one of {legal}, not {shown(action)}"
            )
        return int(action)
