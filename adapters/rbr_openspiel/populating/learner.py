"""Our agents in OpenSpiel's `rl_environment`, where a player sees tensors and not states."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyspiel
from numpy.typing import NDArray
from open_spiel.python.rl_agent import AbstractAgent, StepOutput

from rbr_agents import RBRError
from rbr_agents.plugin import Beliefs, Population, Preferences, Rule, Seed, game_for, one_line
from rbr_openspiel.populating.translators import translator_for
from rbr_openspiel.stepping.histories import state_after
from rbr_openspiel.stepping.recorded import RecordedGame

_NEEDS_STATE = "make the environment with include_full_state=True"


class RBRRLAgent(AbstractAgent):
    """An `rl_agent.AbstractAgent`, for OpenSpiel's `rl_environment`.

    To look ahead or to revise, its environment needs `include_full_state=True`.

    Args:
        game: The environment, or as for `RBRBot`.
        player_id: Its seat.
        beliefs: Anything that `load_beliefs` takes. A list of `AgentType`, or a `Scenario`, makes
            it a new member of that population in each episode.
        rule: As for `RBRAgent`.
        revision: As for `RBRAgent`.
        seed: As for `RBRAgent`.
        dominance: As for `RBRAgent`.
        tree: True to play on the tree, and False in normal form. By default it takes the normal
            form if that fits.
        horizon: Look this many moves ahead at each turn, in a game of perfect information.
        bounds: The least and the greatest payoff, in place of the game's own, for look-ahead.
        preferences: As for `load_game`. The environment still pays its own rewards.

    Raises:
        RBRError: If the game is too large for that form, or an argument is invalid.
    """

    def __init__(
        self,
        game: Any,
        player_id: int | str,
        beliefs: Beliefs | Population = "common",
        *,
        rule: Rule = "uniform",
        revision: str = "none",
        seed: Seed = None,
        dominance: str | None = None,
        tree: bool | None = None,
        horizon: int | None = None,
        bounds: Sequence[float] | None = None,
        preferences: Preferences | None = None,
    ) -> None:
        if hasattr(game, "get_time_step"):
            game = game.game
        self._translator = translator_for(
            game_for(game, beliefs, horizon, bounds, preferences, tree=tree),
            player_id,
            beliefs,
            rule=rule,
            revision=revision,
            seed=seed,
            dominance=dominance,
            horizon=horizon,
        )
        self.agent = self._translator.player
        self.player_id = self.agent.number
        self._by_tensor: dict[tuple[float, ...], list[Any]] = {}
        self._started = False

    def step(self, time_step: Any, is_evaluation: bool = False) -> StepOutput | None:
        seat = self._translator
        shown = time_step.observations
        if time_step.first() or not self._started:
            seat.restart()
        self._started = not time_step.last()
        learns = self.agent.policy.learns and not is_evaluation
        if time_step.last():
            if learns:
                self._observe(shown)
            return None
        if not shown["legal_actions"][self.player_id]:
            return None
        decision = seat.only or self._decision(shown)
        seat.arrive(decision)
        if learns and seat.repeats and (state := self._state(shown)) is not None:
            seat.catch_up(state)
        move = seat.move(decision)
        return StepOutput(action=move, probs=self._probabilities(decision, move))

    def __getstate__(self) -> dict[str, Any]:
        """A copy of the game may have no tensors, so they are listed first."""
        kind = self._translator.game.get_type()
        has_tensors = kind.provides_information_state_tensor or kind.provides_observation_tensor
        if has_tensors and not (self._by_tensor or self._translator.only):
            self._list_tensors()
        return dict(vars(self))

    def _observe(self, shown: Any) -> None:
        state = self._state(shown)
        if state is None:
            self.agent.miss_round(f"the time steps do not show the state; {_NEEDS_STATE}")
        else:
            self._translator.observe(state)

    def _probabilities(self, decision: Any, move: int) -> NDArray[np.float64]:
        """The chance of each of the game's actions. Where those are unknown, `move` has it all."""
        chances = {move: 1.0}
        if self._translator.recalls and self.agent.policy.exact:
            chances = self._translator.chances(decision)
        probabilities = np.zeros(self._translator.game.num_distinct_actions())
        probabilities[list(chances)] = list(chances.values())
        return probabilities

    def _state(self, shown: Any) -> pyspiel.State | None:
        """The state, if the environment includes it."""
        text = shown.get("serialized_state")
        if not text:
            return None
        # The text names the game too, but a game that was built from another has no name.
        serialised = text.partition("[State]\n")[2].removesuffix("\n")
        game = self._translator.game
        if isinstance(game, RecordedGame):
            return state_after(game, _history_in(serialised))
        return game.deserialize_state(serialised)

    def _decision(self, shown: Any) -> Any:
        if (state := self._state(shown)) is not None:
            return self._translator.decision_at(state)
        if not self._by_tensor:
            self._list_tensors()
        found = self._by_tensor.get(tuple(shown["info_state"][self.player_id]), [])
        if len(found) != 1:
            raise RBRError(f"the observation does not tell the information state; {_NEEDS_STATE}")
        return found[0]

    def _list_tensors(self) -> None:
        kind = self._translator.game.get_type()
        for decision, state in self._translator.decisions():
            if kind.provides_information_state_tensor:
                tensor = state.information_state_tensor(self.player_id)
            else:
                tensor = state.observation_tensor(self.player_id)
            self._by_tensor.setdefault(tuple(tensor), []).append(decision)

    def __repr__(self) -> str:
        return one_line(f"<RBRRLAgent as {self.agent.seat} in {self.agent.game.name}>")


def _history_in(serialised: str) -> list[int]:
    """A state in Python is written with a line `history=`, and a compiled one as its actions."""
    line = re.search(r"^history=(.*)", serialised, re.MULTILINE)
    if line:
        return list(map(int, re.findall(r":(-?\d+)", line[1])))
    return list(map(int, serialised.split()))
