"""Whatever a user gives as a PettingZoo player, as a function that makes its policies."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from gymnasium.spaces import Box, Dict, Space, flatdim, flatten

from rbr_agents import RBRError
from rbr_agents.plugin import shown, takes_seed
from rbr_pettingzoo.stepping.steppers import AgentView

# From what an agent is shown to its action.
Act = Callable[[AgentView], Any]
# Called as `factory(env, agent, seed)`. Without a seed, the user's own default holds.
Factory = Callable[[Any, Any, int | None], Act]


class ModelPolicy:
    """The likeliest action of a model with Stable-Baselines3's `predict`.

    Its own sampling draws from PyTorch's global generator, which would not follow a run's seed.

    Args:
        model: If it has an `observation_space`, observations are put in that shape.
        space: The agent's observation space in the environment.
    """

    def __init__(self, model: Any, space: Space[Any]) -> None:
        self._model = model
        self._space = space
        self._parameters = inspect.signature(model.predict).parameters
        # What a recurrent model remembers of the episode.
        self._memory = None

    def __call__(self, turn: AgentView) -> Any:
        offered: dict[str, Any] = {"deterministic": True, "state": self._memory}
        if turn.mask is not None:
            offered["action_masks"] = np.asarray(turn.mask, dtype=bool)
        options = {name: value for name, value in offered.items() if name in self._parameters}
        answer = self._model.predict(self._as_trained(turn.observation), **options)
        if isinstance(answer, tuple):
            answer, self._memory = answer
        return answer

    def _as_trained(self, observation: Any) -> Any:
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
            if space.shape == trained.shape:
                return value
        for space, value in candidates:
            if isinstance(trained, Box) and trained.shape == (flatdim(space),):
                return np.asarray(flatten(space, value), dtype=trained.dtype)
        raise RBRError(
            f"the model was trained on {trained}, and this game shows {self._space}; give a "
            "function (env, agent) that makes a policy and converts the observation. In an "
            "OpenSpiel game, you can instead train it with populate(..., native=True)"
        )


class FunctionPolicy:
    """A user's `policy(observation)`. `observe` passes a round on to it, if it has that method."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def __call__(self, turn: AgentView) -> Any:
        return self._function(turn.observation)

    def observe(self, actions: Mapping[Any, Any]) -> None:
        if hasattr(self._function, "observe"):
            self._function.observe(actions)


def is_model(given: object) -> bool:
    return hasattr(given, "predict") and not inspect.isclass(given)


def description_of(given: object) -> str:
    """How a player is taken."""
    if is_model(given):
        return "a model with predict, playing its likeliest action"
    return "a function that makes a PettingZoo policy for each episode"


def trained_space(given: object) -> Space[Any] | None:
    """The observation space of a model that tells it."""
    space = getattr(given, "observation_space", None)
    if is_model(given) and isinstance(space, Space):
        return space
    return None


def factory_of(given: Any) -> Factory:
    """From a model, or from a function `(env, agent)` that makes a policy or a model."""
    if is_model(given):
        return lambda env, agent, seed: ModelPolicy(given, env.observation_space(agent))
    if not callable(given):
        raise RBRError(
            "a PettingZoo player is a model with predict, or a function (env, agent) that makes a "
            f"policy, not {shown(given)}"
        )
    if _takes_one_argument(given):
        raise RBRError(
            "a policy is made for each episode by a function (env, agent); give lambda env, agent: "
            "your_policy"
        )
    wants_seed = takes_seed(given)

    def make(env: Any, agent: Any, seed: int | None) -> Act:
        if wants_seed and seed is not None:
            made = given(env, agent, seed=seed)
        else:
            made = given(env, agent)
        if is_model(made):
            return ModelPolicy(made, env.observation_space(agent))
        if callable(made):
            return FunctionPolicy(made)
        raise RBRError(f"it must make a function of the observation, not {shown(made)}")

    return make


def _takes_one_argument(function: Callable[..., Any]) -> bool:
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:  # A compiled function may have no signature.
        return False
    return len(parameters) == 1 and parameters[0].kind is not inspect.Parameter.VAR_POSITIONAL
