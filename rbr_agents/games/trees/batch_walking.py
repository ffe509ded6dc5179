"""Walking a tree hundreds of positions at a time, for rules that can answer so many at once.

Python then spends no step of its own on a node. The nodes are met level by level within a batch,
and are put in depth-first order afterwards, so the tree is the same as from a walk node by node.
"""

from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, count, islice, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Indices
from rbr_agents.games.limits import MAX_NODES
from rbr_agents.games.trees.building import (
    TreeBuilder,
    different_moves,
    distinct_labels,
    runs_from,
    too_many_nodes,
)
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Odds

# Enough positions to spread the cost of a batch, and few enough to hold even large states.
BATCH = 512


class Expansion(NamedTuple):
    """What the rules say of many positions at once.

    Attributes:
        movers: For each position, a seat, `CHANCE` or `LEAF`.
        moves: For each position that is no leaf, its moves as whole numbers.
        children: The position after each of those moves, all in a row.
        states: For each decision, the name of its information state.
        labels: The names of all the decisions' moves, in a row.
        chances: For each position of `CHANCE`, the chance of each move.
        payoffs: For each leaf, a payoff a seat.
    """

    movers: NDArray[np.intc]
    moves: Sequence[Sequence[int]]
    children: Sequence[Any]
    states: Sequence[str]
    labels: Sequence[str]
    chances: Sequence[Sequence[Odds]]
    payoffs: Sequence[Sequence[float]]


class _Batch(NamedTuple):
    """Where a batch lies among the nodes as they were met, and among the children as made."""

    nodes: slice
    first_as_child: int


class BatchWalk:
    """The nodes in the order in which they were met.

    Each node also has a number as a child, in the order in which the positions were made. The root
    is child 0.
    """

    def __init__(self, expand: Callable[[Sequence[Any]], Expansion], root: Any) -> None:
        self._expand = expand
        self._waiting: list[tuple[int, Sequence[Any]]] = [(0, [root])]
        self._children_made = 1
        self._batches: list[_Batch] = []
        self._movers = array("i")
        self._move_counts = array("i")
        self._moves = array("q")
        self._chances: list[Sequence[Odds]] = []
        self._payoffs = array("d")
        self._states = _Interned()
        self._menus = _Interned()

    def steps(self) -> Iterator[int]:
        """Walk the tree, and after each batch give the number of nodes so far."""
        while self._waiting:
            first_as_child, positions = self._waiting.pop()
            start = len(self._movers)
            self._batches.append(_Batch(slice(start, start + len(positions)), first_as_child))
            self._take_in(self._expand(positions))
            yield len(self._movers)

    def _take_in(self, found: Expansion) -> None:
        counts = list(map(len, found.moves))
        self._movers.frombytes(np.asarray(found.movers, dtype=np.intc).tobytes())
        self._move_counts.fromlist(counts)
        self._moves.fromlist(list(chain.from_iterable(found.moves)))
        self._chances += found.chances
        self._payoffs.fromlist(list(chain.from_iterable(found.payoffs)))
        if found.chances:
            counts = np.compress(found.movers[found.movers != LEAF] != CHANCE, counts).tolist()
        self._states.extend(found.states)
        self._menus.extend(map(tuple, map(islice, repeat(iter(found.labels)), counts)))

        for start in range(0, len(found.children), BATCH):
            positions = found.children[start : start + BATCH]
            self._waiting.append((self._children_made + start, positions))
        self._children_made += len(found.children)
        if self._children_made > MAX_NODES:
            raise too_many_nodes()

    def add_to(self, builder: TreeBuilder) -> None:
        """Give the builder the whole tree, depth first."""
        movers = np.array(self._movers, dtype=np.intp)
        counts = np.zeros(len(movers), dtype=np.intp)
        counts[movers != LEAF] = self._move_counts
        order = self._depth_first(counts)

        def places_among(chosen: Any) -> Indices:
            """For the chosen nodes in depth-first order, how many of them were met earlier."""
            return np.asarray((np.cumsum(chosen) - 1)[order[chosen[order]]])

        decisions = order[movers[order] >= 0]
        places = places_among(movers >= 0)
        names = self._states.numbers()[places]
        menus = self._menus.numbers()[places]
        states = np.empty(len(decisions), dtype=np.intp)
        for seat, agent in enumerate(builder.agents):
            own = np.flatnonzero(movers[decisions] == seat)
            states[own], openers = _numbered_as_they_come(names[own])
            openers = own[openers]
            state_names = self._states.values(names[openers])
            differing = self._differing(counts, decisions[own], decisions[openers][states[own]])
            if len(differing):
                raise different_moves(agent, state_names[states[own][differing[0]]])
            menu_of_state, first_states = _numbered_as_they_come(menus[openers])
            distinct_menus = self._menus.values(menus[openers][first_states])
            labels = [distinct_labels(menu) for menu in distinct_menus]
            builder.all_states(seat, state_names, labels, menu_of_state)

        chances = [self._chances[place] for place in places_among(movers == CHANCE).tolist()]
        payoffs = np.array(self._payoffs).reshape(-1, len(builder.agents))
        builder.all_nodes(movers[order], states, chances, payoffs[places_among(movers == LEAF)])

    def _depth_first(self, counts: Indices) -> Indices:
        """The nodes in depth-first order, from the number of children of each."""
        first_child = 1 + np.cumsum(counts) - counts
        # By a node's number as a child: the size of its subtree, and then its depth-first place.
        sizes = np.ones(len(counts), dtype=np.intp)
        places = np.zeros(len(counts), dtype=np.intp)
        as_child = np.empty(len(counts), dtype=np.intp)
        # For each batch, the sizes of its children's subtrees as a running total.
        totals = []
        for nodes, first in reversed(self._batches):
            as_child[nodes] = np.arange(first, first + nodes.stop - nodes.start)
            starts = first_child[nodes] - first_child[nodes.start]
            ends = starts + counts[nodes]
            below = sizes[first_child[nodes.start] :][: ends[-1]]
            totals.append(np.append(0, np.cumsum(below)))
            sizes[as_child[nodes]] += totals[-1][ends] - totals[-1][starts]
        for nodes, _ in self._batches:
            total = totals.pop()
            starts = first_child[nodes] - first_child[nodes.start]
            # A child comes after its parent, and after the subtrees of its earlier siblings.
            shift = np.repeat(places[as_child[nodes]] + 1 - total[starts], counts[nodes])
            places[first_child[nodes.start] :][: len(shift)] = shift + total[:-1]
        order = np.empty(len(counts), dtype=np.intp)
        order[places[as_child]] = np.arange(len(counts))
        return order

    def _differing(self, counts: Indices, nodes: Indices, models: Indices) -> Indices:
        """The places of those nodes whose moves are not those of their models."""
        if (counts[nodes] != counts[models]).any():
            return np.flatnonzero(counts[nodes] != counts[models])
        places = np.flatnonzero(nodes != models)
        moves = np.frombuffer(self._moves, dtype=np.int64)
        starts = np.cumsum(counts) - counts
        lengths = counts[nodes[places]]
        own = moves[runs_from(starts[nodes[places]], lengths)]
        expected = moves[runs_from(starts[models[places]], lengths)]
        return np.asarray(np.repeat(places, lengths)[own != expected])


class _Interned:
    """A long sequence in which each distinct value is kept once."""

    def __init__(self) -> None:
        self._first_places: dict[Any, int] = {}
        self._sequence = array("i")

    def extend(self, values: Any) -> None:
        places = count(len(self._sequence))
        self._sequence.fromlist(list(map(self._first_places.setdefault, values, places)))

    def numbers(self) -> Indices:
        """For each entry, the number of its value among the distinct ones."""
        first_places = np.array(self._sequence, dtype=np.intp)
        is_new = first_places == np.arange(len(first_places))
        return np.asarray((np.cumsum(is_new) - 1)[first_places])

    def values(self, numbers: Indices) -> list[Any]:
        return list(map(list(self._first_places).__getitem__, numbers.tolist()))


def _numbered_as_they_come(values: Indices) -> tuple[Indices, Indices]:
    """Each value's number in the order of first appearance, and the places of those appearances.

    >>> [part.tolist() for part in _numbered_as_they_come(np.array([7, 2, 7, 5]))]
    [[0, 1, 0, 2], [0, 1, 3]]
    """
    places = np.arange(len(values))
    first_places = np.full(values.max(initial=0) + 1, len(values))
    np.minimum.at(first_places, values, places)
    is_new = first_places[values] == places
    return (np.cumsum(is_new) - 1)[first_places[values]], places[is_new]
