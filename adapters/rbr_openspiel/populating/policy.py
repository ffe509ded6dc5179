"""Our agents as an OpenSpiel policy, for exact evaluation."""

from collections.abc import Sequence

import pyspiel
from open_spiel.python.policy import Policy

from rbr_agents import RBRError
from rbr_agents.plugin import Beliefs, Population, Preferences, Rule, game_for, one_line
from rbr_openspiel.populating.translators import translator_for


class RBRPolicy(Policy):
    """The behavioural policy of all seats, for exploitability and other exact evaluation.

    Args:
        game: A `pyspiel.Game`, or what `load_game` made of one.
        beliefs: Anything that `load_beliefs` takes. A list of `AgentType`, or a `Scenario`, makes
            it the mean play of that population.
        rule: As for `RBRAgent`.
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
        game: object,
        beliefs: Beliefs | Population = "common",
        *,
        rule: Rule = "uniform",
        dominance: str | None = None,
        tree: bool | None = None,
        horizon: int | None = None,
        bounds: Sequence[float] | None = None,
        preferences: Preferences | None = None,
    ) -> None:
        converted = game_for(game, beliefs, horizon, bounds, preferences, tree=tree)
        options = {"rule": rule, "seed": 0, "dominance": dominance, "horizon": horizon}
        self._seats = [
            translator_for(converted, agent, beliefs, **options) for agent in converted.agents
        ]
        first = self._seats[0]
        is_population = hasattr(first.player, "type")
        if is_population and not first.has_mean_policy:
            raise RBRError(
                "a population's play in a repeated game or by look-ahead is no fixed policy; use "
                "RBRBot"
            )
        super().__init__(first.game, list(range(len(self._seats))))

    def action_probabilities(
        self, state: pyspiel.State, player_id: int | None = None
    ) -> dict[int, float]:
        if player_id is None:
            player_id = state.current_player()
        if player_id < 0:
            raise RBRError("no single player moves at this state; give player_id")
        if not state.legal_actions(player_id):
            return {}
        seat = self._seats[player_id]
        return seat.chances(seat.decision_at(state), opening=True)

    def __repr__(self) -> str:
        return one_line(f"<RBRPolicy in {self.game}>")
