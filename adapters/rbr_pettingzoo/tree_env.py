"""One of our trees as an AEC environment with action masks."""

from typing import Any, ClassVar

import numpy as np
from gymnasium.spaces import Box, Dict, Discrete
from pettingzoo import AECEnv

from rbr_agents import RBRError, Tree
from rbr_agents.plugin import CHANCE, LEAF, TreeRules, flag, shown, unknown


class TreeEnv(AECEnv):
    """An action is an index into `game.actions[agent]`, and chance moves by itself.

    The mover's `observation` is its state's number, counted from 1, or with `one_hot` a one-hot
    vector of it. Every other agent sees 0. A seat that no move reaches is still paid at the end.
    """

    metadata: ClassVar[dict[str, Any]] = {
        "name": "rbr_tree_v0",
        "render_modes": ["ansi", "human"],
        "is_parallelizable": False,
    }

    def __init__(self, game: Tree, render_mode: str | None = None, one_hot: bool = False) -> None:
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise unknown("render mode", render_mode, self.metadata["render_modes"])
        self.game, self.rules, self.render_mode = game, TreeRules(game), render_mode
        self.possible_agents, self.action_labels = list(game.agents), game.actions
        self._one_hot, self._rng = flag(one_hot, "one_hot"), np.random.default_rng()
        self.action_spaces, self.observation_spaces = {}, {}
        for agent, own in zip(game.agents, game.states, strict=True):
            moves, states = max(len(own.labels), 1), len(own.names)
            seen = (
                Box(0, 1, (states + 1,), np.float32)
                if one_hot
                else Box(0, max(states, 1), (1,), np.int64)
            )
            self.action_spaces[agent] = Discrete(moves)
            mask = Box(0, 1, (moves,), np.int8)
            self.observation_spaces[agent] = Dict({"observation": seen, "action_mask": mask})

    def observation_space(self, agent: str) -> Any:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Any:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: Any = None) -> None:
        self._rng = self._rng if seed is None else np.random.default_rng(seed)
        self.agents = self.possible_agents[:]
        self.rewards, self._cumulative_rewards = (dict.fromkeys(self.agents, 0.0) for _ in range(2))
        self.terminations, self.truncations = (dict.fromkeys(self.agents, False) for _ in range(2))
        self.infos: dict[str, Any] = {agent: {} for agent in self.agents}
        # Each seat's moves so far, by state.
        self.made: dict[str, dict[str, int]] = {agent: {} for agent in self.agents}
        self.agent_selection = self.agents[0]
        self.arrive(0)

    def legal(self, agent: str) -> list[int]:
        """The agent's actions now, in the order of its state's moves."""
        seat = self.possible_agents.index(agent)
        if self.rules.options(self.node)[0] != seat:
            return []
        own = self.game.states[seat]
        return list(own.label[own.span(self.rules.state_number(self.node))].tolist())

    def observe(self, agent: str) -> dict[str, Any]:
        space, legal = self.observation_spaces[agent], self.legal(agent)
        seen, mask = (
            np.zeros(space[key].shape or (), space[key].dtype)
            for key in ("observation", "action_mask")
        )
        number = self.rules.state_number(self.node) + 1 if legal else 0
        seen[number if self._one_hot else 0] = 1 if self._one_hot else number
        mask[legal] = 1
        return {"observation": seen, "action_mask": mask}

    def step(self, action: Any) -> None:
        if self.terminations[agent := self.agent_selection]:
            self._was_dead_step(action)
            return
        legal = self.legal(agent)
        if np.ndim(action) or action not in legal:
            raise RBRError(
                f"the action of {shown(agent)} must be one of {legal}, not {shown(action)}"
            )
        state = self.rules.state(self.node, self.possible_agents.index(agent))
        self.made[agent][state] = legal.index(action)
        self.arrive(self.rules.after(self.node, legal.index(action)))
        if self.render_mode == "human":
            self.render()

    def render(self) -> str | None:
        seat = self.rules.options(self.node)[0]
        text = "The game is over."
        if seat >= 0:
            text = (
                f"{self.possible_agents[seat]} moves at {shown(self.rules.state(self.node, seat))}"
            )
        if self.render_mode == "human":
            print(text)
        return text if self.render_mode == "ansi" else None

    def close(self) -> None:
        """There is nothing to release."""

    def arrive(self, node: int) -> None:
        """Go to a node of the tree, and on through chance."""
        while (mover := self.rules.options(node)[0]) == CHANCE:
            totals = np.cumsum(np.array(self.rules.chances(node), dtype=float))
            node = self.rules.after(
                node, (totals / totals[-1]).searchsorted(self._rng.random(), "right")
            )
        self.node = node
        if mover == LEAF:
            self.rewards = dict(zip(self.agents, self.rules.payoffs(node), strict=True))
            self.terminations = dict.fromkeys(self.agents, True)
            self._accumulate_rewards()
        else:
            self.agent_selection = self.possible_agents[mover]
