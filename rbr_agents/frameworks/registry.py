"""Finding framework adapters through the `rbr_agents.adapters` entry points."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Any, Protocol, cast

from numpy.typing import ArrayLike

from rbr_agents.errors import MissingExtraError, RBRError, blaming, listed, unknown
from rbr_agents.games.empirical import FUNCTION
from rbr_agents.games.game import Game
from rbr_agents.games.trees.walking import Rules

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

# Plays one episode from an action index a seat and a seed for chance. Returns a payoff a seat.
Episode = Callable[[Sequence[int], int], Sequence[ArrayLike]]


class Contestant(Protocol):
    """A framework's own kind of player, in one episode.

    It may also have `finish(path)`, which is called after a round that was played move by move. And
    it needs `act_at(position)` to look ahead in a running game, at a position of its own `Rules`.
    """

    def act(self, path: Sequence[int], state: str | None) -> object:
        """An action's index. On a tree, `path` has the place of each move made from the root."""

    def observe(self, actions: Sequence[int]) -> None:
        """Take in a round of a game in normal form."""


class Adapter(Protocol):
    """The module that an entry point names. The entry point's name is the prefix and the engine.

    For trees and look-ahead it may also have `rules(source)`. That takes a name after the prefix, a
    framework object, or a `Tree` to export, and gives `Rules`, or None for another's object. `load`
    and `convert` raise `TooLargeError` where only the tree might fit.

    For `empirical_game` it may have `arena(source)`. That takes a name after the prefix or a
    framework object, and gives an `Arena`, or None for another's object.

    For the framework's own players it may have three more:

    - `contestants(player, game, seat, rounds)` gives a function that makes a `Contestant` for each
      episode. That gets a `seed` if it has such a parameter. If it has a method `try_out`, a type
      calls that once before any episode.
    - `plays(player, game, seats)` gives the player's chance of each option in each of these seats,
      or None if they are not fixed.
    - `owns(player)` tells whether an object is one of its players, so that users need not say so.
    """

    def load(self, name: str, **options: int) -> Game:
        """The game called `name`, after the prefix. `options` has `samples` if the user gave it.

        An unknown name raises `RBRError`.
        """

    def convert(self, source: object, **options: int) -> Game | None:
        """The game that a framework object plays, or None if it belongs to another framework."""

    def engine(self, game: Game) -> Episode:
        """A way to play any table in the framework: the original, if `game.origin` is its own."""

    def choice(self, factory: Callable[..., Any], game: Game, seat: str) -> object:
        """The action of the framework's own kind of player, which `factory` makes for `game`."""


@cache
def installed_adapters() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points  # Slow to import, and most commands need none.

    points = entry_points(group="rbr_agents.adapters")
    return {name: points[name] for name in sorted(points.names)}


def adapter(name: str) -> Adapter:
    points = installed_adapters()
    if name not in points:
        raise unknown("framework", name, points)
    with blaming(f"cannot load the {name} adapter"):
        return cast(Adapter, points[name].load())


def engine_names() -> list[str]:
    return ["table", *installed_adapters()]


def check_engine(name: str) -> None:
    if name not in ("table", FUNCTION) and name not in engine_names():
        raise unknown("engine", name, engine_names())


def usable_adapters() -> Iterator[Adapter]:
    for name in installed_adapters():
        with suppress(MissingExtraError):  # Without the framework there are no objects of it.
            yield adapter(name)


def framework_owning(player: object) -> str | None:
    """The framework whose own kind of player this object is, if there is one."""
    for name in installed_adapters():
        with suppress(MissingExtraError):
            found = adapter(name)
            if hasattr(found, "owns") and found.owns(player):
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
        if hasattr(found, "rules") and (rules := found.rules(source)) is not None:
            return cast(Rules, rules)
    return None
