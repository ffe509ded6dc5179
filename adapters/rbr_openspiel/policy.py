"""Our agents as an OpenSpiel policy, for exact evaluation."""

import pyspiel
from open_spiel.python.policy import Policy

from rbr_agents import RBRAgent, RBRError, load_game
from rbr_agents.plugin import Beliefs, Population, Rule
from rbr_openspiel.seat import Seat


class RBRPolicy(Policy):
    """The behavioural policy of all seats that plays like their agents, or like a population."""

    def __init__(
        self, game: object, beliefs: Beliefs | Population = "common", *, rule: Rule = "uniform"
    ) -> None:
        converted = load_game(game)
        self._seats = [Seat(converted, a, beliefs, rule, "none", 0) for a in converted.agents]
        origin = self._seats[0].origin
        if origin.repeats and not isinstance(self._seats[0].player, RBRAgent):
            raise RBRError("a population's play in a repeated game is no fixed policy; use RBRBot")
        super().__init__(origin.game, list(range(len(self._seats))))

    def action_probabilities(
        self, state: pyspiel.State, player_id: int | None = None
    ) -> dict[int, float]:
        number = state.current_player() if player_id is None else player_id
        if number < 0:
            raise RBRError("no single player moves at this state; give player_id")
        if not state.legal_actions(number):
            return {}
        seat = self._seats[number]
        return seat.chances(seat.strategies.decision_at(state), seat.player.opening_probabilities)
