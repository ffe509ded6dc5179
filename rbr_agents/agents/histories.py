"""The rounds that players have seen, for the rules that look back at them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.forms.form import Seen
from rbr_agents.games.dominance import Actions

# In a round, the action of a seat that the observer was not told of.
UNTOLD = -1

T = TypeVar("T")


class Recalled(NamedTuple):
    """The rounds that some players remember, each player's in the order in which it saw them.

    Attributes:
        players: For each round, the place of its player among those that were asked for.
        actions: A row a seat and a column a round.
    """

    players: Indices
    actions: Actions


# Gives what some players remember, from their places among all those who are about to choose.
Recall = Callable[[Indices], Recalled]
# The same in a batch: from a seat, some episodes, and how far back the players remember.
Past = Callable[[int, Indices, int], Recalled]


class Deferred(Sequence[T], Generic[T]):
    """A tuple that is made when it is first read, since most rules never read their history."""

    def __init__(self, make: Callable[[], Sequence[T]]) -> None:
        self._make = make

    @cached_property
    def _entries(self) -> tuple[T, ...]:
        return tuple(self._make())

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, place: Any) -> Any:
        return self._entries[place]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._entries == tuple(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (self._entries,)

    def __repr__(self) -> str:
        return repr(self._entries)


def history_of(player: int, recall: Recall) -> Sequence[Seen]:
    """The rounds that one player remembers."""
    return Deferred(lambda: recall(np.array([player])).actions.T.tolist())
