"""An environment as a place where strategies meet: what a framework's adapter supplies."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, runtime_checkable

from rbr_agents.errors import RBRError

# From an episode's seed to a new player of the framework's own kind.
Entrant = Callable[[int], Any]


class Turns:
    """Follows an episode, so that a failure can be laid at the right door.

    Args:
        max_moves: The most moves in an episode.
        draw: Gives numbers in [0, 1), for an arena that plays chance's moves itself.

    Attributes:
        seat: The seat whose strategy is at work, or None while the environment is. The arena sets
            it, or lets `begin_move` do so.
        moves: How many moves were begun in this episode.
        is_truncated: The arena sets it if the episode was cut short.
    """

    def __init__(self, max_moves: int, draw: Callable[[], float]) -> None:
        self.max_moves = max_moves
        self.draw = draw
        self.seat: int | None = None
        self.moves = 0
        self.is_truncated = False

    def begin_move(self, seat: int | None) -> None:
        """Count a move of a seat, or of none, unless the episode has gone on too long."""
        self.seat = seat
        self.moves += 1
        if self.moves > self.max_moves:
            self.seat = None
            raise RBRError(
                f"it has not ended after {self.max_moves:,} moves; make the strategies or the "
                "environment end it, or raise max_moves"
            )


@runtime_checkable
class Arena(Protocol):
    """What an adapter's `arena(source)` gives. It must pickle.

    Attributes:
        framework: The adapter's name.
        name: What output calls the environment.
        reference: The name, with its prefix, from which it can be made again, or None.
        settings: A text that differs between environments that play differently.
        agents: The seats' names.
        bounds: The least and the greatest return, where the environment states them.
    """

    framework: str
    name: str
    reference: str | None
    settings: str
    agents: tuple[str, ...]
    bounds: tuple[float, float] | None

    def entrant(self, player: Any, seat: int) -> Entrant:
        """What makes a strategy's player for each episode, from whatever the user gave."""

    def play(self, entrants: Sequence[Entrant], seed: int, turns: Turns) -> Sequence[float]:
        """The returns of one episode, with a new player in each seat."""


def seed_of_seat(seed: int, seat: int) -> int:
    """A seed for one seat's player, which differs from the episode's and the other seats'.

    Args:
        seed: The episode's seed.
        seat: The seat's number.

    Returns:
        A number from 0 up to 2^31.
    """
    return (seed + (seat + 1) * 1_327_217_885) % 2**31
