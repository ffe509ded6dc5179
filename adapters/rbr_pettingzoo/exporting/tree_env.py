"""One of our trees as an AEC environment with action masks."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from gymnasium.spaces import Box

from rbr_agents import Tree
from rbr_agents.plugin import LEAF, TreeRules, flag, shown
from rbr_pettingzoo.exporting.rules_env import RulesEnv


class TreeEnv(RulesEnv):
    """An action is an index into `game.actions[agent]`.

    The mover's `observation` is its state's number, counted from 1, or with `one_hot` a one-hot
    vector of it. Every other agent sees 0. A seat that no move reaches is still paid at the end.

    Attributes:
        made: Each seat's moves so far, by state.
    """

    metadata: ClassVar[dict[str, Any]] = {**RulesEnv.metadata, "name": "rbr_tree_v0"}
    rules: TreeRules

    def __init__(self, game: Tree, render_mode: str | None = None, one_hot: bool = False) -> None:
        super().__init__(TreeRules(game), render_mode)
        self.game = game
        self.action_labels = game.actions
        self._one_hot = flag(one_hot, "one_hot")
        for agent, states in zip(game.agents, game.states, strict=True):
            count = len(states.names)
            observation: Any
            if one_hot:
                observation = Box(0, 1, (count + 1,), np.float32)
            else:
                observation = Box(0, max(count, 1), (1,), np.int64)
            self._add_spaces(agent, observation, max(len(states.labels), 1))

    def reset(self, seed: int | None = None, options: Any = None) -> None:
        self.made: dict[str, dict[str, int]] = {agent: {} for agent in self.possible_agents}
        super().reset(seed, options)

    def _move(self, agent: str, place: int) -> None:
        state = self.rules.state(self.position, self.possible_agents.index(agent))
        self.made[agent][state] = place
        super()._move(agent, place)

    def _actions_for(self, seat: int, moves: Sequence[Any]) -> list[int]:
        states = self.game.states[seat]
        return list(states.label[states.span(self.rules.state_number(self.position))].tolist())

    def _shown_to(self, seat: int) -> Any:
        number = 0
        if self.legal(self.possible_agents[seat]):
            number = self.rules.state_number(self.position) + 1
        if not self._one_hot:
            return np.array([number], dtype=np.int64)
        observation = np.zeros(len(self.game.states[seat].names) + 1, dtype=np.float32)
        observation[number] = 1
        return observation

    def _described(self) -> str:
        mover, _ = self.rules.options(self.position)
        if mover == LEAF:
            return "The game is over."
        state = self.rules.state(self.position, mover)
        return f"{self.possible_agents[mover]} moves at {shown(state)}"
