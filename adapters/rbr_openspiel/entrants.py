"""The player of a strategy, as a function from a seed to a new bot."""

from functools import partial
from typing import Any

import pyspiel

from rbr_agents import AgentType
from rbr_agents.plugin import Entrant, is_our_baseline
from rbr_openspiel.guests import Guest, Guests


def entrant_for(player: Any, game: pyspiel.Game, seat: int) -> Entrant:
    """From `random`, a baseline's name, or whatever else may stand for an OpenSpiel player."""
    if isinstance(player, str) and player.strip() == "random":
        return partial(pyspiel.make_uniform_random_bot, seat)
    if is_our_baseline(player):
        from rbr_openspiel.bot import RBRBot

        return partial(_twin_of, RBRBot(game, seat, [AgentType(player, strategy=player)]))
    guests = Guests(player, game)
    guests.try_out(seat)
    if guests.needs_turns:
        return lambda seed: _ShownTurns(guests(seat, seed))
    return partial(guests.bot, seat)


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
