"""An OpenSpiel bot with beliefs."""

import pyspiel

from rbr_agents import RBRAgent, RBRError, load_game
from rbr_agents.agents.rules import Rule
from rbr_agents.arguments import Seed
from rbr_agents.formats.loading import Beliefs
from rbr_openspiel.convert import OpenSpielOrigin


class RBRBot(pyspiel.Bot):
    """Draws one rationalisable strategy an episode and follows it through the original game.

    `game` is a `pyspiel.Game`, or what `load_game` made of one. `agent` is the `RBRAgent` inside.
    """

    def __init__(
        self,
        game: object,
        player_id: int | str,
        beliefs: Beliefs = "common",
        *,
        rule: Rule = "uniform",
        seed: Seed = None,
    ) -> None:
        pyspiel.Bot.__init__(self)
        converted = load_game(game)
        if not isinstance(converted.origin, OpenSpielOrigin):
            raise RBRError("RBRBot plays OpenSpiel games; export this one with to_openspiel first")
        self.agent = RBRAgent(converted, player_id, beliefs, rule=rule, seed=seed)
        self._strategies = converted.origin.players[converted.agents.index(self.agent.seat)]
        self._strategy: int | None = None

    def player_id(self) -> int:
        return self._strategies.player

    def restart(self) -> None:
        self._strategy = None

    def restart_at(self, state: pyspiel.State) -> None:
        self._strategy = None

    def step(self, state: pyspiel.State) -> int:
        decision = self._strategies.decision_at(state)
        # A first move also marks a new episode, for loops that never call restart.
        if self._strategy is None or decision.opening:
            self._strategy = self.agent.act()
        return decision.move(self._strategy)
