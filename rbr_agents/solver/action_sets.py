"""The sets of actions that arise in a game, each under a number.

A long elimination passes through thousands of large sets that differ by an action or two. So a set
is stored as what it lacks of a wider one, and is written out only when somebody asks for it.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from rbr_agents.frozen import read_only
from rbr_agents.games.dominance import Actions

# How many actions, over all sets, stay written out in case they are needed again.
MOST_AT_HAND = 2_000_000


class ActionSets:
    """Equal sets have one number. `sets[number]` is the sorted array, and `sizes` its length."""

    def __init__(self) -> None:
        self.sizes: list[int] = []
        # A set's sum of squares is a hash that can follow a change without reading the whole set.
        self._squares: list[int] = []
        self._by_hash: dict[tuple[int, int], list[int]] = defaultdict(list)
        # For each set, a wider one and the actions that only that one has, or else None.
        self._origins: list[tuple[int, Actions] | None] = []
        self._lasting: dict[int, Actions] = {}
        self._at_hand: dict[int, Actions] = {}
        self._count_at_hand = 0

    def __getitem__(self, number: int) -> Actions:
        actions = self._written(number)
        if actions is None:
            actions = self._write_out(number)
            self._keep_at_hand(number, actions)
        return actions

    def lasting(self, number: int) -> Actions:
        """A set as the very same array each time, so that callers may go by its `id`."""
        if number not in self._lasting:
            self._lasting.setdefault(number, self[number])
        return self._lasting[number]

    def number(self, actions: Actions, wider: int | None = None) -> int:
        """The number of a sorted array of actions, which may be part of the set `wider`."""
        key = len(actions), int(actions.dot(actions))
        for number in self._by_hash[key]:
            if self[number].tobytes() == actions.tobytes():
                return number
        origin = None
        if wider is not None:
            lost = _without(self[wider], actions)
            if len(actions) + len(lost) == self.sizes[wider]:
                origin = wider, lost
        number = self._add(key, origin)
        if origin is None:
            self._lasting[number] = read_only(actions)
        else:
            self._keep_at_hand(number, read_only(actions))
        return number

    def without(self, wider: int, lost: Actions) -> int:
        """The number of the set `wider` less these members."""
        return self._less(wider, lost, int(lost.dot(lost)))

    def shrinking(self, number: int, lost: Actions, ends: Actions) -> list[int]:
        """The sets that a set passes through as it loses `lost[ends[r] : ends[r + 1]]` in turn."""
        squares = np.concatenate([[0], np.square(lost[: ends[-1]]).cumsum()])
        squares_by_turn = np.diff(squares[ends]).tolist()
        numbers = []
        for (start, end), square in zip(pairwise(ends.tolist()), squares_by_turn, strict=True):
            number = self._less(number, lost[start:end], square)
            numbers.append(number)
        return numbers

    def lost(self, earlier: int, later: int) -> Actions:
        """The actions that one set has and a later one lacks, in any order."""
        origin = self._origins[later]
        if origin and origin[0] == earlier:
            return origin[1]
        return _without(self[earlier], self[later])

    def _less(self, wider: int, lost: Actions, squares: int) -> int:
        if not len(lost):
            return wider
        key = self.sizes[wider] - len(lost), self._squares[wider] - squares
        for number in self._by_hash[key]:
            origin = self._origins[number]
            if origin and origin[0] == wider and origin[1].tobytes() == lost.tobytes():
                return number
            if np.array_equal(self[number], _without(self[wider], lost)):
                return number
        return self._add(key, (wider, lost))

    def _add(self, key: tuple[int, int], origin: tuple[int, Actions] | None) -> int:
        number = len(self.sizes)
        self.sizes.append(key[0])
        self._squares.append(key[1])
        self._origins.append(origin)
        self._by_hash[key].append(number)
        return number

    def _written(self, number: int) -> Actions | None:
        return self._at_hand.get(number, self._lasting.get(number))

    def _write_out(self, number: int) -> Actions:
        losses = []
        while (wider := self._written(number)) is None:
            origin = self._origins[number]
            assert origin is not None  # A set without one is lasting.
            number, lost = origin
            losses.append(lost)
        return read_only(_without(wider, np.concatenate(losses))) if losses else wider

    def _keep_at_hand(self, number: int, actions: Actions) -> None:
        if self._count_at_hand > MOST_AT_HAND:
            self._at_hand = {}
            self._count_at_hand = 0
        self._at_hand[number] = actions
        self._count_at_hand += len(actions)


def _without(actions: Actions, others: Actions) -> Actions:
    """Those of the sorted `actions` that are not among `others`."""
    stays = np.ones(max(actions[-1], others.max()) + 1, dtype=bool)
    stays[others] = False
    return actions[stays[actions]]
