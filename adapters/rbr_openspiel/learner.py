"""Our agents in OpenSpiel's `rl_environment`, where a player sees tensors and not states."""

import re
from typing import Any

import numpy as np
import pyspiel
from open_spiel.python.rl_agent import AbstractAgent, StepOutput

from rbr_agents import RBRError
from rbr_agents.plugin import Beliefs, Population, Rule, Seed
from rbr_openspiel.recorded import RecordedGame
from rbr_openspiel.seat import Seat
from rbr_openspiel.strategies import Decision

_NEEDS_STATE = "make the environment with include_full_state=True"


class RBRRLAgent(AbstractAgent):
    """An `rl_agent.AbstractAgent`. `game` may be the environment; the rest is as for `RBRBot`."""

    def __init__(
        self,
        game: Any,
        player_id: int | str,
        beliefs: Beliefs | Population = "common",
        *,
        rule: Rule = "uniform",
        revision: str = "none",
        seed: Seed = None,
    ) -> None:
        game = game.game if hasattr(game, "get_time_step") else game
        self._seat = Seat(game, player_id, beliefs, rule, revision, seed)
        self.agent = self._seat.player
        self.player_id = self.agent.number
        self._by_tensor: dict[tuple[float, ...], list[Decision]] = {}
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
        decision = seat.strategies.only or self._decision(shown)
        seat.arrive(decision)
        if learns and seat.origin.repeats and (state := self._state(shown)) is not None:
            seat.catch_up(state)
        move, probs = seat.move(decision), np.zeros(seat.origin.game.num_distinct_actions())
        known = seat.strategies.recalls and self.agent.policy.exact
        chances = seat.chances(decision, self.agent.probabilities) if known else {move: 1.0}
        probs[list(chances)] = list(chances.values())
        return StepOutput(action=move, probs=probs)

    def _state(self, shown: Any) -> pyspiel.State | None:
        """The text names the game too, but a game that was built from another has no name."""
        if not (text := shown.get("serialized_state")):
            return None
        origin, state = self._seat.origin, text.partition("[State]\n")[2].removesuffix("\n")
        if isinstance(origin.game, RecordedGame):
            history = re.search(r"^history=(.*)", state, re.MULTILINE)
            moves = re.findall(r":(-?\d+)", history[1]) if history else state.split()
            return origin.state_after(list(map(int, moves)))
        return origin.game.deserialize_state(state)

    def __getstate__(self) -> dict[str, Any]:
        """A copy of the game may have no tensors, so they are listed first."""
        kind = self._seat.origin.game.get_type()
        tensors = kind.provides_information_state_tensor or kind.provides_observation_tensor
        if tensors and not (self._by_tensor or self._seat.strategies.only):
            self._list_tensors()
        return dict(vars(self))

    def _decision(self, shown: Any) -> Decision:
        if (state := self._state(shown)) is not None:
            return self._seat.strategies.decision_at(state)
        if not self._by_tensor:
            self._list_tensors()
        found = self._by_tensor.get(tuple(shown["info_state"][self.player_id]), [])
        if len(found) != 1:
            raise RBRError(f"the observation does not tell the information state; {_NEEDS_STATE}")
        return found[0]

    def _list_tensors(self) -> None:
        origin = self._seat.origin
        full = origin.game.get_type().provides_information_state_tensor
        for decision in self._seat.strategies.decisions.values():
            state = origin.state_after(decision.history)
            tensor = state.information_state_tensor if full else state.observation_tensor
            self._by_tensor.setdefault(tuple(tensor(self.player_id)), []).append(decision)
