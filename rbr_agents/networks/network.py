"""A network as it was read: its nodes in order, its edges, and what is known of each node."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, overload

import numpy as np

from rbr_agents.errors import RBRError, shown, unknown, warn
from rbr_agents.games.dominance import Actions
from rbr_agents.labels import counted

MAX_NODES = 50_000_000


@dataclass(frozen=True)
class NumberNames(Sequence[str]):
    """The names of nodes that are only numbered. Each is made when it is asked for."""

    numbers: range

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, place: int) -> str: ...

    @overload
    def __getitem__(self, place: slice) -> "NumberNames": ...

    def __getitem__(self, place: int | slice) -> "str | NumberNames":
        if isinstance(place, slice):
            return NumberNames(self.numbers[place])
        return str(self.numbers[place])

    def __iter__(self) -> Iterator[str]:
        return map(str, self.numbers)

    def __contains__(self, name: object) -> bool:
        if not (isinstance(name, str) and name.isdecimal() and len(name) < 20):
            return False
        return str(int(name)) == name and int(name) in self.numbers

    def index(self, name: Any, start: int = 0, stop: int | None = None) -> int:
        if name not in self[start:stop]:
            raise ValueError(f"{name!r} is not among the names")
        return self.numbers.index(int(name))


@dataclass(frozen=True, eq=False)
class SocialNetwork:
    """Nodes, which are numbered from 0 in the network's order, and the edges between them.

    Attributes:
        names: Each node as text.
        edges: A row an edge, sorted, without loops or repeats. An edge without a direction
            stands once, with its lower number first.
        directed: Whether an edge leads only from its first node to its second.
        attributes: By the name of an attribute, its value at each node that has one.
        side: That of a lattice, whose cells are numbered row by row, and otherwise 0.
        generated: Whether a name such as `ring` gave it.
    """

    names: Sequence[str]
    edges: Actions
    directed: bool = False
    attributes: Mapping[str, Mapping[int, Any]] = field(default_factory=dict)
    side: int = 0
    generated: bool = False

    @classmethod
    def joining(cls, names: Sequence[str], ends: Actions, *, directed: bool) -> "SocialNetwork":
        """The network of edges as a user gave them. Loops and repeats are left out, with notes."""
        is_loop = ends[:, 0] == ends[:, 1]
        if len(ends) and is_loop.all():
            raise RBRError("every edge joins a node to itself; there must be one between two nodes")
        if is_loop.any():
            first = names[ends[is_loop.argmax(), 0]]
            warn(
                f"nobody is their own neighbour, so loops such as that at {shown(first)} were left "
                f"out: {is_loop.sum():,} of {len(ends):,} edges"
            )
            ends = ends[~is_loop]
        if not len(names):
            raise RBRError("there must be at least one edge")
        edges = distinct_edges(ends if directed else lower_first(ends))
        if repeats := len(ends) - len(edges):
            lacks = "no weight" if directed else "no direction and no weight"
            warn(
                f"an edge has {lacks}, so rows that join the same two again were left out: "
                f"{repeats:,} of {len(ends):,}"
            )
        return cls(names, edges, directed)

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.names)

    @property
    def summary(self) -> str:
        """Such as `34 people and 78 edges`."""
        edges = counted(len(self.edges), "directed edge" if self.directed else "edge")
        return f"{self.size:,} people and {edges}"

    @cached_property
    def adjacency(self) -> Any:
        """A SciPy `csr_array` of booleans, whose row i lists in order those that i has an edge to.

        An edge without a direction stands in the rows of both its ends.
        """
        from scipy import sparse  # Slow to import.

        sources, targets = self.edges.T
        starts = np.searchsorted(sources, np.arange(self.size + 1))
        present = np.ones(len(targets), dtype=bool)
        shape = self.size, self.size
        matrix = sparse.csr_array((present, np.ascontiguousarray(targets), starts), shape=shape)
        return matrix if self.directed else matrix + matrix.T

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    def number_of(self, node: object) -> int:
        """The number of a node, which is given as the network had it or as text."""
        name = str(node)
        if not isinstance(self.names, NumberNames):
            if name not in self._numbers:
                raise unknown("node", name, self.names)
            return self._numbers[name]
        if name not in self.names:
            span = f"{self.names[0]} to {self.names[-1]}"
            raise RBRError(f"unknown node {shown(name)}; the nodes are {span}")
        return self.names.index(name)

    def undirected(self) -> "SocialNetwork":
        """The same nodes, with each edge joining its ends both ways."""
        if not self.directed:
            return self
        return replace(self, edges=distinct_edges(lower_first(self.edges)), directed=False)

    def with_attributes(self, attributes: Mapping[str, Mapping[int, Any]]) -> "SocialNetwork":
        """The same nodes and edges, with these attributes in place of its own."""
        return replace(self, attributes=attributes)

    def to_dict(self) -> dict[str, Any]:
        """The network as a scenario file holds it, with its order, directions and types."""
        names = np.array(list(self.names), dtype=object)
        types = self.attributes.get("type", {})
        return {
            "nodes": names.tolist(),
            "edges": names[self.edges].tolist(),
            "directed": self.directed,
            "types": {names[number]: name for number, name in types.items()},
        }


def check_node_count(count: int) -> int:
    """A number of nodes that a file announces, before any room is made for them."""
    if count > MAX_NODES:
        raise RBRError(f"it announces {count:,} nodes, and the limit is {MAX_NODES:,}")
    return count


def lower_first(edges: Actions) -> Actions:
    """Each edge with its lower number first. This is many times quicker than sorting rows."""
    sources, targets = edges.T
    return np.column_stack([np.minimum(sources, targets), np.maximum(sources, targets)])


def distinct_edges(edges: Actions) -> Actions:
    """The rows in order, each once. Sorting numbers is many times quicker than sorting rows."""
    size = int(edges.max(initial=0)) + 1
    keys = np.sort(edges[:, 0].astype(np.intp) * size + edges[:, 1])
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], size))


def name_order(name: str) -> tuple[int, str]:
    """A key that sorts shorter names first, so that 0, 1, 2 and so on keep their numbers."""
    return len(name), name


def warn_of_weights() -> None:
    warn("the graph's weights are not used: all edges count alike")
