"""Our agents in OpenSpiel's `rl_environment`, where a player sees tensors and not states."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyspiel
from open_spiel.python.rl_agent import AbstractAgent, StepOutput

from rbr_agents import RBRError
from rbr_agents.plugin import Beliefs, Population, Rule, Seed, game_for
from rbr_openspiel.histories import state_after
from rbr_openspiel.recorded import RecordedGame
from rbr_openspiel.seating import seat_for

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
    ) -> None:
        game = game.game if hasattr(game, "get_time_step") else game
        self._seat = seat_for(
            game_for(game, beliefs, horizon, bounds, tree=tree),
            player_id,
            beliefs,
            rule=rule,
            revision=revision,
            seed=seed,
            dominance=dominance,
            horizon=horizon,
        )
        self.agent = self._seat.player
        self.player_id = self.agent.number
        self._by_tensor: dict[tuple[float, ...], list[Any]] = {}
        self._started = False

    def step(self, time_step: Any, is_evaluation: bool = False) -> StepOutput | None:
        seat, shown = self._seat, time_step.observations
        if time_step.first() or not self._started:
            seat.restart()
        self._started = not time_step.last()
        learns = self.agent.policy.learns and not is_evaluation
        if time_step.last():
            if learns and (state := self._state(shown)) is not None:
                seat.observe(state)
            elif learns:
                raise RBRError(f"an agent that learns has to see the moves; {_NEEDS_STATE}")
            return None
        if not shown["legal_actions"][self.player_id]:
            return None
        decision = seat.only or self._decision(shown)
        seat.arrive(decision)
        if learns and seat.repeats and (state := self._state(shown)) is not None:
            seat.catch_up(state)
        move, probs = seat.move(decision), np.zeros(seat.game.num_distinct_actions())
        known = seat.recalls and self.agent.policy.exact
        chances = seat.chances(decision) if known else {move: 1.0}
        probs[list(chances)] = list(chances.values())
        return StepOutput(action=move, probs=probs)

    def _state(self, shown: Any) -> pyspiel.State | None:
        """The text names the game too, but a game that was built from another has no name."""
        if not (text := shown.get("serialized_state")):
            return None
        game, state = self._seat.game, text.partition("[State]\n")[2].removesuffix("\n")
        if isinstance(game, RecordedGame):
            history = re.search(r"^history=(.*)", state, re.MULTILINE)
            moves = re.findall(r":(-?\d+)", history[1]) if history else state.split()
            return state_after(game, list(map(int, moves)))
        return game.deserialize_state(state)

    def __getstate__(self) -> dict[str, Any]:
        """A copy of the game may have no tensors, so they are listed first."""
        kind = self._seat.game.get_type()
        tensors = kind.provides_information_state_tensor or kind.provides_observation_tensor
        if tensors and not (self._by_tensor or self._seat.only):
            self._list_tensors()
        return dict(vars(self))

    def _decision(self, shown: Any) -> Any:
        if (state := self._state(shown)) is not None:
            return self._seat.decision_at(state)
        if not self._by_tensor:
            self._list_tensors()
        found = self._by_tensor.get(tuple(shown["info_state"][self.player_id]), [])
        if len(found) != 1:
            raise RBRError(f"the observation does not tell the information state; {_NEEDS_STATE}")
        return found[0]

    def _list_tensors(self) -> None:
        full = self._seat.game.get_type().provides_information_state_tensor
        for decision, state in self._seat.decisions():
            tensor = state.information_state_tensor if full else state.observation_tensor
            self._by_tensor.setdefault(tuple(tensor(self.player_id)), []).append(decision)
