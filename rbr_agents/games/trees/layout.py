"""A tree's arrays as the kernel reads them, with all seats' states and sequences in one row."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Mask
from rbr_agents.games.dominance import Scene
from rbr_agents.games.trees.kernel import SeatView, TreeArrays
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Nodes, States

# From this depth on, spans are clamped, which is not worth its cost in a shallow tree.
DEEP = 50
# From this many nodes on, passes over whole levels are quicker than a loop in Python.
BROAD = 150

Compact = NDArray[np.int32]


class Layouts:
    """The `TreeArrays` that all seats share, and each seat's `SeatView`.

    Each seat's empty sequence counts as a state of its own, which has no nodes.
    """

    def __init__(self, nodes: Nodes, states: tuple[States, ...]) -> None:
        self.nodes = nodes
        self._states = states
        self.shape = tuple(seat.size for seat in states)
        # Where each seat's sequences begin. One past them all is never allowed.
        self.offsets = np.cumsum([0, *self.shape])

    def __reduce__(self) -> tuple[Any, ...]:
        """What was worked out is not sent along to a worker."""
        return Layouts, (self.nodes, self._states)

    def allowed_in(self, scene: Scene) -> Mask:
        """For all seats' sequences in a row, whether the scene has them."""
        allowed = np.zeros(self.offsets[-1] + 1, dtype=bool)
        for offset, sequences in zip(self.offsets, scene, strict=False):
            allowed[offset + sequences] = True
        return allowed

    @cached_property
    def edge(self) -> Compact:
        """The move to each node, among all seats' sequences."""
        nodes = self.nodes
        edge: Compact = (self.offsets[nodes.by] + nodes.move).astype(np.int32)
        # Chance's moves count as an empty sequence, which is always allowed, if they can happen.
        dealt = nodes.by == CHANCE
        impossible = np.array(nodes.chances, dtype=float) <= 0
        edge[dealt] = np.where(impossible[nodes.move[dealt]], self.offsets[-1], 0)
        return edge

    @cached_property
    def can_be_swept(self) -> bool:
        """Whether the tree is broad and shallow, with no chance and a state for each decision."""
        nodes = self.nodes
        if len(nodes) < BROAD or nodes.is_deeper_than(DEEP):
            return False
        return len(nodes) == len(nodes.leaves) + sum(len(seat.names) for seat in self._states)

    @cached_property
    def in_arrays(self) -> TreeArrays:
        nodes = self.nodes
        starts = [
            offset + np.append(0, seat.starts[:-1])
            for offset, seat in zip(self.offsets, self._states, strict=False)
        ]
        all_starts = np.concatenate([*starts, self.offsets[-1:]], dtype=np.int32)
        count = len(all_starts) - 1
        state = np.repeat(np.arange(count, dtype=np.int32), np.diff(all_starts))

        decisions = np.flatnonzero(nodes.mover >= 0)
        members = _grouped(decisions, state[self.edge[nodes.first[decisions]]], count)
        return TreeArrays(
            nodes.mover, nodes.first, nodes.parent, self.edge, all_starts, state, *members
        )

    @cached_property
    def in_lists(self) -> TreeArrays:
        """Python reads lists many times faster than arrays."""
        return TreeArrays(*(column.tolist() for column in self.in_arrays))

    @cached_property
    def effort(self) -> int:
        """Roughly the steps of a first round: each pair of moves meets at each decision."""
        nodes = self.nodes
        return len(nodes) + int(np.square(np.diff(nodes.first)[nodes.mover >= 0]).sum())

    def view(self, seat: int, tolerance: float) -> SeatView:
        """What depends on the seat."""
        nodes = self.nodes
        layout = self.in_arrays
        offset = self.offsets[seat]
        above = layout.state[offset:][nodes.last_sequence(seat)]
        others = np.flatnonzero((nodes.mover != LEAF) & (nodes.mover != seat))
        below = _grouped(others, above[others], len(layout.starts) - 1)

        first_state = int(layout.state[offset]) + 1
        last_state = first_state + len(self._states[seat].names) - 1
        sizes = np.diff(layout.member_starts[first_state : last_state + 2])
        restless = np.flatnonzero(sizes > 1) + first_state
        if not (nodes.mover == CHANCE).any():
            restless = restless[:0]
        slack: Any = nodes.reach * tolerance if tolerance else np.zeros(len(nodes))
        deep = nodes.is_deeper_than(DEEP)
        return SeatView(seat, first_state, last_state, deep, above, *below, restless, slack)


def _grouped(nodes: NDArray[np.intp], states: Compact, count: int) -> tuple[Compact, Compact]:
    """The nodes by state, each state's from last to first, and where each state's begin."""
    order = np.argsort(states[::-1], kind="stable")
    starts = np.zeros(count + 1, dtype=np.int32)
    np.cumsum(np.bincount(states, minlength=count), out=starts[1:])
    return nodes[::-1][order].astype(np.int32), starts
