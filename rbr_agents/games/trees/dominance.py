"""A seat's utility over the leaves of a tree, and the moves that it rules out."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.games.dominance import Actions, Mask, Scene
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Preference
from rbr_agents.games.trees.building import Parts
from rbr_agents.games.trees.kernel import Layout, Work, drop_dominated
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Nodes


class TreePreference(Preference):
    """A scene holds sequences: those that each seat may play, and the seat's own so far."""

    def __init__(self, parts: Parts, seat: int) -> None:
        self.parts, self._seat = parts, seat
        self._offsets = np.cumsum([0, *self.shape])

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(own.size for own in self.parts.states)

    @property
    def objectives(self) -> tuple[Payoffs, ...]:
        return (self.parts.payoffs[self._seat],)

    def dominated(self, seat: int, scene: Scene) -> Mask:
        return ~self._round(scene, False)[0]

    def dominators(self, seat: int, scene: Scene, actions: Actions) -> Actions:
        return self._round(scene, False)[1][actions]

    def weak_dominators(self, seat: int, scene: Scene) -> Actions:
        kept, dominator = self._round(scene, True)
        return np.where(kept, -1, dominator)[scene[seat]]

    def _round(self, scene: Scene, weak: bool) -> tuple[Mask, Actions]:
        """Which of the seat's sequences stay, and what dominates the others."""
        allowed: Any = np.zeros(self._offsets[-1] + 1, dtype=bool)
        for offset, sequences in zip(self._offsets, scene, strict=False):
            allowed[offset + sequences] = True
        dominator: Any = np.zeros(len(allowed), dtype=np.intp)
        low, high = self._leaf_values
        find = (
            drop_dominated.plain if low.dtype == object else drop_dominated.for_size(self._effort)
        )
        if find is drop_dominated.plain:  # Python reads lists many times faster than arrays.
            spare = ([0] * len(low) for _ in Work._fields[2:])
            layout, work = self._layout_in_lists, Work(low.tolist(), high.tolist(), *spare)
            allowed, dominator = allowed.tolist(), dominator.tolist()
        else:
            sums, flags = np.zeros((2, len(low))), np.zeros((3, len(low)), dtype=bool)
            counts = np.empty((6, len(low)), dtype=np.intp)
            layout, work = self._layout, Work(low.copy(), high.copy(), *sums, *flags, *counts)
        find(layout, work, allowed, dominator, weak)
        own = slice(*self._offsets[self._seat : self._seat + 2])
        return np.array(allowed[own]), np.array(dominator[own]) - own.start

    @cached_property
    def _leaf_values(self) -> tuple[NDArray[Any], NDArray[Any]]:
        nodes, ends = self.parts.nodes, []
        for payoffs in (self.parts.payoffs[self._seat], self.parts.ceilings[self._seat]):
            weighted = weighted_by_chance(nodes, payoffs).values
            # Floats hold sums of whole numbers exactly while they stay below 2**53.
            exact = weighted.dtype == object and np.abs(weighted).sum() >= 2**52
            ends.append(np.zeros(len(nodes), dtype=object if exact else float))
            ends[-1][nodes.leaves] = weighted
        return ends[0], ends[1]

    @cached_property
    def _layout(self) -> Layout:
        nodes, seat, own = self.parts.nodes, self._seat, self.parts.states[self._seat]
        # Chance's moves count as an empty sequence, which is always allowed, if they can happen.
        dealt = np.where(nodes.step > 0, 0, self._offsets[-1])
        edge = np.where(nodes.by == CHANCE, dealt, self._offsets[nodes.by] + nodes.move)
        members = np.flatnonzero(nodes.mover == seat)[::-1]
        inner = np.flatnonzero(nodes.mover != LEAF)[::-1]
        tolerance = self.parts.payoffs[seat].tolerance
        return Layout(
            seat,
            nodes.mover,
            nodes.first,
            nodes.parent,
            edge,
            own.starts + self._offsets[seat],
            *_by_state(members, nodes.move[nodes.first[members]], own.starts),
            *_by_state(inner, nodes.last_sequence(seat)[inner], own.starts),
            nodes.reach * tolerance if tolerance else np.zeros(len(nodes)),
        )

    @cached_property
    def _layout_in_lists(self) -> Layout:
        lists = Layout(self._seat, *(column.tolist() for column in self._layout[1:]))
        # A float, even 0.0, would round a long whole number that it is added to.
        return lists if any(lists.slack) else lists._replace(slack=[0] * len(lists.slack))

    @cached_property
    def _effort(self) -> int:
        """Roughly the steps of a round: each pair of moves meets at each decision."""
        nodes = self.parts.nodes
        return len(nodes) + int(np.square(np.diff(nodes.first)[nodes.mover >= 0]).sum())

    def __getstate__(self) -> dict[str, Any]:
        return {key: vars(self)[key] for key in ("parts", "_seat", "_offsets")}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TreePreference) and self.parts == other.parts

    def __hash__(self) -> int:
        return hash(self.objectives)


def weighted_by_chance(nodes: Nodes, payoffs: Payoffs) -> Payoffs:
    """Each leaf's payoff times its chance. Exact numbers come as Python's integers."""
    if not payoffs.is_exact:
        return replace(payoffs, values=payoffs.values * nodes.reach[nodes.leaves])
    values = payoffs.values.astype(object)
    if len(nodes.chances) > 1:
        steps = np.array(nodes.chances, dtype=object)[np.where(nodes.by == CHANCE, nodes.move, 0)]
        values = values * nodes.down(steps, np.multiply)[nodes.leaves]
    common = math.lcm(*{value.denominator for value in values})
    whole = np.array([int(value * common) for value in values], dtype=object)
    return Payoffs(whole, payoffs.denominator * common)


def _by_state(nodes: Actions, sequences: Actions, starts: Actions) -> tuple[Actions, Actions]:
    order = np.argsort(sequences, kind="stable")
    return nodes[order], sequences[order].searchsorted(starts)
