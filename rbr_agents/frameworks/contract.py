"""All that the core asks of an adapter, of its driver, and of a game's origin.

`registry.py` fills in what an adapter leaves out, so no other module has to look for it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

from numpy.typing import ArrayLike

from rbr_agents.array_types import Floats, Mask
from rbr_agents.errors import RBRError
from rbr_agents.frameworks.arena import Arena
from rbr_agents.frameworks.watchdog import TRIED_OUT, timed
from rbr_agents.games.game import Game, Origin
from rbr_agents.games.trees.walking import Position, Rules

# Plays one episode from an action index a seat and a seed for chance. Returns a payoff a seat.
Episode = Callable[[Sequence[int], int], Sequence[ArrayLike]]


class Contestant(Protocol):
    """The two methods that a `DrivenPlayer` cannot do without."""

    def act(self, path: Sequence[int], state: str | None) -> object:
        """An action's index. On a tree, `path` has the place of each move made from the root."""

    def observe(self, actions: Sequence[int]) -> None:
        """Take in a round of a game in normal form."""


class DrivenPlayer(ABC):
    """An external player in one episode of one of our games. Subclass it."""

    @abstractmethod
    def act(self, path: Sequence[int], state: str | None) -> object:
        """An action's index. On a tree, `path` has the place of each move made from the root."""

    def act_at(self, position: Position) -> object:
        """The place of its move at a position of the adapter's own `Rules`, in a running game."""
        raise RBRError("its adapter cannot show it a position of a running game")

    def chances_at(self, position: Position) -> Floats | None:
        """The chance of each move at such a position, if the player tells them."""
        return None

    def observe(self, actions: Sequence[int]) -> None:  # noqa: B027
        """Take in a round of a game in normal form."""

    def finish(self, path: Sequence[int]) -> None:  # noqa: B027
        """Take in a round that was played move by move."""


class Driver(ABC):
    """An adapter's one wrapper of an external player, in one seat of one game. Subclass it.

    Attributes:
        description: How the player is taken, for the output. It is read after `try_out`.
            One of our own players has None.
    """

    description: str | None = "a player of its framework"

    @abstractmethod
    def __call__(self, seed: int) -> Any:
        """The player for one episode: a `DrivenPlayer`, or for an `Arena` what that plays with."""

    def try_out(self) -> None:  # noqa: B027
        """Ask the player a few times before any episode, to find out how it must be treated."""

    def fixed_play(self) -> Floats | None:
        """Its chance of each of the seat's options in a solved game, if they never change."""
        return None

    @staticmethod
    def timed() -> AbstractContextManager[None]:
        """Ask the player inside this in the last two methods, so that a time limit holds there."""
        return timed(TRIED_OUT)


class Narrator(ABC):
    """One of a framework's games in English, for the prompts of language models. Subclass it."""

    @abstractmethod
    def instructions(self) -> str:
        """The rules, with the points and the meaning of each move's label."""

    @abstractmethod
    def describe(self, position: Position, seat: int) -> str:
        """All that a seat knows and no more, at a turn of its own or at the end of the game."""


class Adapter(Protocol):
    """The module that an entry point names. The entry point's name is the prefix and the engine.

    It may also have any of the functions of `CompleteAdapter`.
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


class CompleteAdapter(Adapter, Protocol):
    """An adapter with every optional function. Assign your module to this type, and mypy checks it.

    Two older functions may stand in for `driver`. `contestants(player, game, seat, rounds)` gives a
    function that makes a `Contestant` for each episode, perhaps from a `seed`, and that may have
    the method `try_out`. `plays(player, game, seats)` gives `Driver.fixed_play` for each seat.
    """

    def rules(self, source: object) -> Rules | None:
        """For trees and look-ahead: the rules of a name, a framework object, or a `Tree` to export.

        It gives None for another framework's object. With it, `load` and `convert` raise
        `TooLargeError` where only the tree might fit.
        """

    def arena(self, source: object) -> Arena | None:
        """For `empirical_game`: the arena of a name or a framework object, or None as above."""

    def owns(self, player: object) -> bool:
        """Whether an object is one of its players, so that users need not name the framework."""

    def driver(self, player: Any, game: Game, seat: str, rounds: int) -> Driver:
        """The driver of one of its players, for episodes of so many rounds."""

    def narrator(self, rules: Rules) -> Narrator | None:
        """The narrator of its own rules, or None if it has no words for that game."""


class StrategyMover(Protocol):
    """Makes the moves of whichever strategy a player of an empirical game draws for an episode."""

    strategy: int | None

    def restart(self) -> None:
        """Begin an episode."""

    def step_at(self, position: Position) -> Any:
        """The move at a position of the arena's rules."""


class SteppedArena(Arena, Protocol):
    """An arena that another framework's `populate` can play move by move."""

    @property
    def rules(self) -> Rules:
        """Its game."""

    def mover(self, player: Any) -> StrategyMover:
        """What makes the moves of a `Player` who chooses among the strategies."""


class RichOrigin(Origin, Protocol):
    """An origin that can also play its game move by move. mypy checks a subclass of it."""

    @property
    def rules(self) -> Rules:
        """The original game, move by move."""

    @property
    def repetitions(self) -> int:
        """How often the original plays our game in one episode."""

    @property
    def is_sequential(self) -> bool:
        """Whether our actions are whole strategies. The next two methods are for that case."""

    def place_for(self, seat: int, strategy: int, position: Position) -> int:
        """The place of a strategy's move among the options at a position."""

    def fitting(self, seat: int, moves: Sequence[tuple[Position, int]]) -> Mask:
        """Which strategies take these places at these positions."""
