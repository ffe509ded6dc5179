"""mypy checks this file in `make lint`, and nothing runs it.

Each line that ends in an ignore must be an error, since strict mypy refuses an ignore that is not
needed. So `make lint` fails if a misspelt capability ever passes.
"""

from collections.abc import Sequence

import rbr_coins

import rbr_openspiel.adapter
import rbr_pettingzoo.adapter
from rbr_agents import Game
from rbr_agents.frameworks.registry import adapter
from rbr_agents.plugin import (
    CompleteAdapter,
    DrivenPlayer,
    RichOrigin,
    SteppedArena,
    sequential_origin,
)
from rbr_openspiel.arena import OpenSpielArena
from rbr_openspiel.importing.convert import OpenSpielOrigin

COMPLETE: list[CompleteAdapter] = [rbr_coins, rbr_openspiel.adapter, rbr_pettingzoo.adapter]
STEPPED: type[SteppedArena] = OpenSpielArena


def the_core_cannot_ask_for_what_is_not_declared(game: Game) -> None:
    adapter("coins").arenna("4")  # type: ignore[attr-defined]
    adapter("coins").driver(None, game, "first", 1).try_it_out()  # type: ignore[attr-defined]
    if game.origin:
        print(game.origin.is_sequential)  # type: ignore[attr-defined]
    if origin := sequential_origin(game):
        print(origin.sequential)  # type: ignore[attr-defined]


class MisspeltAdapter:
    load = staticmethod(rbr_coins.load)
    convert = staticmethod(rbr_coins.convert)
    engine = staticmethod(rbr_coins.engine)
    choice = staticmethod(rbr_coins.choice)
    rules = staticmethod(rbr_coins.rules)
    owns = staticmethod(rbr_coins.owns)
    driver = staticmethod(rbr_coins.driver)
    narrator = staticmethod(rbr_coins.narrator)
    arenna = staticmethod(rbr_coins.arena)


class CorrectedAdapter(MisspeltAdapter):
    arena = staticmethod(rbr_coins.arena)


class MisspeltPlayer(DrivenPlayer):
    def acts(self, path: Sequence[int], state: str | None) -> int:
        return 0


def an_adapter_cannot_offer_what_is_not_declared(origin: OpenSpielOrigin) -> list[object]:
    sound: tuple[CompleteAdapter, RichOrigin] = CorrectedAdapter(), origin
    misspelt: CompleteAdapter = MisspeltAdapter()  # type: ignore[assignment]
    lacking: RichOrigin = rbr_coins.Pile(4)  # type: ignore[assignment]
    return [sound, misspelt, lacking, MisspeltPlayer()]  # type: ignore[abstract]
