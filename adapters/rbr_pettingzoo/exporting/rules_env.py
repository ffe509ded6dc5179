"""A game's `Rules` as an AEC environment with action masks."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from gymnasium.spaces import Box, Dict, Discrete
from pettingzoo import AECEnv

from rbr_agents import RBRError
from rbr_agents.plugin import CHANCE, LEAF, Rules, shown, unknown

RENDER_MODES = ["ansi", "human"]


class RulesEnv(AECEnv, ABC):
    """Chance moves by itself. A subclass says what agents see, and how their actions are numbered.

    Attributes:
        position: Where the game stands.
        path: The place of each move so far, chance's too.
        paid: Each seat's rewards so far.
    """

    metadata: ClassVar[dict[str, Any]] = {"render_modes": RENDER_MODES, "is_parallelizable": False}

    def __init__(self, rules: Rules, render_mode: str | None) -> None:
        check_render_mode(render_mode)
        self.rules = rules
        self.render_mode = render_mode
        self.possible_agents = list(rules.agents)
        self.action_spaces: dict[str, Any] = {}
        self.observation_spaces: dict[str, Any] = {}
        self.position: Any = None
        self.path: list[int] = []
        self._rng = np.random.default_rng()

    def observation_space(self, agent: str) -> Any:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Any:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: Any = None) -> None:
        if seed is not None:
            self._rng = np.random.default_rng(seed)
        self.agents = self.possible_agents[:]
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict.fromkeys(self.agents, False)
        self.infos: dict[str, Any] = {agent: {} for agent in self.agents}
        self.agent_selection = self.agents[0]
        self.path = []
        self.paid: Sequence[float] = [0.0] * len(self.agents)
        self.arrive(self.rules.start())

    def legal(self, agent: str) -> list[int]:
        """The agent's actions now, in the order of the rules' moves."""
        if agent != self.agent_selection:
            return []
        return self._legal

    def observe(self, agent: str) -> dict[str, Any]:
        mask = np.zeros(self.action_spaces[agent].n, dtype=np.int8)
        mask[self.legal(agent)] = 1
        seat = self.possible_agents.index(agent)
        return {"observation": self._shown_to(seat), "action_mask": mask}

    def step(self, action: Any) -> None:
        agent = self.agent_selection
        if self.terminations[agent]:
            self._was_dead_step(action)
            return
        legal = self.legal(agent)
        if np.ndim(action) or action not in legal:
            raise RBRError(
                f"the action of {shown(agent)} must be one of {legal}, not {shown(action)}"
            )
        self._cumulative_rewards[agent] = 0.0
        self._move(agent, legal.index(action))
        if self.render_mode == "human":
            self.render()

    def render(self) -> str | None:
        return rendered(self._described(), self.render_mode)

    def close(self) -> None:
        """There is nothing to release."""

    def arrive(self, position: Any) -> None:
        """Go to a position, and on through chance."""
        mover, moves = self.rules.options(position)
        while mover == CHANCE:
            totals = np.cumsum(np.array(self.rules.chances(position), dtype=float))
            place = int((totals / totals[-1]).searchsorted(self._rng.random(), "right"))
            self.path.append(place)
            position = self.rules.after(position, moves[place])
            mover, moves = self.rules.options(position)
        self.position = position
        self._legal: list[int] = []
        if mover == LEAF:
            self._pay_up_to(self.rules.payoffs(position))
            self.terminations = dict.fromkeys(self.agents, True)
        else:
            self._pay_up_to(self._earned_so_far())
            self.agent_selection = self.possible_agents[mover]
            self._legal = self._actions_for(mover, moves)

    def _add_spaces(self, agent: str, observation: Box, action_count: int) -> None:
        mask = Box(0, 1, (action_count,), np.int8)
        self.observation_spaces[agent] = Dict({"observation": observation, "action_mask": mask})
        self.action_spaces[agent] = Discrete(action_count)

    def _move(self, agent: str, place: int) -> None:
        _, moves = self.rules.options(self.position)
        self.path.append(place)
        self.arrive(self.rules.after(self.position, moves[place]))

    def _pay_up_to(self, totals: Sequence[float]) -> None:
        for agent, total, paid in zip(self.agents, totals, self.paid, strict=True):
            self.rewards[agent] = total - paid
            self._cumulative_rewards[agent] += total - paid
        self.paid = totals

    def _earned_so_far(self) -> Sequence[float]:
        """Each seat's rewards up to a position at which the game goes on."""
        return self.paid

    @abstractmethod
    def _actions_for(self, seat: int, moves: Sequence[Any]) -> list[int]:
        """The action that stands for each of the mover's moves."""

    @abstractmethod
    def _shown_to(self, seat: int) -> Any:
        """The array that a seat observes."""

    @abstractmethod
    def _described(self) -> str:
        """The position as text."""


def check_render_mode(render_mode: str | None) -> None:
    """Refuse one that our own environments lack."""
    if render_mode not in (None, *RENDER_MODES):
        raise unknown("render mode", render_mode, RENDER_MODES)


def rendered(text: str, render_mode: str | None) -> str | None:
    """What `render` gives. For a human it prints the text."""
    if render_mode == "ansi":
        return text
    if render_mode == "human":
        print(text)
    return None
