"""Choosing the kind of seat that a game's form calls for."""

from typing import Any

from rbr_agents import EmpiricalGame, Game, RBRError, Tree
from rbr_agents.plugin import Beliefs, Population, player_for
from rbr_openspiel.exporting.export import stand_in
from rbr_openspiel.importing.convert import OpenSpielOrigin, from_openspiel
from rbr_openspiel.importing.rules import OpenSpielRules
from rbr_openspiel.populating.empirical_translator import EmpiricalTranslator
from rbr_openspiel.populating.move_translator import LookAheadTranslator, TreeTranslator
from rbr_openspiel.populating.strategy_translator import strategy_translator
from rbr_openspiel.populating.translator import Translator


def translator_for(
    game: Game, player_id: int | str, beliefs: Beliefs | Population, **options: Any
) -> Translator:
    """`options` are those of `player_for`."""
    origin = game.origin
    if isinstance(game, EmpiricalGame) and origin and origin.framework == "openspiel":
        return EmpiricalTranslator(player_for(game, player_id, beliefs, **options))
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
        return strategy_translator(player, origin)
    if isinstance(game, Tree):
        return TreeTranslator(player, origin, game)
    return LookAheadTranslator(player, origin)
