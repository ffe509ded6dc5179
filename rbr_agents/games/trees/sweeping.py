"""A round on a broad and shallow tree that hides nothing, a whole level at a time.

Such a tree is settled in about as many rounds as it has levels. A few passes over it in NumPy cost
less than loading the compiler does, in time and in memory.

Without chance, shared states or a tolerance, a move's gain over another is its least payoff minus
the other's greatest. So if any move dominates, then one with the highest least payoff does.
"""

import numpy as np

from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.games.dominance import Actions, Losses, Scene
from rbr_agents.games.trees.layout import Layouts
from rbr_agents.games.trees.nodes import LEAF


class Sweeping:
    """An `Elimination` on such a tree. Each leaf pays from `low` to `high`."""

    def __init__(
        self, layouts: Layouts, seat: int, low: Floats, high: Floats, scene: Scene, weak: bool
    ) -> None:
        self._layouts = layouts
        self._seat = seat
        self._leaf_low = low
        self._leaf_high = high
        self._allowed = layouts.allowed_in(scene)
        self._weak = weak
        self._begun = False

    def narrow(self, losses: Losses) -> Actions:
        """The seat's sequences that are newly dominated."""
        gone = [np.zeros(0, dtype=np.intp)]
        if self._begun and not losses:
            return gone[0]
        self._begun = True
        for other, lost in losses:
            self._allowed[self._layouts.offsets[other] + lost] = False

        nodes = self._layouts.nodes
        open_ = self._allowed[self._layouts.edge]
        chooses = self._reachable(open_) & (nodes.mover == self._seat)
        low = nodes.by_node(self._leaf_low)
        high = nodes.by_node(self._leaf_high)
        for level in reversed(nodes.levels):
            first_parent = nodes.parent[level.start]
            parents = first_parent + np.flatnonzero(nodes.mover[first_parent : level.start] != LEAF)
            starts = nodes.first[parents] - level.start
            if chooses[parents].any():
                dominated = _dominated(low[level], high[level], open_[level], starts, self._weak)
                dominated &= chooses[nodes.parent[level]]
                open_[level] &= ~dominated
                gone.append(nodes.move[level][dominated])
            low[parents] = np.minimum.reduceat(np.where(open_[level], low[level], np.inf), starts)
            high[parents] = _highest(high[level], open_[level], starts)
        lost = np.concatenate(gone)
        self._allowed[self._layouts.offsets[self._seat] + lost] = False
        return lost

    def _reachable(self, open_: Mask) -> Mask:
        """The nodes to which the others' allowed moves and any of the seat's own can lead."""
        nodes = self._layouts.nodes
        return nodes.down(open_ | (nodes.by == self._seat), np.logical_and)


def _dominated(low: Floats, high: Floats, open_: Mask, starts: Indices, weak: bool) -> Mask:
    """Which open nodes of a level a sibling dominates. Each family begins at one of `starts`."""
    counts = np.diff(starts, append=len(low))
    safest = np.repeat(_highest(low, open_, starts), counts)
    if not weak:
        return open_ & (high < safest)
    boldest_of_those = np.repeat(_highest(high, open_ & (low == safest), starts), counts)
    return open_ & (high <= safest) & (low < boldest_of_those)


def _highest(values: Floats, counted: Mask, starts: Indices) -> Floats:
    return np.maximum.reduceat(np.where(counted, values, -np.inf), starts)
