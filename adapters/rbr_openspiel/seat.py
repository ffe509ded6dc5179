"""One of our players in one seat of an OpenSpiel game: what bots, policies and RL agents share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import pyspiel

from rbr_agents.plugin import Player


class Seat(ABC):
    """A decision is whatever a kind of seat needs to know of a state in order to move."""

    # Whether it has chances at each state. One that forgets its own moves has none.
    recalls = True
    repeats = False
    # The decision that stands for every state, if there is one.
    only: Any = None

    def __init__(self, player: Player) -> None:
        self.player = player

    @property
    @abstractmethod
    def game(self) -> pyspiel.Game: ...

    @abstractmethod
    def restart(self) -> None: ...

    @abstractmethod
    def decision_at(self, state: pyspiel.State) -> Any: ...

    @abstractmethod
    def decisions(self) -> Iterator[tuple[Any, pyspiel.State]]:
        """Each decision, with a state at which it is made."""

    @abstractmethod
    def arrive(self, decision: Any) -> None:
        """One first move too many marks a new episode, for loops that never say so."""

    @abstractmethod
    def move(self, decision: Any) -> int: ...

    @abstractmethod
    def chances(self, decision: Any, opening: bool = False) -> dict[int, float]:
        """The chance of each action: now, or with `opening` when it meets new partners."""

    @abstractmethod
    def observe(self, state: pyspiel.State) -> bool:
        """Take in a finished episode, with private information laid open."""

    def catch_up(self, state: pyspiel.State) -> None:  # noqa: B027
        """In a repeated game, take in the repetitions that have ended since it last looked."""
