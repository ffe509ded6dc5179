"""Finding adapters through the `rbr_agents.adapters` entry points, and what each can do.

Only this module looks for the optional parts of an adapter or an origin.
"""

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, cast

from rbr_agents.arguments import takes_seed
from rbr_agents.array_types import Floats
from rbr_agents.errors import MissingExtraError, RBRError, blaming, listed, unknown
from rbr_agents.frameworks.arena import Arena
from rbr_agents.frameworks.contract import (
    CompleteAdapter,
    DrivenPlayer,
    Driver,
    Narrator,
    RichOrigin,
    SteppedArena,
)
from rbr_agents.games.empirical import FUNCTION
from rbr_agents.games.game import Game
from rbr_agents.games.trees.walking import Position, Rules

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

REQUIRED = "load", "convert", "engine", "choice"
OPTIONAL = "rules", "arena", "owns", "driver", "narrator", "contestants", "plays"


@cache
def installed_adapters() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points  # Slow to import, and most commands need none.

    points = entry_points(group="rbr_agents.adapters")
    return {name: points[name] for name in sorted(points.names)}


def adapter(name: str) -> CompleteAdapter:
    points = installed_adapters()
    if name not in points:
        raise unknown("framework", name, points)
    with blaming(f"cannot load the {name} adapter"):
        return completed(points[name].load())


def functions_of(module: object) -> dict[str, Any]:
    """Those of the contract's functions that an adapter has."""
    found = {name: getattr(module, name, None) for name in REQUIRED + OPTIONAL}
    return {name: function for name, function in found.items() if callable(function)}


def completed(module: object) -> CompleteAdapter:
    """An adapter with a default for each optional function that it lacks."""
    functions = functions_of(module)
    defaults = {
        "rules": lambda source: None,
        "arena": lambda source: None,
        "owns": lambda player: False,
        "narrator": lambda rules: None,
        "driver": partial(_OlderDriver, functions),
    }
    return cast(CompleteAdapter, SimpleNamespace(**defaults | functions))


def engine_names() -> list[str]:
    return ["table", *installed_adapters()]


def check_engine(name: str) -> None:
    if name not in ("table", FUNCTION) and name not in engine_names():
        raise unknown("engine", name, engine_names())


def usable_adapters() -> Iterator[CompleteAdapter]:
    for name in installed_adapters():
        with suppress(MissingExtraError):  # Without the framework there are no objects of it.
            yield adapter(name)


def framework_owning(player: object) -> str | None:
    """The framework whose own kind of player this object is, if there is one."""
    if inspect.isclass(player) or inspect.isroutine(player):
        return None
    for name in installed_adapters():
        with suppress(MissingExtraError):
            if adapter(name).owns(player):
                return name
    return None


def convert(source: object, **options: int) -> Game:
    for found in usable_adapters():
        if (game := found.convert(source, **options)) is not None:
            return game
    raise RBRError(
        f"cannot make a game from an object of type {type(source).__name__}; give a name, a path, "
        f"arrays, or a game of {listed([*installed_adapters(), 'nashpy', 'quantecon', 'pygambit'])}"
    )


def rules_of(source: object, framework: str | None = None) -> Rules | None:
    """The rules of a framework's game. A name, or a tree to export, needs the `framework`."""
    for found in usable_adapters() if framework is None else [adapter(framework)]:
        if (rules := found.rules(source)) is not None:
            return rules
    return None


def rules_behind(game: Game) -> Rules | None:
    """The rules of the framework's game that a game was converted from.

    Args:
        game: Any game.

    Returns:
        None where its origin offers none.
    """
    return game.origin if isinstance(game.origin, Rules) else getattr(game.origin, "rules", None)


def narrator_of(rules: Rules) -> Narrator | None:
    """What puts a framework's game into words, if its adapter can."""
    if rules.framework not in installed_adapters():
        return None
    return adapter(rules.framework).narrator(rules)


def sequential_origin(game: Game) -> RichOrigin | None:
    """The origin of a table whose actions are whole strategies for a game of several moves.

    Args:
        game: Any game.

    Returns:
        None for any other game.
    """
    return cast(RichOrigin, game.origin) if getattr(game.origin, "is_sequential", False) else None


def stepped(arena: Arena) -> SteppedArena:
    """An arena that is to be played move by move.

    Args:
        arena: Any adapter's.

    Returns:
        The same arena.

    Raises:
        RBRError: If it plays only whole episodes.
    """
    if not hasattr(arena, "mover"):
        raise RBRError(
            f"the strategies of {arena.name} cannot be played move by move, since its arena has no "
            "rules and mover; fill the seats of the game itself, with the strategies as types"
        )
    return cast(SteppedArena, arena)


def repetitions_of(game: Game) -> int:
    """How often the original plays a game in one episode."""
    return getattr(game.origin, "repetitions", 1)


class _OlderDriver(Driver):
    """The driver of an adapter that has `contestants` and `plays`, or only `choice`."""

    def __init__(
        self, functions: dict[str, Any], player: Any, game: Game, seat: str, rounds: int
    ) -> None:
        plays = functions.get("plays", lambda *arguments: None)
        self._plays = partial(plays, player, game, [game.agents.index(seat)])
        self._make: Any = partial(_Chooser, partial(functions["choice"], player, game, seat))
        if "contestants" in functions:
            self._make = functions["contestants"](player, game, seat, rounds)
        self._wants_seed = takes_seed(self._make)

    def __call__(self, seed: int) -> DrivenPlayer:
        return _OlderPlayer(self._make(seed=seed) if self._wants_seed else self._make())

    def try_out(self) -> None:
        if hasattr(self._make, "try_out"):
            self._make.try_out()

    def fixed_play(self) -> Floats | None:
        plays = self._plays()
        return None if plays is None else plays[0]


class _OlderPlayer(DrivenPlayer):
    """A `Contestant`, which may lack some methods."""

    def __init__(self, contestant: Any) -> None:
        self._contestant = contestant

    def act(self, path: Sequence[int], state: str | None) -> object:
        return self._contestant.act(path, state)

    def act_at(self, position: Position) -> object:
        return getattr(self._contestant, "act_at", super().act_at)(position)

    def observe(self, actions: Sequence[int]) -> None:
        self._contestant.observe(actions)

    def finish(self, path: Sequence[int]) -> None:
        getattr(self._contestant, "finish", super().finish)(path)


class _Chooser(DrivenPlayer):
    """The player of an adapter that has only `choice`. It remembers nothing."""

    def __init__(self, choose: Callable[[], object]) -> None:
        self._choose = choose

    def act(self, path: Sequence[int], state: str | None) -> object:
        if state is not None:
            raise RBRError("its adapter has no driver, so it plays only in normal form")
        return self._choose()
