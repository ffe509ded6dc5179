"""How each form of game is put into PettingZoo's terms. `staging_of` chooses the form, once."""

import re
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from pettingzoo import AECEnv, ParallelEnv

from rbr_agents import EmpiricalGame, Game, RBRError, Tree
from rbr_agents.plugin import (
    Beliefs,
    Opponents,
    Player,
    Population,
    Rules,
    TreeRules,
    referee_of,
    shown,
    stepped,
    warn,
)
from rbr_pettingzoo.exporting.export import GameEnv
from rbr_pettingzoo.exporting.native import NativeEnv
from rbr_pettingzoo.exporting.observations import Sight
from rbr_pettingzoo.exporting.tree_env import TreeEnv
from rbr_pettingzoo.importing.convert import PettingZooOrigin
from rbr_pettingzoo.importing.names import make_named
from rbr_pettingzoo.importing.rules import TurnRules
from rbr_pettingzoo.populating.batches import TableBatch, TreeBatch
from rbr_pettingzoo.populating.empirical_translators import (
    EmpiricalTranslator,
    NativeEmpiricalTranslator,
    framework_of,
)
from rbr_pettingzoo.populating.running import InOurEnv, InUsersEnv, RunningGame, StrategiesInTurns
from rbr_pettingzoo.populating.translators import (
    LookAheadTranslator,
    RunningTranslator,
    StageTranslator,
    Translator,
    TreeTranslator,
)
from rbr_pettingzoo.stepping.copying import private_copy

_PETTINGZOO_NAME = re.compile(r"\s*(?:(?:tree|normal):\s*)?pettingzoo:(.*)", re.IGNORECASE)


class EnvOptions(NamedTuple):
    """The arguments of `populate` that shape the environment."""

    native: bool
    one_hot: bool
    max_cycles: int
    render_mode: str | None

    def refuse_cycles(self) -> None:
        if self.max_cycles != 1:
            raise RBRError("a tree or an environment has its own length; leave max_cycles out")


class Staging(ABC):
    """One game, as this adapter plays it."""

    def __init__(self, game: Game) -> None:
        self.game = game

    @abstractmethod
    def host(self, source: object, options: EnvOptions) -> Any:
        """The environment with all its seats: a `RunningGame`, or an environment of rounds."""

    @abstractmethod
    def seat(self, player: Player, env: object) -> Translator:
        """What stands between a player and `env`, which stands for the game."""

    def batch(
        self, agent: str, population: Beliefs | Population, count: int, options: EnvOptions
    ) -> TableBatch | TreeBatch | None:
        """Many episodes of one open seat as whole arrays, if they can be."""
        return None


def staging_of(game: Game) -> Staging:
    """How a game is played here."""
    if framework := framework_of(game):
        return _OfStrategies(game, framework)
    return _BY_FORM[game.form](game)


class _OfTable(Staging):
    def host(self, source: object, options: EnvOptions) -> Any:
        game = self.game
        if isinstance(source, AECEnv | ParallelEnv) or isinstance(game.origin, PettingZooOrigin):
            options.refuse_cycles()
            original = game.origin.env if isinstance(game.origin, PettingZooOrigin) else None
            return _users_env(source, original, options.render_mode)
        if isinstance(game, EmpiricalGame):
            warn(f"{game.name} has no environment, so a step chooses a strategy and pays its mean")
        return GameEnv(game, options.max_cycles, options.render_mode)

    def seat(self, player: Player, env: object) -> Translator:
        """The player may hold the game as a tree."""
        return StageTranslator(self.game, as_tree=player.game.form == "tree")

    def batch(
        self, agent: str, population: Beliefs | Population, count: int, options: EnvOptions
    ) -> TableBatch | None:
        seat = self.game.agents.index(agent)
        opponents = Opponents(self.game, seat, population)
        if not opponents.exact or isinstance(self.game.origin, PettingZooOrigin):
            return None
        sight = Sight(self.game, seat, options.one_hot)
        return TableBatch(self.game, opponents, count, sight, options.max_cycles)


class _OfTree(Staging):
    game: Tree

    def host(self, source: object, options: EnvOptions) -> RunningGame:
        options.refuse_cycles()
        if options.native:
            return _run_by_its_rules(self.game, source, options)
        return InOurEnv(self.game, TreeEnv(self.game, options.render_mode, options.one_hot))

    def seat(self, player: Player, env: object) -> Translator:
        if isinstance(env, InOurEnv | InUsersEnv):
            return RunningTranslator(env)
        return TreeTranslator(self.game)

    def batch(
        self, agent: str, population: Beliefs | Population, count: int, options: EnvOptions
    ) -> TreeBatch | None:
        seat = self.game.agents.index(agent)
        opponents = Opponents(self.game, seat, population)
        if not opponents.exact:
            return None
        return TreeBatch(self.game, opponents, count, options.one_hot, seat)


class _OfLookAhead(Staging):
    def host(self, source: object, options: EnvOptions) -> RunningGame:
        options.refuse_cycles()
        return _run_by_its_rules(self.game, source, options)

    def seat(self, player: Player, env: object) -> Translator:
        if isinstance(env, InOurEnv | InUsersEnv):
            return RunningTranslator(env)
        return LookAheadTranslator(env)


class _OfStrategies(Staging):
    """An empirical game, which is played in its real environment."""

    def __init__(self, game: Game, framework: str) -> None:
        super().__init__(game)
        self._framework = framework

    def host(self, source: object, options: EnvOptions) -> Any:
        options.refuse_cycles()
        referee: Any = referee_of(self.game)
        referee.check_players()
        arena = referee.arena
        if self._framework != "pettingzoo":
            return InOurEnv(self.game, NativeEnv(stepped(arena).rules, options.render_mode))
        if isinstance(arena.stepper.env, NativeEnv) and options.render_mode:
            source = NativeEnv(arena.stepper.env.rules, options.render_mode)
        elif not isinstance(source, AECEnv | ParallelEnv):
            source = arena.reference
        env = _users_env(source, arena.stepper.env, options.render_mode)
        if isinstance(env, AECEnv):
            return StrategiesInTurns(self.game, env)
        return env

    def seat(self, player: Player, env: object) -> Translator:
        if self._framework == "pettingzoo":
            return EmpiricalTranslator(env.host if isinstance(env, StrategiesInTurns) else None)
        if not isinstance(env, RunningGame):
            raise RBRError(
                f"the strategies of this game play in {self._framework}, and an observation does "
                "not give them its state; use populate, or that framework's own kind of player"
            )
        return NativeEmpiricalTranslator(env.env, player)


_BY_FORM: dict[str, type[Staging]] = {
    "normal": _OfTable,
    "tree": _OfTree,
    "look-ahead": _OfLookAhead,
}


def _run_by_its_rules(game: Game, source: object, options: EnvOptions) -> RunningGame:
    """A game of turns, in the environment that its rules came from."""
    rules = game.origin
    assert isinstance(rules, Rules)
    if isinstance(rules, TreeRules):
        return InOurEnv(game, TreeEnv(rules.tree, options.render_mode, options.one_hot))
    if isinstance(rules, TurnRules):
        return InUsersEnv(game, rules, _users_env(source, rules.stepper.env, options.render_mode))
    return InOurEnv(game, NativeEnv(rules, options.render_mode))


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
