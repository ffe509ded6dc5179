"""An agent of OpenSpiel's `rl_environment`, such as a Q-learner, as the policy it has learnt."""

import inspect
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import pyspiel

from rbr_agents import RBRError


def is_rl_agent(given: Any) -> bool:
    """Whether it has the `step(time_step, is_evaluation)` of an `rl_agent.AbstractAgent`."""
    if inspect.isclass(given) or not inspect.ismethod(getattr(given, "step", None)):
        return False
    return _takes_is_evaluation(given.step.__func__)


@lru_cache(maxsize=256)
def _takes_is_evaluation(step: Callable[..., Any]) -> bool:
    """Reading a signature takes longer than a short episode, and each episode's bot is asked."""
    try:
        return "is_evaluation" in inspect.signature(step).parameters
    except ValueError:  # A compiled method has no signature.
        return False


class LearntPolicy:
    """Asks an agent in evaluation mode, so that it neither explores nor learns.

    Args:
        agent: It is shown the time steps of an environment with the default settings.
        game: The game.
        player: Its seat.
    """

    description = "an agent of OpenSpiel's rl_environment, in evaluation mode"

    def __init__(self, agent: Any, game: pyspiel.Game, player: int) -> None:
        from open_spiel.python.rl_environment import Environment  # It is slow to import.

        trained_as = getattr(agent, "player_id", getattr(agent, "_player_id", player))
        if trained_as != player:
            raise RBRError(
                f"it was trained as player {trained_as}, and cannot be player {player}; keep it to "
                "its seat, or give a function that picks an agent for each, as in "
                'lambda game, player_id: agents[player_id] with framework="openspiel"'
            )
        self._agent = agent
        self._env = Environment(game)

    def action_probabilities(
        self, state: pyspiel.State, player: int | None = None
    ) -> dict[int, float]:
        """The chance of each action. An agent that tells none takes its action for sure."""
        self._env.set_state(state)
        output = self._agent.step(self._env.get_time_step(), is_evaluation=True)
        if output.probs is None or len(output.probs) == 0:
            return {int(output.action): 1.0}
        return {action: float(chance) for action, chance in enumerate(output.probs) if chance}
