"""Whatever a user gives as a PettingZoo player, as a function that makes its policies."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeGuard

from rbr_agents import RBRError
from rbr_agents.plugin import shown, takes_seed
from rbr_pettingzoo.players.models import (
    ModelPolicy,
    is_model,
    model_description,
    warn_of_lost_normaliser,
)
from rbr_pettingzoo.stepping.steppers import AgentView

# From what an agent is shown to its action.
Act = Callable[[AgentView], Any]
# Called as `factory(env, agent, seed)`. Without a seed, the user's own default holds.
Factory = Callable[[Any, Any, int | None], Act]


class FunctionPolicy:
    """A user's `policy(observation)`."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self.function: Any = function

    def __call__(self, turn: AgentView) -> Any:
        return self.function(turn.observation)


def observes(act: Act) -> TypeGuard[FunctionPolicy]:
    return isinstance(act, FunctionPolicy) and hasattr(act.function, "observe")


def tell_round(act: Act, actions: Mapping[Any, Any]) -> None:
    """Pass a round on to a user's policy, if it has `observe`."""
    if observes(act):
        act.function.observe(actions)


def tell_reset(act: Act) -> None:
    """Tell a model that its environment has been reset."""
    if isinstance(act, ModelPolicy):
        act.restart()


def description_of(given: object) -> str:
    """How a player is taken."""
    if is_model(given):
        return model_description(given)
    return "a function that makes a PettingZoo policy for each episode"


def factory_of(given: Any) -> Factory:
    """From a model, or from a function `(env, agent)` that makes a policy or a model."""
    if is_model(given):
        warn_of_lost_normaliser(given)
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
            warn_of_lost_normaliser(made)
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
