"""Our games as PettingZoo environments."""

import copy
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from gymnasium.spaces import Box, Discrete
from numpy.typing import NDArray
from pettingzoo import AECEnv, ParallelEnv
from pettingzoo.utils.conversions import parallel_to_aec_wrapper
from pettingzoo.utils.wrappers import OrderEnforcingWrapper

from rbr_agents import Interval, Preference, RBRError, Tree, Utility, load_game
from rbr_agents.plugin import flag, shown, whole_number
from rbr_pettingzoo.exporting.observations import Sight, sights
from rbr_pettingzoo.exporting.rules_env import RENDER_MODES, check_render_mode, rendered
from rbr_pettingzoo.exporting.tree_env import TreeEnv

ByAgent = dict[str, Any]


class GameEnv(ParallelEnv):
    """A game in normal form, played `max_cycles` times an episode.

    An action is an index into `game.actions[agent]`. Everyone observes the last round's actions,
    with a seat's number of actions standing for "none yet". On a network an agent observes only its
    neighbours, whom `observed[agent]` names in order. Without a utility a seat's reward is a vector
    of its objectives, as in MOMAland, and is empty if the preference has no numbers.
    """

    metadata: ClassVar[dict[str, Any]] = {"name": "rbr_game_v0", "render_modes": RENDER_MODES}

    def __init__(
        self,
        game: object,
        max_cycles: int = 1,
        render_mode: str | None = None,
        one_hot: bool = False,
    ) -> None:
        check_render_mode(render_mode)
        self.game = load_game(game)
        if isinstance(self.game, Tree):
            raise RBRError("a tree is played in turns; export it with rbr_pettingzoo.env")
        self.max_cycles = whole_number(max_cycles, "max_cycles", least=1)
        self.one_hot = flag(one_hot, "one_hot")
        self.render_mode = render_mode
        self.possible_agents = list(self.game.agents)
        self.agents: list[str] = []
        self.action_labels = self.game.actions
        self._shape = self.game.shape
        self._whole = Sight(self.game, None, self.one_hot)
        self._sights = dict(zip(self.game.agents, sights(self.game, self._whole), strict=True))
        self.observed = {agent: sight.agents for agent, sight in self._sights.items()}
        self.state_space: Any = self._whole.space
        self.action_spaces = {}
        self.observation_spaces = {}
        self.reward_spaces = {}
        for agent, size in zip(self.game.agents, self._shape, strict=True):
            self.action_spaces[agent] = Discrete(size)
            self.observation_spaces[agent] = copy.copy(self._sights[agent].space)
            self.reward_spaces[agent] = _reward_space(self.game.material.preferences[agent])
        self._last = self._shape
        self._cycles = 0

    def observation_space(self, agent: str) -> Any:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Discrete:
        return self.action_spaces[agent]

    def reward_space(self, agent: str) -> Box:
        return self.reward_spaces[agent]

    def state(self) -> NDArray[Any]:
        return self._whole.of_round(np.array(self._last, dtype=np.int64))

    def reset(
        self, seed: int | None = None, options: Mapping[str, Any] | None = None
    ) -> tuple[ByAgent, ByAgent]:
        self.agents = self.possible_agents[:]
        self._last = self._shape
        self._cycles = 0
        return self._observations(), {agent: {} for agent in self.agents}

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
        rewards: ByAgent = {}
        for agent, payoff in zip(agents, self.game.material.payoffs_at(self._last), strict=True):
            if self.reward_spaces[agent].shape:
                rewards[agent] = np.array(payoff)
            else:
                rewards[agent] = float(payoff[0])
        return (
            self._observations(),
            rewards,
            dict.fromkeys(agents, over),
            dict.fromkeys(agents, False),
            {agent: {} for agent in agents},
        )

    def render(self) -> str | None:
        text = "Nobody has played yet."
        if self._cycles:
            played = zip(self.game.actions.items(), self._last, strict=True)
            text = "; ".join(f"{agent}: {labels[action]}" for (agent, labels), action in played)
        return rendered(text, self.render_mode)

    def _observations(self) -> ByAgent:
        actions = np.array(self._last, dtype=np.int64)
        return {agent: sight.of_round(actions) for agent, sight in self._sights.items()}

    def _checked(self, agent: str, action: Any) -> int:
        count = len(self.game.actions[agent])
        number = action
        if isinstance(action, np.generic | np.ndarray) and action.size == 1:
            number = action.item()
        if type(number) is not int or not 0 <= number < count:
            raise RBRError(
                f"the action of {shown(agent)} must be from 0 to {count - 1}, not {shown(action)}"
            )
        return number


def _reward_space(preference: Preference) -> Box:
    shape: tuple[int, ...] = (len(preference.objectives),)
    if preference.objectives and isinstance(preference.core, Utility | Interval):
        shape = ()
    return Box(-np.inf, np.inf, shape, np.float64)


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
    game = load_game(game)
    if isinstance(game, Tree):
        if max_cycles != 1:
            raise RBRError("a tree is played once an episode; leave max_cycles out")
        return OrderEnforcingWrapper(TreeEnv(game, render_mode, one_hot))
    return OrderEnforcingWrapper(TurnEnv(GameEnv(game, max_cycles, render_mode, one_hot)))
