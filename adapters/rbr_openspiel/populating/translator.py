"""One of our players in one seat of an OpenSpiel game: what bots, policies and RL agents share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import pyspiel

from rbr_agents.plugin import Player


class Translator(ABC):
    """A decision is whatever a kind of seat needs to know of a state in order to move."""

    # Whether it has chances at each state. One that forgets its own moves has none.
    recalls = True
    # Whether one of our episodes is only one repetition of the game.
    repeats = False
    # Whether the mean play of a population in this seat is a fixed policy.
    has_mean_policy = True
    # The decision that stands for every state, if there is one.
    only: Any = None

    def __init__(self, player: Player) -> None:
        self.player = player

    def step(self, state: pyspiel.State) -> int:
        """The action to take at a state."""
        return self.move(self.reach(state))

    def reach(self, state: pyspiel.State) -> Any:
        """The decision at a state to which play has come, with all before it taken in."""
        decision = self.decision_at(state)
        self.arrive(decision)
        if self.repeats and self.player.policy.learns:
            self.catch_up(state)
        return decision

    @property
    @abstractmethod
    def game(self) -> pyspiel.Game:
        """OpenSpiel's own game."""

    @abstractmethod
    def restart(self) -> None:
        """Begin an episode."""

    @abstractmethod
    def decision_at(self, state: pyspiel.State) -> Any:
        """The decision at a state where the player moves. Asking changes nothing."""

    @abstractmethod
    def decisions(self) -> Iterator[tuple[Any, pyspiel.State]]:
        """Each decision that is known beforehand, with a state at which it is made."""

    @abstractmethod
    def arrive(self, decision: Any) -> None:
        """One first move too many marks a new episode, for loops that never say so."""

    @abstractmethod
    def move(self, decision: Any) -> int:
        """Choose one of OpenSpiel's actions."""

    @abstractmethod
    def chances(self, decision: Any, opening: bool = False) -> dict[int, float]:
        """The chance of each action: now, or with `opening` when it meets new partners."""

    @abstractmethod
    def observe(self, state: pyspiel.State) -> bool:
        """Take in a finished episode, with private information laid open. True if surprised."""

    def catch_up(self, state: pyspiel.State) -> None:  # noqa: B027
        """In a repeated game, take in the repetitions that have ended since it last looked."""
