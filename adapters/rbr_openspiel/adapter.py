"""The entry point: what `rbr_agents.plugin.CompleteAdapter` asks for."""

from collections.abc import Sequence
from typing import Any

import pyspiel

from rbr_agents import Game, Tree
from rbr_agents.plugin import Episode, Narrator, Rules
from rbr_openspiel.arena import OpenSpielArena, named_arena
from rbr_openspiel.exporting.export import to_openspiel
from rbr_openspiel.importing.convert import OpenSpielOrigin, from_openspiel, round_returns
from rbr_openspiel.importing.names import load_named
from rbr_openspiel.importing.narrators import narrator_for
from rbr_openspiel.importing.rules import OpenSpielRules, rules_for
from rbr_openspiel.importing.strategies import InformationState, Strategies
from rbr_openspiel.players.driver import OurGameDriver
from rbr_openspiel.players.factories import factory_of, is_policy


def load(name: str, **options: int) -> Game:
    return from_openspiel(load_named(name))


def convert(source: object, **options: int) -> Game | None:
    return from_openspiel(source) if isinstance(source, pyspiel.Game) else None


def rules(source: object) -> OpenSpielRules | None:
    if isinstance(source, str | Tree):
        source = load_named(source) if isinstance(source, str) else to_openspiel(source)
    return rules_for(source) if isinstance(source, pyspiel.Game) else None


def engine(game: Game) -> Episode:
    origin = game.origin
    if not isinstance(origin, OpenSpielOrigin):
        origin = from_openspiel(to_openspiel(game)).origin
    assert isinstance(origin, OpenSpielOrigin)
    original = origin.game
    if origin.repeats:
        start = original.new_initial_state()
        stages = [player.decision_at(None) for player in origin.players]
        return lambda actions, seed: round_returns(
            start, list(map(InformationState.move, stages, actions))
        )
    bots = [_Follower(strategies) for strategies in origin.players]

    def episode(actions: Sequence[int], seed: int) -> list[float]:
        for bot, strategy in zip(bots, actions, strict=True):
            bot.strategy = strategy
        return list(pyspiel.evaluate_bots(original.new_initial_state(), bots, seed))

    return episode


def choice(factory: Any, game: Game, seat: str) -> object:
    exported = to_openspiel(game)
    bot = factory_of(factory)(exported, game.agents.index(seat), None)
    return bot.step(exported.new_initial_state())


def driver(player: Any, game: Game, seat: str, rounds: int) -> OurGameDriver:
    return OurGameDriver(player, game, game.agents.index(seat))


def narrator(rules: Rules) -> Narrator | None:
    return narrator_for(rules.game) if isinstance(rules, OpenSpielRules) else None


def arena(source: object) -> OpenSpielArena | None:
    if isinstance(source, str):
        return named_arena(source)
    return OpenSpielArena(source) if isinstance(source, pyspiel.Game) else None


def owns(player: object) -> bool:
    return is_policy(player) or isinstance(player, pyspiel.Bot)


class _Follower(pyspiel.Bot):
    """Plays the strategy that the population drew for its seat."""

    def __init__(self, strategies: Strategies) -> None:
        pyspiel.Bot.__init__(self)
        self._strategies = strategies
        self.strategy = 0

    def step(self, state: pyspiel.State) -> int:
        return self._strategies.decision_at(state).move(self.strategy)
