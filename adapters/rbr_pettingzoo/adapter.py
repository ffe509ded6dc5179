"""The entry point: what `rbr_agents.plugin.CompleteAdapter` asks for."""

from functools import partial
from typing import Any

import numpy as np
from pettingzoo import AECEnv, ParallelEnv

from rbr_agents import Game
from rbr_agents.plugin import Episode, Narrator, Rules, global_randomness_kept
from rbr_pettingzoo.arena import PettingZooArena
from rbr_pettingzoo.exporting.export import GameEnv
from rbr_pettingzoo.importing.convert import (
    PettingZooOrigin,
    exported_origin,
    exported_tree,
    from_own_env,
    from_users_env,
)
from rbr_pettingzoo.importing.names import make_named
from rbr_pettingzoo.importing.narrators import narrator_for
from rbr_pettingzoo.importing.rules import TurnRules
from rbr_pettingzoo.importing.turn_based import turn_rules
from rbr_pettingzoo.players.driver import OurGameDriver
from rbr_pettingzoo.players.factories import factory_of
from rbr_pettingzoo.players.models import is_model
from rbr_pettingzoo.stepping.copying import private_copy
from rbr_pettingzoo.stepping.steppers import AgentView


def load(name: str, **options: int) -> Game:
    with global_randomness_kept():
        return from_own_env(make_named(name), **options)


def convert(source: object, **options: int) -> Game | None:
    if not isinstance(source, AECEnv | ParallelEnv):
        return None
    return from_users_env(source, **options)


def rules(source: object) -> TurnRules | None:
    if exported_tree(source):
        return None
    with global_randomness_kept():
        if isinstance(source, str):
            source = make_named(source)
        return turn_rules(source)


def engine(game: Game) -> Episode:
    """An episode is a reset and one round, however long the environment would go on."""
    origin = game.origin
    if not isinstance(origin, PettingZooOrigin):
        origin = exported_origin(game)
    return partial(origin.first_round, origin.stepper)


def choice(factory: Any, game: Game, seat: str) -> object:
    env = GameEnv(game)
    act = factory_of(factory)(env, seat, None)
    observations, infos = env.reset()
    return np.asarray(act(AgentView(observations[seat], infos[seat]))).item()


def narrator(rules: Rules) -> Narrator | None:
    return narrator_for(rules)


def driver(player: Any, game: Game, seat: str, rounds: int) -> OurGameDriver:
    return OurGameDriver(player, game, seat, rounds)


def arena(source: object) -> PettingZooArena | None:
    with global_randomness_kept():
        if isinstance(source, str):
            return PettingZooArena(make_named(source), source)
        if isinstance(source, AECEnv | ParallelEnv):
            return PettingZooArena(private_copy(source))
    return None


def owns(player: object) -> bool:
    return is_model(player)
