"""A model with Stable-Baselines3's `predict`, which is shown what it was shown in training."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium.spaces import Box, Dict, Space, flatdim, flatten

from rbr_agents import RBRError
from rbr_agents.plugin import warn
from rbr_pettingzoo.stepping.steppers import AgentView


class ModelPolicy:
    """The likeliest action of a model.

    Its own sampling draws from PyTorch's global generator, which would not follow a run's seed.

    Args:
        model: If it has an `observation_space`, observations are put in that shape.
        space: The agent's observation space in the environment.
    """

    def __init__(self, model: Any, space: Space[Any]) -> None:
        self._model = model
        self._space = space
        self._parameters = inspect.signature(model.predict).parameters
        self._normaliser = _normaliser_of(model)
        self.restart()

    def restart(self) -> None:
        """The environment has been reset, so a recurrent model forgets the last episode."""
        self._memory = None
        self._is_at_start = True

    def __call__(self, turn: AgentView) -> Any:
        offered: dict[str, Any] = {
            "deterministic": True,
            "state": self._memory,
            "episode_start": np.array([self._is_at_start]),
        }
        self._is_at_start = False
        if turn.mask is not None:
            offered["action_masks"] = np.asarray(turn.mask, dtype=bool)
        options = {name: value for name, value in offered.items() if name in self._parameters}
        observation = self._in_its_shape(turn.observation)
        if self._normaliser is not None:
            observation = self._normaliser.normalize_obs(observation)
        answer = self._model.predict(observation, **options)
        if isinstance(answer, tuple):
            answer, self._memory = answer
        return answer

    def _in_its_shape(self, observation: Any) -> Any:
        """A model is often trained without the mask in its observation, or on a flat vector."""
        trained = getattr(self._model, "observation_space", None)
        if trained is None or isinstance(trained, Dict):
            return observation
        candidates = [(self._space, observation)]
        if isinstance(observation, Mapping) and isinstance(self._space, Dict):
            candidates += [
                (self._space[key], observation[key]) for key in {"observation"} & set(observation)
            ]
        for space, value in candidates:
            if trained.shape in (space.shape, _channels_first(space)):
                return value
        for space, value in candidates:
            if isinstance(trained, Box) and trained.shape == (flatdim(space),):
                return np.asarray(flatten(space, value), dtype=trained.dtype)
        raise RBRError(
            f"the model was trained on {trained}, and this game shows {self._space}; give a "
            "function (env, agent) that makes a policy and converts the observation. In an "
            "OpenSpiel game, you can instead train it with populate(..., native=True)"
        )


def is_model(given: object) -> bool:
    return hasattr(given, "predict") and not inspect.isclass(given)


def trained_space(given: object) -> Space[Any] | None:
    """The observation space of a model that tells it."""
    space = getattr(given, "observation_space", None)
    if is_model(given) and isinstance(space, Space):
        return space
    return None


def model_description(model: Any) -> str:
    """How a model is taken."""
    parts = ["a model with predict"]
    if hasattr(model, "get_vec_normalize_env"):
        has_one = _normaliser_of(model) is not None
        parts = ["a Stable-Baselines3 model", "with its normaliser" if has_one else "no normaliser"]
    return ", ".join([*parts, "playing its likeliest action"])


def warn_of_lost_normaliser(model: Any) -> None:
    """A saved model leaves its `VecNormalize` behind, but keeps its last observations."""
    if not hasattr(model, "get_vec_normalize_env") or model.get_vec_normalize_env() is not None:
        return
    # A model with a replay buffer keeps the raw observation with or without a normaliser.
    kept_raw = model._last_original_obs is not None and not hasattr(model, "replay_buffer")
    last = model._last_obs
    space = model.observation_space
    strays = isinstance(space, Box) and last is not None and (last < space.low).any()
    if kept_raw or strays:
        warn(
            "the model was trained in a VecNormalize that it no longer has, so it is shown raw "
            "observations; load it with env=VecNormalize.load(path, venv)"
        )


def _normaliser_of(model: Any) -> Any:
    """The `VecNormalize` that scaled its observations in training, if there is one."""
    normaliser = model.get_vec_normalize_env() if hasattr(model, "get_vec_normalize_env") else None
    return normaliser if normaliser is not None and normaliser.norm_obs else None


def _channels_first(space: Space[Any]) -> tuple[int, ...] | None:
    """Stable-Baselines3 holds an image in this shape, and `predict` turns it by itself."""
    if isinstance(space, Box) and space.dtype == np.uint8 and len(space.shape) == 3:
        height, width, channels = space.shape
        return channels, height, width
    return space.shape
