"""The environment, with all its seats, in which a populated game is played."""

import re
from typing import Any

from pettingzoo import AECEnv, ParallelEnv

from rbr_agents import EmpiricalGame, Game, RBRError, Tree
from rbr_agents.plugin import (
    Rules,
    TreeRules,
    referee_of,
    shown,
    warn,
)
from rbr_pettingzoo.convert import PettingZooOrigin
from rbr_pettingzoo.copying import private_copy
from rbr_pettingzoo.empirical_seats import framework_of
from rbr_pettingzoo.export import GameEnv
from rbr_pettingzoo.names import make_named
from rbr_pettingzoo.native import NativeEnv
from rbr_pettingzoo.populated_strategies import StrategiesInTurns
from rbr_pettingzoo.rules import TurnRules
from rbr_pettingzoo.running import InOurEnv, InUsersEnv, RunningGame
from rbr_pettingzoo.tree_env import TreeEnv

_PETTINGZOO_NAME = re.compile(r"\s*(?:(?:tree|normal):\s*)?pettingzoo:(.*)", re.IGNORECASE)


def host_for(
    source: object,
    game: Game,
    native: bool,
    one_hot: bool,
    max_cycles: int,
    render_mode: str | None,
) -> Any:
    """A `RunningGame` if the game goes move by move, and otherwise an environment of rounds."""
    is_table = game.form == "normal" and not framework_of(game)
    is_environment = isinstance(source, AECEnv | ParallelEnv)
    if is_table and not (is_environment or isinstance(game.origin, PettingZooOrigin)):
        if isinstance(game, EmpiricalGame):
            warn(f"{game.name} has no environment, so a step chooses a strategy and pays its mean")
        return GameEnv(game, max_cycles, render_mode)
    if max_cycles != 1:
        raise RBRError("a tree or an environment has its own length; leave max_cycles out")
    if is_table:
        return _users_env(source, getattr(game.origin, "env", None), render_mode)
    if framework_of(game):
        return _host_of_strategies(game, render_mode)
    return _running_game(source, game, native, one_hot, render_mode)


def _host_of_strategies(game: Game, render_mode: str | None) -> Any:
    """The real environment of an empirical game."""
    referee: Any = referee_of(game)
    referee.check_players()
    if framework_of(game) != "pettingzoo":
        return InOurEnv(game, NativeEnv(referee.arena.rules, render_mode))
    env = _users_env(referee.arena.reference, referee.arena.stepper.env, render_mode)
    if isinstance(env, AECEnv):
        return StrategiesInTurns(game, env)
    return env


def _running_game(
    source: object, game: Game, native: bool, one_hot: bool, render_mode: str | None
) -> RunningGame:
    """A tree or a game of look-ahead, in its environment."""
    if isinstance(game, Tree) and not native:
        return InOurEnv(game, TreeEnv(game, render_mode, one_hot))
    rules = game.origin
    assert isinstance(rules, Rules)
    if isinstance(rules, TreeRules):
        return InOurEnv(game, TreeEnv(rules.tree, render_mode, one_hot))
    if isinstance(rules, TurnRules):
        return InUsersEnv(game, rules, _users_env(source, rules.stepper.env, render_mode))
    return InOurEnv(game, NativeEnv(rules, render_mode))


def _users_env(source: object, original: Any, render_mode: str | None) -> Any:
    """The environment itself if that was passed, and otherwise a new one like `original`."""
    if isinstance(source, AECEnv | ParallelEnv):
        if render_mode in (None, getattr(source, "render_mode", None)):
            return source
    elif isinstance(source, str) and (named := _PETTINGZOO_NAME.match(source)):
        return make_named(named[1].strip(), render_mode)
    elif render_mode is None:
        return private_copy(original)
    raise RBRError(
        f"an environment's render mode is set when it is made; pass its name, or make it with "
        f"render_mode={shown(render_mode)}"
    )
