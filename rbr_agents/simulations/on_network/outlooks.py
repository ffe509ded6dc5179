"""What every individual believes of each neighbour, and how it will choose, as whole arrays.

A link is an individual's tie to one neighbour, and has its number in `Neighbours.others`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.games.networks.neighbours import Neighbours, Scenes, distinct_rows

# The number of the set of all actions.
ANYTHING = 0
# In place of the action of an individual who has several to draw from.
UNSURE = -1
# So many individuals or links, times actions, are worked on at a time, which bounds the memory.
CELLS_AT_ONCE = 2**19


class Outlooks:
    """An individual's entries are worked out again only when its type or its records change.

    Attributes:
        sets: The sets of actions that have arisen, by number and action.
        link_sets: For each link, the number of the set that the neighbour is believed to keep to.
        link_depths: For each link, the depth for which the neighbour is taken.
        beliefs: For each individual, the place of its beliefs among the names.
        depths: Their depth.
        options: By individual and action, whether it is rationalisable.
        veto_chances: For each individual, the chance that a guard replaces its fixed player's move.
    """

    def __init__(self, neighbours: Neighbours, actions: int) -> None:
        size = len(neighbours)
        self._neighbours = neighbours
        self.sets: Mask = np.ones((1, actions), dtype=bool)
        self._set_numbers = {self.sets[ANYTHING].tobytes(): ANYTHING}
        self.link_sets = np.zeros(len(neighbours.others), dtype=np.int32)
        self.link_depths = np.zeros(len(neighbours.others), dtype=np.int32)
        self.beliefs: NDArray[Any] = np.zeros(size, dtype=np.int32)
        self.depths: NDArray[Any] = np.zeros(size, dtype=np.int32)
        self.options = np.zeros((size, actions), dtype=bool)
        self.veto_chances = np.zeros(size)
        self._sure = np.zeros(size, dtype=np.int32)
        # For those who are unsure, their chances as running totals.
        self._bounds = np.zeros((size, actions), dtype=np.float32)

    def links_of(self, people: Indices) -> Scenes:
        """The scenes of some people, in which each neighbour stands for the number of its link."""
        return self._neighbours.links_of(people)

    def numbers_of(self, sets: Mask) -> Indices:
        """The number of each of some sets, which is the next one if it is new."""
        which, distinct = distinct_rows(sets)
        known = len(self._set_numbers)
        numbers = np.zeros(len(distinct), dtype=np.intp)
        for row, kept in enumerate(distinct):
            numbers[row] = self._set_numbers.setdefault(kept.tobytes(), len(self._set_numbers))
        self.sets = np.concatenate([self.sets, distinct[numbers >= known]])
        return numbers.take(which)

    def choose_by(self, people: Indices, weights: Floats, rows: Indices | None = None) -> None:
        """From now on some people play by weights: all by one row, or each by its own of `rows`."""
        is_sure = np.count_nonzero(weights, axis=-1) == 1
        sure = np.where(is_sure, weights.argmax(axis=-1), UNSURE)
        self._sure[people] = sure if rows is None else sure.take(rows)
        if not is_sure.all():
            totals = np.cumsum(weights, axis=-1)
            bounds = totals / totals[..., -1:]
            self._bounds[people] = bounds if rows is None else bounds.take(rows, axis=0)

    def drawn(self, rng: "np.random.Generator") -> Indices:
        """An action for everyone."""
        actions = self._sure.astype(np.intp)
        unsure = np.flatnonzero(self._sure == UNSURE)
        draws = rng.random((len(unsure), 1))
        stride = max(1, CELLS_AT_ONCE // self._bounds.shape[1])
        for start in range(0, len(unsure), stride):
            some = slice(start, start + stride)
            is_above = self._bounds.take(unsure[some], axis=0) > draws[some]
            actions[unsure[some]] = is_above.argmax(axis=1)
        return actions

    def surprising(self, seen: NDArray[Any]) -> Indices:
        """The links whose action, as `seen` has it, lies outside their set."""
        is_allowed = np.empty(len(seen), dtype=bool)
        for start in range(0, len(seen), CELLS_AT_ONCE):
            some = slice(start, start + CELLS_AT_ONCE)
            cells = self.link_sets[some] * np.intp(self.sets.shape[1]) + seen[some]
            is_allowed[some] = self.sets.take(cells)
        return np.flatnonzero(~is_allowed)
