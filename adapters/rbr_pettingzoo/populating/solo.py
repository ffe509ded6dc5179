"""The one seat that a population leaves open, under Gymnasium's API."""

import copy
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Discrete

from rbr_agents import RBRError
from rbr_agents.plugin import shown
from rbr_pettingzoo.exporting.rules_env import RulesEnv
from rbr_pettingzoo.importing.convert import PettingZooOrigin
from rbr_pettingzoo.populating.opponents import WithOpponents
from rbr_pettingzoo.populating.populated_rounds import PopulatedRounds
from rbr_pettingzoo.populating.populated_turns import PopulatedTurns
from rbr_pettingzoo.stepping.spaces import MaskedDiscrete


class SoloEnv(WithOpponents, gymnasium.Env[Any, Any]):
    """What games of rounds and games of turns have in common.

    Attributes:
        populated: The same under PettingZoo's API.
        seat: The open seat's agent.
    """

    def __init__(self, populated: Any) -> None:
        self.populated = populated
        (self.seat,) = populated.possible_agents
        self.render_mode = populated.render_mode
        self.metadata = {
            "render_fps": 1,
            **getattr(populated.env, "metadata", {}),
            **populated.metadata,
        }
        self.observation_space = populated.observation_space(self.seat)
        self.action_space = populated.action_space(self.seat)

    @property
    def opponents(self) -> Any:  # type: ignore[override]
        """The policy in each filled seat."""
        return self.populated.opponents

    def action_masks(self) -> Any:
        """Which actions of a `Discrete` space are legal now. MaskablePPO asks this."""
        space: Any = self.action_space
        if isinstance(space, MaskedDiscrete):
            return space.legal.copy()
        return np.ones(space.n, dtype=bool)

    def render(self) -> Any:
        return self.populated.render()

    def close(self) -> None:
        self.populated.close()

    def _for_gymnasium(self, observation: Any) -> Any:
        """Gymnasium wants a new object each time, and NumPy's integers."""
        if isinstance(self.observation_space, Discrete):
            return np.int64(observation)
        if isinstance(observation, np.ndarray):
            return observation.copy()
        return copy.deepcopy(observation)


class SoloRounds(SoloEnv):
    """A step is one round."""

    def __init__(self, populated: PopulatedRounds) -> None:
        super().__init__(populated)
        origin = populated.game.origin
        if isinstance(self.action_space, Discrete) and isinstance(origin, PettingZooOrigin):
            masked = MaskedDiscrete(self.action_space)
            masked.allow_only(origin.moves[populated.game.agents.index(str(self.seat))])
            if not masked.legal.all():
                self.action_space = masked

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        observations, infos = self.populated.reset(seed, options)
        return self._for_gymnasium(observations[self.seat]), infos[self.seat]

    def step(self, action: Any) -> tuple[Any, Any, bool, bool, dict[str, Any]]:
        if isinstance(self.action_space, MaskedDiscrete) and not self.action_space.allows(action):
            raise RBRError(
                f"the action {shown(action)} is masked; action_masks() tells which are legal"
            )
        by_agent = self.populated.step({self.seat: action})
        observation, reward, terminated, truncated, info = (part[self.seat] for part in by_agent)
        if not np.ndim(reward):
            reward = float(reward)
        return self._for_gymnasium(observation), reward, terminated, truncated, info


class SoloTurns(SoloEnv):
    """A step is one of the seat's moves. `action_masks()` and the info give the legal ones.

    Where the seat has no move to make, as at the end, every action counts as legal.
    """

    def __init__(self, populated: PopulatedTurns) -> None:
        super().__init__(populated)
        if isinstance(self.action_space, Discrete):
            self.action_space = MaskedDiscrete(self.action_space)
        # In our own environments the mask is packed with the observation only for PettingZoo.
        self._unpacks = isinstance(populated.env, RulesEnv)
        if self._unpacks:
            self.observation_space = populated.observation_space(self.seat)["observation"]
        self._is_running = False

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self.populated.reset(seed, options)
        self._is_running = True
        observation, _, _, _, info = self._last()
        return observation, info

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        if not self._is_running:
            raise RBRError("no episode is running; call reset first")
        if isinstance(self.action_space, MaskedDiscrete):
            action = self.action_space.up_to_date(action)
        self.populated.step(action)
        observation, reward, terminated, truncated, info = self._last()
        self._is_running = not (terminated or truncated)
        return observation, reward, terminated, truncated, info

    def _last(self) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """What the seat is shown now. This also renews the mask."""
        observation, reward, terminated, truncated, info = self.populated.last()
        if self._unpacks:
            observation = observation["observation"]
        info = {key: copy.deepcopy(value) for key, value in info.items()}
        space = self.action_space
        if isinstance(space, MaskedDiscrete):
            if self.populated.is_to_move(self.seat):
                space.allow_only(self.populated.running.legal())
            else:
                space.legal = np.ones(space.n, dtype=bool)
            info["action_mask"] = space.legal.astype(np.int8)
        return self._for_gymnasium(observation), float(reward), terminated, truncated, info
