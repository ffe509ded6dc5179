"""On whom each agent's payoff depends, and what it expects of each of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Indices, Mask
from rbr_agents.frozen import read_only

Unsigned = NDArray[np.unsignedinteger[Any]]


class Scenes(NamedTuple):
    """What some agents face. Each neighbour stands for a row of a table, such as one of sets.

    Scene s is that of `agents[s]`. Its neighbours' rows are `links[starts[s] : starts[s + 1]]`.
    """

    agents: Indices
    starts: Indices
    links: Indices

    def of(self, chosen: Indices) -> "Scenes":
        """Only some of the scenes, by their numbers."""
        starts, places = _stretches(self.starts, chosen)
        return Scenes(self.agents[chosen], starts, self.links[places])

    def reduced(self, operation: np.ufunc, by_link: NDArray[Any]) -> NDArray[Any]:
        """The sum, say, of the values at each scene's links. It is 0 for a scene without any."""
        has_links = np.diff(self.starts) > 0
        reduced = np.zeros((len(self.agents), *by_link.shape[1:]), dtype=by_link.dtype)
        if len(by_link):
            reduced[has_links] = operation.reduceat(by_link, self.starts[:-1][has_links])
        return reduced

    def totals(self, table: NDArray[Any]) -> NDArray[Any]:
        """For each scene, the sum of the rows that it links to."""
        columns = [self.reduced(np.add, column[self.links]) for column in table.T]
        return np.column_stack(columns)

    def over_distinct(self, table: NDArray[Any]) -> tuple["Scenes", NDArray[Any]]:
        """The same scenes, and their table with each of its rows only once."""
        which, distinct = distinct_rows(table)
        return self._replace(links=which[self.links]), distinct

    def alike(self, rows: int) -> Iterator[tuple[Indices, Indices, Indices]]:
        """The scenes that link to the same rows as often, in any order, of a table with `rows`.

        Yields:
            The scenes' numbers, the distinct rows, and how many neighbours stand for each.
        """
        if len(self.agents) > 1:
            # A scene is known by the sum of 128 fixed random bits for each of its rows.
            sums = self.totals(np.random.PCG64(0).random_raw((rows, 2)))
            order = np.lexsort(sums.T)
            changes = np.diff(sums[order], axis=0).any(axis=1)
            groups = np.split(order, np.flatnonzero(changes) + 1)
        else:
            groups = list(np.arange(len(self.agents))[:, None])
        for group in groups:
            links = self.links[self.starts[group[0]] : self.starts[group[0] + 1]]
            yield group, *np.unique(links, return_counts=True)


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Agent i depends on `others[starts[i] : starts[i + 1]]`, which are in order.

    Attributes:
        directed: False promises that each agent is a neighbour of its neighbours.
        side: That of a lattice, whose cells are numbered row by row, and otherwise 0.
    """

    starts: Indices
    others: Indices
    directed: bool = True
    side: int = 0

    def __post_init__(self) -> None:
        read_only(self.starts)
        read_only(self.others)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def degrees(self) -> Indices:
        """How many neighbours each agent has."""
        return read_only(np.diff(self.starts))

    @cached_property
    def unsigned(self) -> tuple[Unsigned, Unsigned]:
        """`starts` and `others` as compiled loops read them most quickly."""
        return self.starts.view(np.uintp), read_only(self.others.astype(np.uint32))

    @property
    def owners(self) -> Indices:
        """For each of `others`, the agent whose neighbour it is."""
        return np.repeat(np.arange(len(self)), self.degrees)

    @property
    def edges(self) -> Indices:
        """A row an edge, in order. One without a direction stands once, lower number first."""
        edges = np.column_stack([self.owners, self.others])
        return edges if self.directed else edges[edges[:, 0] < edges[:, 1]]

    @cached_property
    def reversed(self) -> "Neighbours":
        """For each agent, those who depend on it."""
        if not self.directed:
            return self
        order = np.argsort(self.others, kind="stable")
        counts = np.bincount(self.others, minlength=len(self))
        return Neighbours(starts_of(counts), self.owners[order])

    def of(self, seat: int) -> Indices:
        """One agent's neighbours."""
        return self.others[self.starts[seat] : self.starts[seat + 1]]

    def scenes(self, which: Indices, seats: Indices | None = None) -> Scenes:
        """The scenes of all agents, or of `seats`, given a row for each of `others`."""
        everyone = Scenes(self._seats, self.starts, which)
        return everyone if seats is None else everyone.of(seats)

    def in_a_row(self, agents: slice) -> Scenes:
        """The scenes of some consecutive agents, whose links are their neighbours."""
        starts = self.starts[agents.start : agents.stop + 1]
        return Scenes(self._seats[agents], starts - starts[0], self.others[starts[0] : starts[-1]])

    def links_of(self, seats: Indices) -> Scenes:
        """The scenes of some agents, in which each neighbour stands for its place in `others`."""
        return Scenes(seats, *_stretches(self.starts, seats))

    @cached_property
    def _seats(self) -> Indices:
        return read_only(np.arange(len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Neighbours):
            return False
        same_degrees = np.array_equal(self.starts, other.starts)
        return same_degrees and np.array_equal(self.others, other.others)

    def __hash__(self) -> int:
        return hash((len(self), len(self.others)))


def starts_of(counts: Indices | Mask) -> Indices:
    """Where stretches of these lengths begin when laid end to end, and where the last one ends."""
    return np.append(0, np.cumsum(counts))


def _stretches(starts: Indices, chosen: Indices) -> tuple[Indices, Indices]:
    """Where some stretches begin when they alone are laid end to end, and the places they had."""
    counts = starts[chosen + 1] - starts[chosen]
    new_starts = starts_of(counts)
    shifts = np.repeat(starts[chosen] - new_starts[:-1], counts)
    return new_starts, shifts + np.arange(new_starts[-1])


def distinct_rows(table: NDArray[Any]) -> tuple[Indices, NDArray[Any]]:
    """Which of the distinct rows each row is, and those. Rows are compared by their bytes."""
    packed = np.ascontiguousarray(np.packbits(table, axis=1) if table.dtype == bool else table)
    size = packed.shape[1] * packed.itemsize
    keys = packed.view(f"u{size}" if size in (1, 2, 4, 8) else f"V{size}").ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return which, table[first]
