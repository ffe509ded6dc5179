"""The player of a strategy, as a function from a seed to a new bot."""

from functools import partial
from typing import Any

import pyspiel

from rbr_agents import AgentType
from rbr_agents.plugin import Entrant, is_our_baseline
from rbr_openspiel.players.guests import Guest, Guests
from rbr_openspiel.populating.bot import RBRBot


class Entrants:
    """Makes the entrants of one game. The seats share a baseline, which is trained only once."""

    def __init__(self, game: pyspiel.Game) -> None:
        self._game = game
        self._baselines: dict[str, Guests] = {}

    def of(self, player: Any, seat: int) -> Entrant:
        """From `random`, a baseline's name, or whatever else may stand for an OpenSpiel player."""
        if isinstance(player, str) and player.strip() == "random":
            return partial(pyspiel.make_uniform_random_bot, seat)
        if is_our_baseline(player):
            return partial(_twin_of, RBRBot(self._game, seat, [AgentType(player, strategy=player)]))
        guests = self._guests(player)
        guests.try_out(seat)
        if guests.needs_turns:
            return lambda seed: _ShownTurns(guests(seat, seed))
        return partial(guests.bot, seat)

    def _guests(self, player: Any) -> Guests:
        if not isinstance(player, str):
            return Guests(player, self._game)
        if player not in self._baselines:
            self._baselines[player] = Guests(player, self._game)
            self._baselines[player].bot(0, 0)  # Training must not count as the time of a move.
        return self._baselines[player]


class _ShownTurns:
    """A bot that needs turns, in a game whose moves are simultaneous."""

    def __init__(self, guest: Guest) -> None:
        self.guest = guest

    def step(self, state: pyspiel.State) -> int:
        return self.guest.step(state.history())


def _twin_of(bot: Any, seed: int) -> Any:
    twin = bot.clone()
    twin.agent.seed(seed)
    return twin
