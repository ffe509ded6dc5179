"""Choosing the kind of seat that a game's form calls for."""

from typing import Any

from rbr_agents import Game, RBRError
from rbr_agents.plugin import Beliefs, Population, player_for
from rbr_openspiel.convert import OpenSpielOrigin
from rbr_openspiel.move_seat import MoveSeat
from rbr_openspiel.rules import OpenSpielRules
from rbr_openspiel.seat import Seat
from rbr_openspiel.strategy_seat import StrategySeat


def seat_for(
    game: Game, player_id: int | str, beliefs: Beliefs | Population, **options: Any
) -> Seat:
    """`options` are those of `player_for`."""
    if isinstance(game.origin, OpenSpielOrigin):
        return StrategySeat(player_for(game, player_id, beliefs, **options), game.origin)
    if isinstance(game.origin, OpenSpielRules):
        return MoveSeat(player_for(game, player_id, beliefs, **options), game.origin)
    raise RBRError("this plays OpenSpiel games; export the game with to_openspiel first")
