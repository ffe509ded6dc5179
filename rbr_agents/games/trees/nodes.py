"""A game tree in flat arrays, and each seat's information states."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.errors import unknown
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.dominance import Actions

CHANCE = -1
LEAF = -2

_MIX = np.uint64(0x9E3779B97F4A7C15)

Odds = int | Fraction | float
Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Nodes:
    """Breadth first from the root 0, so node n's children are `first[n]` up to `first[n + 1]`.

    `mover` is a seat, `CHANCE` or `LEAF`. `move` tells how a node was reached: by that sequence of
    its parent's mover, or with that entry of `chances`, which begins with the root's 1.
    """

    mover: Actions
    first: Actions
    move: Actions
    chances: tuple[Odds, ...]

    def __len__(self) -> int:
        return len(self.mover)

    @cached_property
    def parent(self) -> Actions:
        return np.append(0, np.repeat(np.arange(len(self)), np.diff(self.first)))

    @cached_property
    def by(self) -> Actions:
        """Who moved to each node."""
        return np.append(CHANCE, self.mover[self.parent[1:]])

    @cached_property
    def leaves(self) -> Actions:
        """The leaves, in the order of their payoffs."""
        return np.flatnonzero(self.mover == LEAF)

    @cached_property
    def levels(self) -> list[slice]:
        """The nodes at each depth below the root."""
        levels = []
        start = 1
        while start < len(self):
            end = self.first.item(start)
            levels.append(slice(start, end))
            start = end
        return levels

    @cached_property
    def step(self) -> Floats:
        """The chance of each node given its parent, which is 1 after a decision."""
        return np.array(self.chances, dtype=float)[np.where(self.by == CHANCE, self.move, 0)]

    @cached_property
    def dealt(self) -> Floats:
        """`step` as running totals among each node's children."""
        return cumulative(self.step, np.append(0, np.unique(self.first)))

    @cached_property
    def reach(self) -> Floats:
        """The chance of each node if the seats play towards it."""
        return self.down(self.step, np.multiply)

    @cached_property
    def deal(self) -> NDArray[np.uint64]:
        """A hash of what chance did on the way to each node."""
        place = np.arange(len(self)) - self.first[self.parent] + 2
        outcomes = np.where(self.by == CHANCE, place, 0).astype(np.uint64)
        return self.down(outcomes, lambda before, new: np.where(new, before * _MIX + new, before))

    def by_node(self, by_leaf: NDArray[Any]) -> NDArray[Any]:
        """The leaves' values in their places among all nodes, with 0 elsewhere."""
        values = np.zeros(len(self), dtype=by_leaf.dtype)
        values[self.leaves] = by_leaf
        return values

    def down(self, values: NDArray[Any], combine: Callable[[Any, Any], Any]) -> NDArray[Any]:
        """For each node, `values` combined along the path from the root."""
        totals = values.copy()
        parent = self.parent
        for level in self.levels:
            totals[level] = combine(totals[parent[level]], totals[level])
        return totals

    def last_sequence(self, seat: int) -> Actions:
        """For each node, the seat's latest move on the way there, or 0."""
        # Each node points up towards that move. A pass doubles how far, so depth costs little.
        pointer = np.where(self.by == seat, np.arange(len(self)), self.parent)
        while not np.array_equal(further := pointer[pointer], pointer):
            pointer = further
        return np.asarray(self.move[pointer])

    def is_deeper_than(self, depth: int) -> bool:
        """Whether some node lies more than this many moves below the root."""
        node = len(self) - 1
        while node and depth:
            node = self.parent.item(node)
            depth -= 1
        return node > 0

    def children(self, nodes: Actions) -> tuple[Actions, Actions]:
        """The children of `nodes` in a row, and where each node's begin in it."""
        counts = self.first[nodes + 1] - self.first[nodes]
        starts = np.cumsum(counts) - counts
        return np.repeat(self.first[nodes] - starts, counts) + np.arange(counts.sum()), starts

    def path(self, node: int) -> list[int]:
        """Which child to take at each node from the root down to `node`."""
        taken = []
        while node:
            parent = self.parent.item(node)
            taken.append(node - self.first.item(parent))
            node = parent
        return taken[::-1]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Nodes) and (
            self.chances == other.chances
            and all(
                np.array_equal(vars(self)[k], vars(other)[k]) for k in ("mover", "first", "move")
            )
        )


@dataclass(frozen=True, eq=False)
class States:
    """One seat's information states, each after those that lead to it.

    A move at a state is a sequence, as in the sequence form: with perfect recall it tells all the
    seat's earlier moves too. Sequence 0 is the empty one. State s has the sequences `starts[s]` up
    to `starts[s + 1]`, and follows the sequence `before[s]`. Sequence q is `labels[label[q]]`.
    """

    names: tuple[str, ...]
    starts: Actions
    before: Actions
    labels: tuple[str, ...]
    label: Actions

    @property
    def size(self) -> int:
        """The number of sequences."""
        return len(self.label)

    @cached_property
    def state(self) -> Actions:
        """The state of each sequence, with -1 for the empty one."""
        return np.append(-1, np.repeat(np.arange(len(self.names)), np.diff(self.starts)))

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    @cached_property
    def stages(self) -> list[Actions]:
        """The sequences of one move, of two moves, and so on."""
        lengths = [0]
        for count, before in zip(np.diff(self.starts).tolist(), self.before.tolist(), strict=True):
            lengths += [lengths[before] + 1] * count
        order = np.argsort(lengths, kind="stable")
        return np.split(order, np.cumsum(np.bincount(lengths))[:-1])[1:]

    def number(self, name: object) -> int:
        """The number of the state with this name."""
        if not isinstance(name, str) or name not in self.numbers:
            raise unknown("state", name, self.names[:2000])
        return self.numbers[name]

    def span(self, state: int) -> slice:
        """The sequences of a state."""
        return slice(self.starts.item(state), self.starts.item(state + 1))

    def moves(self, state: int) -> tuple[str, ...]:
        """The names of a state's moves."""
        return tuple(map(self.labels.__getitem__, self.label[self.span(state)].tolist()))

    def named(self, sequences: Actions) -> Mapping[str, tuple[str, ...]]:
        """Sorted sequences as moves by state."""
        moves = list(map(self.labels.__getitem__, self.label[sequences[sequences > 0]].tolist()))
        spans = pairwise(sequences[sequences > 0].searchsorted(self.starts).tolist())
        return FrozenDict(zip(self.names, (tuple(moves[a:b]) for a, b in spans), strict=True))

    def chain(self, sequence: int) -> dict[str, str]:
        """The moves that make up a sequence, by state."""
        made = []
        while sequence:
            made.append((self.names[self.state[sequence]], self.labels[self.label[sequence]]))
            sequence = self.before[self.state[sequence]]
        return dict(reversed(made))

    def each(self, combine: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """For each sequence, `values` combined over the moves of its state."""
        return np.asarray(combine.reduceat(values, np.append(0, self.starts[:-1]))[self.state + 1])

    def along(self, combine: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """For each sequence, `values` combined over the moves that make it up."""
        totals = values.copy()
        for stage in self.stages:
            totals[stage] = combine(totals[self.before[self.state[stage]]], totals[stage])
        return totals

    def behaviour(self, weights: NDArray[Any], otherwise: Floats | None = None) -> Floats:
        """Weights as chances at each state. Where all are 0 it is `otherwise`, or uniform."""
        fallback = np.ones(self.size) if otherwise is None else otherwise
        weights = np.where(self.each(np.add, weights * 1.0) > 0, weights, fallback)
        return np.asarray(weights / self.each(np.add, weights))

    def uniform(self, sequences: Actions) -> Floats:
        """Equal chances for those of a state's moves that are among `sequences`."""
        return self.behaviour(np.bincount(sequences, minlength=self.size))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, States) and (
            (self.names, self.labels) == (other.names, other.labels)
            and np.array_equal(self.label, other.label)
        )


def cumulative(chances: Floats, starts: Actions) -> Floats:
    """Running totals that begin anew at each of `starts`, and end on exactly 1 before the next."""
    totals = np.append(0, np.cumsum(chances))
    counts = np.diff(starts)
    floor = np.repeat(totals[starts[:-1]], counts)
    ceiling = np.repeat(totals[starts[1:]], counts)
    return np.asarray((totals[1:] - floor) / (ceiling - floor))
