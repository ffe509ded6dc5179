"""Choosing the kind of seat that a game's form calls for."""

from typing import Any

from rbr_agents import EmpiricalGame, Game, RBRError, Tree
from rbr_agents.plugin import Beliefs, Population, player_for
from rbr_openspiel.exporting.export import stand_in
from rbr_openspiel.importing.convert import OpenSpielOrigin, from_openspiel
from rbr_openspiel.importing.rules import OpenSpielRules
from rbr_openspiel.populating.empirical_translator import EmpiricalSeat
from rbr_openspiel.populating.move_translator import LookAheadSeat, TreeSeat
from rbr_openspiel.populating.strategy_translator import strategy_seat
from rbr_openspiel.populating.translator import Seat


def seat_for(
    game: Game, player_id: int | str, beliefs: Beliefs | Population, **options: Any
) -> Seat:
    """`options` are those of `player_for`."""
    origin = game.origin
    if isinstance(game, EmpiricalGame) and origin and origin.framework == "openspiel":
        return EmpiricalSeat(player_for(game, player_id, beliefs, **options))
    if origin is None and type(game) is Game:
        # A bot for one of our tables plays in any matrix or tensor game with the same actions.
        origin = from_openspiel(stand_in(game)).origin
    if not isinstance(origin, OpenSpielOrigin | OpenSpielRules):
        raise RBRError(
            "this plays OpenSpiel games; export the game with to_openspiel first, and give any "
            "preferences to the bot"
        )
    player = player_for(game, player_id, beliefs, **options)
    if isinstance(origin, OpenSpielOrigin):
        return strategy_seat(player, origin)
    if isinstance(game, Tree):
        return TreeSeat(player, origin, game)
    return LookAheadSeat(player, origin)
