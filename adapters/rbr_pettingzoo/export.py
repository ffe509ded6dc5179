"""Our games as PettingZoo environments."""

import copy
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from gymnasium.spaces import Box, Discrete, MultiDiscrete
from numpy.typing import NDArray
from pettingzoo import AECEnv, ParallelEnv
from pettingzoo.utils.conversions import parallel_to_aec_wrapper
from pettingzoo.utils.wrappers import OrderEnforcingWrapper

from rbr_agents import Interval, RBRError, Tree, Utility, load_game
from rbr_agents.plugin import flag, shown, unknown, whole_number
from rbr_pettingzoo.tree_env import TreeEnv

ByAgent = dict[str, Any]


class GameEnv(ParallelEnv):
    """A game in normal form, played `max_cycles` times an episode.

    An action is an index into `game.actions[agent]`. Everyone observes the last round's actions,
    with a seat's number of actions standing for "none yet". Without a utility a seat's reward is a
    vector of its objectives, as in MOMAland, and is empty if the preference has no numbers.
    """

    metadata: ClassVar[dict[str, Any]] = {"name": "rbr_game_v0", "render_modes": ["ansi", "human"]}

    def __init__(
        self,
        game: object,
        max_cycles: int = 1,
        render_mode: str | None = None,
        one_hot: bool = False,
    ) -> None:
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise unknown("render mode", render_mode, self.metadata["render_modes"])
        self.game = load_game(game)
        if self.game.form != "normal":
            raise RBRError("a tree is played in turns; export it with rbr_pettingzoo.env")
        self.max_cycles = whole_number(max_cycles, "max_cycles", least=1)
        self.render_mode = render_mode
        self.possible_agents = list(self.game.agents)
        self.agents: list[str] = []
        self.action_labels = self.game.actions
        self._shape = self.game.shape
        self._scalar = {
            agent: isinstance(preference.core, Utility | Interval) and bool(preference.objectives)
            for agent, preference in self.game.preferences.items()
        }
        self.reward_spaces = {
            agent: Box(
                -np.inf, np.inf, () if self._scalar[agent] else (len(p.objectives),), np.float64
            )
            for agent, p in self.game.preferences.items()
        }
        self.action_spaces = {a: Discrete(len(labels)) for a, labels in self.game.actions.items()}
        sizes, self.one_hot = np.add(self._shape, 1), flag(one_hot, "one_hot")
        self._starts = np.cumsum(sizes) - sizes if one_hot else None
        self.state_space: Any = (
            Box(0, 1, (int(sizes.sum()),), np.float32) if one_hot else MultiDiscrete(sizes)
        )
        self.observation_spaces = {a: copy.copy(self.state_space) for a in self.possible_agents}
        self._last = self._shape
        self._cycles = 0

    def observation_space(self, agent: str) -> Any:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Discrete:
        return self.action_spaces[agent]

    def reward_space(self, agent: str) -> Box:
        return self.reward_spaces[agent]

    def state(self) -> NDArray[Any]:
        if self._starts is None:
            return np.array(self._last, dtype=np.int64)
        state = np.zeros(self.state_space.shape, dtype=np.float32)
        state[self._starts + self._last] = 1
        return state

    def reset(
        self, seed: int | None = None, options: Mapping[str, Any] | None = None
    ) -> tuple[ByAgent, ByAgent]:
        self.agents = self.possible_agents[:]
        self._last = self._shape
        self._cycles = 0
        return {a: self.state() for a in self.agents}, {a: {} for a in self.agents}

    def step(self, actions: Mapping[str, Any]) -> tuple[ByAgent, ...]:
        agents = self.agents
        if not agents:
            raise RBRError("no episode is running; call reset first")
        self._last = tuple(self._checked(agent, actions.get(agent)) for agent in agents)
        self._cycles += 1
        over = self._cycles >= self.max_cycles
        if over:
            self.agents = []
        if self.render_mode == "human":
            self.render()
        rewards = zip(agents, self.game.payoffs_at(self._last), strict=True)
        state = self.state()
        return (
            {agent: state.copy() for agent in agents},
            {
                agent: float(own[0]) if self._scalar[agent] else np.array(own)
                for agent, own in rewards
            },
            dict.fromkeys(agents, over),
            dict.fromkeys(agents, False),
            {agent: {} for agent in agents},
        )

    def render(self) -> str | None:
        text = "Nobody has played yet."
        if self._cycles:
            played = zip(self.game.actions.items(), self._last, strict=True)
            text = "; ".join(f"{agent}: {labels[action]}" for (agent, labels), action in played)
        if self.render_mode == "human":
            print(text)
        return text if self.render_mode == "ansi" else None

    def _checked(self, agent: str, action: Any) -> int:
        count = len(self.game.actions[agent])
        number = (
            action.item()
            if isinstance(action, np.generic | np.ndarray) and action.size == 1
            else action
        )
        if type(number) is not int or not 0 <= number < count:
            raise RBRError(
                f"the action of {shown(agent)} must be from 0 to {count - 1}, not {shown(action)}"
            )
        return number


class TurnEnv(parallel_to_aec_wrapper):
    """PettingZoo's own conversion, but a vector reward is a vector also while it is still zero."""

    def reset(self, seed: int | None = None, options: Mapping[str, Any] | None = None) -> None:
        super().reset(seed=seed, options=options)
        self._as_vectors()

    def step(self, action: Any) -> None:
        super().step(action)
        self._as_vectors()

    def _as_vectors(self) -> None:
        for agent in self.agents:
            if shape := self.env.reward_space(agent).shape:
                for rewards in (self.rewards, self._cumulative_rewards):
                    rewards[agent] = np.zeros(shape) + rewards[agent]


def parallel_env(
    game: object, *, max_cycles: int = 1, render_mode: str | None = None, one_hot: bool = False
) -> GameEnv:
    """One of our games under the Parallel API.

    Args:
        game: Anything that `load_game` takes.
        max_cycles: How often a game in normal form is played in an episode.
        render_mode: `ansi` or `human`.
        one_hot: Give observations as a one-hot `Box`.

    Returns:
        An environment whose actions are indices into `game.actions[agent]`.

    Raises:
        RBRError: If the game is a tree.
    """
    return GameEnv(game, max_cycles, render_mode, one_hot)


def env(
    game: object, *, max_cycles: int = 1, render_mode: str | None = None, one_hot: bool = False
) -> AECEnv:
    """One of our games under the AEC API. A tree comes with action masks.

    Args:
        game: Anything that `load_game` takes.
        max_cycles: How often a game in normal form is played in an episode.
        render_mode: `ansi` or `human`.
        one_hot: Give observations as a one-hot `Box`.

    Returns:
        An environment whose actions are indices into `game.actions[agent]`.

    Raises:
        RBRError: If a tree is given `max_cycles`.
    """
    if isinstance(game := load_game(game), Tree):
        if max_cycles != 1:
            raise RBRError("a tree is played once an episode; leave max_cycles out")
        return OrderEnforcingWrapper(TreeEnv(game, render_mode, one_hot))
    return OrderEnforcingWrapper(TurnEnv(GameEnv(game, max_cycles, render_mode, one_hot)))
