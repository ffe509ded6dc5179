"""What every individual believes of each neighbour, and how it will choose, as whole arrays.

A link is an individual's tie to one neighbour, and has its number in `Neighbours.others`.
"""

import numpy as np

from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.games.networks.neighbours import Neighbours, Scenes, distinct_rows
from rbr_agents.randomness import drawn_by_row

# The number of the set of all actions.
ANYTHING = 0
# In place of the action of an individual who has several to draw from.
UNSURE = -1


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
        self._link_numbers = np.arange(len(neighbours.others), dtype=np.int32)
        self.sets: Mask = np.ones((1, actions), dtype=bool)
        self._set_numbers = {self.sets[ANYTHING].tobytes(): ANYTHING}
        self.link_sets = np.zeros(len(neighbours.others), dtype=np.int32)
        self.link_depths = np.zeros(len(neighbours.others), dtype=np.int32)
        self.beliefs = np.zeros(size, dtype=np.intp)
        self.depths = np.zeros(size, dtype=np.intp)
        self.options = np.zeros((size, actions), dtype=bool)
        self.veto_chances = np.zeros(size)
        self._sure = np.zeros(size, dtype=np.intp)
        self._chances = np.zeros((size, actions))

    def links_of(self, people: Indices) -> Scenes:
        """The scenes of some people, in which each neighbour stands for the number of its link."""
        return self._neighbours.scenes(self._link_numbers, people)

    def numbers_of(self, sets: Mask) -> Indices:
        """The number of each of some sets, which is the next one if it is new."""
        which, distinct = distinct_rows(sets)
        known = len(self._set_numbers)
        numbers = np.zeros(len(distinct), dtype=np.intp)
        for row, kept in enumerate(distinct):
            numbers[row] = self._set_numbers.setdefault(kept.tobytes(), len(self._set_numbers))
        self.sets = np.concatenate([self.sets, distinct[numbers >= known]])
        return numbers.take(which)

    def choose_by(self, people: Indices, chances: Floats) -> None:
        """From now on some people play by these rows of chances, or all of them by one row."""
        is_sure = np.count_nonzero(chances, axis=-1) == 1
        self._sure[people] = np.where(is_sure, chances.argmax(axis=-1), UNSURE)
        if not is_sure.all():
            self._chances[people] = chances

    def drawn(self, rng: "np.random.Generator") -> Indices:
        """An action for everyone."""
        actions = self._sure.copy()
        unsure = np.flatnonzero(actions == UNSURE)
        actions[unsure] = drawn_by_row(self._chances[unsure], rng.random(len(unsure)))
        return actions

    def surprising(self, seen: Indices) -> Indices:
        """The links whose action, as `seen` has it, lies outside their set."""
        cells = self.link_sets * np.intp(self.sets.shape[1]) + seen
        return np.flatnonzero(~self.sets.take(cells))
