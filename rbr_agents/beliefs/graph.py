"""Who believes whom to be rational: the paper's RBR graph (Definition 5)."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rbr_agents.arguments import distinct_names, seat_number, whole_number
from rbr_agents.array_types import Indices
from rbr_agents.beliefs import building, interchange, sequences, trust
from rbr_agents.beliefs.conditions import check_graph, edges_from_table, index_array
from rbr_agents.beliefs.edges import NONE, Edges, check_edge_count
from rbr_agents.beliefs.minimise import minimise
from rbr_agents.beliefs.parts import GraphParts
from rbr_agents.display import one_line
from rbr_agents.errors import RBRError, listed, unknown
from rbr_agents.frozen import read_only
from rbr_agents.labels import counted, numbered_names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rbr_agents.pictures.graphs import Diagram

# Nodes' names, or numbers that stand for them until somebody asks.
NodeNames = Sequence[str] | Indices


@dataclass(frozen=True, init=False, repr=False, eq=False)
class BeliefGraph:
    """An immutable belief graph. Build one with `load_beliefs` or a class method.

    Node n belongs to agent `labels[n]`. It believes that agent b is rational and holds the beliefs
    of node `successors[n, b]`, or, where that is -1, that b may play anything. Agent b really holds
    the beliefs of node `real[b]`, or is irrational where that is -1.

    Examples:
        >>> graph = BeliefGraph.from_sequences(["a", "b"], [["a", "b", "a"]])
        >>> len(graph), graph.sequences(2)
        (3, [('a',), ('a', 'b')])
    """

    agents: tuple[str, ...]
    edges: Edges
    real: Indices
    _names: NodeNames
    _known_minimal: bool

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise RBRError("build a BeliefGraph with load_beliefs or BeliefGraph.from_arrays")

    @classmethod
    def from_arrays(
        cls,
        agents: Iterable[str],
        labels: ArrayLike,
        successors: ArrayLike,
        real: ArrayLike,
        names: Sequence[str] | None = None,
    ) -> "BeliefGraph":
        """Check and copy the arrays.

        Args:
            agents: The agents' names.
            labels: Each node's agent, by position.
            successors: By node and agent, the node believed in, or -1.
            real: Each agent's real node, or -1.
            names: The nodes' names. The default is `0`, `1` and so on.

        Returns:
            A new graph.

        Raises:
            RBRError: If the arrays break the paper's Definition 5.

        Examples:
            >>> len(BeliefGraph.from_arrays(["a", "b"], [0, 1], [[-1, 1], [0, -1]], [0, -1]))
            2
        """
        agents = distinct_names(agents, "agent")
        labels = index_array(labels, "labels")
        successors = index_array(successors, "successors", (len(labels), len(agents)))
        real = index_array(real, "real", (len(agents),))
        if names is not None and len(names) != len(labels):
            raise RBRError(f"there are {len(names)} names for {len(labels)} nodes")
        named: Any = np.arange(len(labels))
        if names is not None and len(names):
            named = distinct_names(names, "node")
        edges = edges_from_table(agents, named, labels, successors)
        return checked_graph(agents, edges, real, named)

    @classmethod
    def from_sequences(cls, agents: Iterable[str], held: Iterable[Sequence[str]]) -> "BeliefGraph":
        """The smallest graph that holds these belief sequences, their beginnings, and no others."""
        agents = distinct_names(agents, "agent")
        return minimal_graph(agents, *building.from_sequences(agents, held))

    @classmethod
    def random(
        cls, agents: Iterable[str], nodes: int, *, density: float = 0.7, seed: Any = None
    ) -> "BeliefGraph":
        """A graph of exactly `nodes` nodes, in which each agent is real while nodes last.

        Args:
            agents: The agents' names.
            nodes: How many it has.
            density: The chance of each edge beyond those that make every node reachable.
            seed: A whole number, a NumPy generator, or None for fresh randomness.

        Returns:
            A new graph.

        Raises:
            RBRError: If no such graph exists.
        """
        agents = distinct_names(agents, "agent")
        return cls.from_arrays(agents, *building.random_arrays(len(agents), nodes, density, seed))

    @classmethod
    def union(cls, views: "Mapping[str, BeliefGraph] | Iterable[BeliefGraph]") -> "BeliefGraph":
        """The views side by side. From a mapping, each graph gives only its key's own view."""
        graphs = list(views.values() if isinstance(views, Mapping) else views)
        if not graphs or not all(isinstance(graph, BeliefGraph) for graph in graphs):
            raise RBRError("a union takes one BeliefGraph or more; load_beliefs makes them")
        if isinstance(views, Mapping):
            graphs = [graph.view(agent) for agent, graph in views.items()]
        return trusted_graph(*building.union([graph._parts() for graph in graphs]))

    @classmethod
    def from_networkx(cls, network: Any, agents: Iterable[str] | None = None) -> "BeliefGraph":
        """A graph from a `DiGraph` whose nodes have an `agent`, and the real ones `real=True`.

        If none has an `agent`, it is a network of trust: each node is an agent, and an edge from i
        to j says that i believes j to be rational.
        """
        if interchange.is_network_of_trust(network):
            graph = trusted_graph(*trust.from_trust(network), minimal=True)
            return graph if agents is None else graph.bound_to(agents)
        return checked_graph(*interchange.from_networkx(network, agents))

    def to_networkx(self) -> Any:
        """A `DiGraph` that `from_networkx` reads back."""
        return interchange.to_networkx(self._parts())

    @property
    def labels(self) -> Indices:
        """Each node's agent, by position."""
        return self.edges.labels

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The nodes' names."""
        if isinstance(self._names, np.ndarray):
            return tuple(map(str, self._names.tolist()))
        return tuple(self._names)

    @cached_property
    def successors(self) -> Indices:
        """By node and agent, the node believed in, or -1."""
        check_edge_count(len(self) * len(self.agents))
        table = np.full((len(self), len(self.agents)), NONE)
        sources, targets = self.edges.pairs()
        table[sources, self.labels[targets]] = targets
        return read_only(table)

    @property
    def has_one_node_an_agent(self) -> bool:
        """Whether no agent has several nodes. Such a graph is minimal."""
        return bool(np.bincount(self.labels).max(initial=0) <= 1)

    def successor(self, node: int, agent: str | int) -> int:
        """The node that `node` believes in for another agent, or -1."""
        seat = seat_number(agent, self.agents) if isinstance(agent, str) else agent
        return int(self.edges.groups_by_agent[int(self.edges.group[node])].get(seat, NONE))

    def towards(self, nodes: Indices, agents: Indices) -> Indices:
        """`successor` for each of many pairs. A node of -1 believes in nobody."""
        if not len(self):
            return np.full(len(nodes), NONE)
        successors = self.edges.towards(nodes, agents, len(self.agents))
        successors[nodes == NONE] = NONE
        return successors

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        return one_line(f"<BeliefGraph of {listed(self.agents)}: {counted(len(self), 'node')}>")

    def sequences(self, length: int, node: str | int | None = None) -> list[tuple[str, ...]]:
        """The belief sequences of up to `length` agents, from `node` or from all real nodes.

        `("c", "a")` says that c believes that a is rational (the paper's Definition 6).
        """
        roots = self.real.tolist() if node is None else [self._node(node)]
        length = whole_number(length, "length", least=0)
        return sequences.up_to(self.agents, self.edges, roots, length)

    def in_words(self) -> str:
        """The beliefs, a sentence a line: a few longest sequences, or else each node's beliefs."""
        return sequences.in_words(self._parts())

    def equivalent(self, other: "BeliefGraph") -> bool:
        """Whether the two graphs lead to the same play in every game (Definition 15)."""
        return self.fingerprint == other.bound_to(self.agents).fingerprint

    def nodes_equivalent(
        self, first: str | int, second: str | int, other: "BeliefGraph | None" = None
    ) -> bool:
        """Whether two nodes act alike in every game (Definition 14). `second` may be `other`'s."""
        other = self if other is None else other.bound_to(self.agents)
        ours = self._as_root(first)
        theirs = other._as_root(second)
        return sequences.first_difference(self.edges, other.edges, ours, theirs) is None

    def minimised(self) -> "BeliefGraph":
        """The equivalent graph with the fewest nodes. The nodes that remain keep their names."""
        smaller = self._minimisation[0]
        return self if smaller is None else smaller

    @property
    def node_map(self) -> dict[str, str]:
        """For each of our nodes, the node that stands for it in the minimised graph."""
        names = self.minimised().names
        image = self._minimisation[1].tolist()
        return {name: names[node] for name, node in zip(self.names, image, strict=True)}

    @property
    def merged(self) -> dict[str, list[str]]:
        """For each node of the minimised graph that stands for several of ours, their names."""
        groups: dict[str, list[str]] = {name: [] for name in self.minimised().names}
        for old, new in self.node_map.items():
            groups[new].append(old)
        return {name: group for name, group in groups.items() if len(group) > 1}

    def canonical(self) -> "BeliefGraph":
        """The one form that all equivalent graphs share: agents sorted, nodes breadth first."""
        graph = self.minimised().bound_to(sorted(self.agents))
        graph = graph._reached_from(graph.real)
        return trusted_graph(graph.agents, graph.edges, graph.real, minimal=True)

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 digest that is equal exactly for equivalent graphs of the same agents."""
        agents, arrays = self._canonical_arrays()
        digest = hashlib.sha256(json.dumps(agents).encode())
        for array in arrays:
            digest.update(array.astype("<u8").tobytes())
        return digest.hexdigest()

    def _canonical_arrays(self) -> tuple[Sequence[str], Iterable[NDArray[Any]]]:
        """The agents of the canonical form, and the numbers that tell it from any other."""
        graph = self.canonical()
        # A node's successors enter as a sum of 128 fixed random bits each, however they are stored.
        marks = np.random.PCG64(0).random_raw((len(graph), 2)).T
        sums = (graph.edges.sums(lane, len(graph.agents)) for lane in marks)
        return graph.agents, (graph.real, graph.labels, *sums)

    def truncated(self, depth: int) -> "BeliefGraph":
        """The smallest graph that holds just our sequences of up to `depth` agents."""
        depth = whole_number(depth, "depth", least=0)
        smallest = self.minimised()
        return minimal_graph(self.agents, *building.truncated(smallest.edges, smallest.real, depth))

    def doubting(self, agent: str | int, depths: Mapping[Any, int]) -> "BeliefGraph":
        """One agent's minimised view, with its belief about each agent in `depths` truncated."""
        lowered = {
            seat_number(other, self.agents): whole_number(depth, "depth", least=0)
            for other, depth in depths.items()
        }
        seat = seat_number(agent, self.agents)
        return minimal_graph(self.agents, *building.doubting(self.edges, self.real, seat, lowered))

    def view(self, agent: str | int) -> "BeliefGraph":
        """The part that one agent's real node reaches, with that node as the only real one."""
        seat = seat_number(agent, self.agents)
        real = np.full(len(self.agents), NONE)
        real[seat] = self.real[seat]
        return self._reached_from(real)

    def swapped(self, first: str | int, second: str | int) -> "BeliefGraph":
        """The graph in which two agents have changed places."""
        pair = [seat_number(first, self.agents), seat_number(second, self.agents)]
        order = np.arange(len(self.agents))
        order[pair] = pair[::-1]
        return self._reordered(self.agents, order)

    def bound_to(self, seats: Iterable[str]) -> "BeliefGraph":
        """This graph over a game's seats: by name, or by position if no name is shared."""
        if seats is self.agents:
            return self
        seats = distinct_names(seats, "agent")
        if seats == self.agents:
            return self
        position = {agent: number for number, agent in enumerate(self.agents)}
        if position.keys() == set(seats):
            return self._reordered(seats, np.array([position[seat] for seat in seats]))
        if len(seats) == len(self.agents) and position.keys().isdisjoint(seats):
            return trusted_graph(seats, self.edges, self.real, self._names, self._known_minimal)
        if position.keys() < set(seats):
            missing = [seat for seat in seats if seat not in position]
            raise RBRError(
                f"the graph's agents do not fit the seats, since it leaves out {listed(missing)}; "
                "add them to its agents, or in a network of trust to its nodes"
            )
        raise RBRError(
            f"the graph's agents ({listed(self.agents)}) do not fit the seats ({listed(seats)}); "
            "use the same names, or as many agents with no name in common"
        )

    def draw(self, path: str | os.PathLike[str] | None = None) -> "Figure | None":
        """Draw the graph. With `path`, save it as SVG, PNG, PDF or DOT, which has no figure."""
        from rbr_agents.pictures.graphs import draw  # Matplotlib is slow to import.

        return draw(self.diagram(), path)

    def _repr_svg_(self) -> str | None:
        from rbr_agents.pictures.graphs import as_svg

        return as_svg(self.diagram())

    def diagram(self) -> "Diagram":
        """What a drawing needs of the graph, as plain arrays."""
        from rbr_agents.pictures.graphs import Diagram

        def edges() -> Indices:
            return np.column_stack(self.edges.pairs())

        return Diagram(self.agents, self.names, self.labels, self.real, edges)

    def _parts(self) -> GraphParts:
        return GraphParts(self.agents, self.edges, self.real, self.names)

    def _as_root(self, node: str | int) -> dict[int, int]:
        """A node's number under its agent's, as if it were the only real one."""
        number = self._node(node)
        return {int(self.labels[number]): number}

    def _node(self, node: str | int) -> int:
        """The number of a node that is given by its name or its number."""
        if isinstance(node, str) and node in self.names:
            return self.names.index(node)
        if isinstance(node, str) or whole_number(node, "a node", least=0) >= len(self):
            raise unknown("node", node, self.names)
        return int(node)

    @cached_property
    def _minimisation(self) -> tuple["BeliefGraph | None", Indices]:
        """The smaller graph, unless this one is minimal, and where each node went."""
        if self._known_minimal:
            return None, np.arange(len(self))
        kept, image = minimise(self.edges, self.real)
        if len(kept) == len(self):
            return None, image
        return self._keeping(kept, image, self.real, minimal=True), image

    def _reached_from(self, real: Indices) -> "BeliefGraph":
        """The graph with these real nodes and what they reach, numbered breadth first."""
        kept = self.edges.reached(real)
        image = np.full(len(self), NONE)
        image[kept] = np.arange(len(kept))
        return self._keeping(kept, image, real, self._known_minimal)

    def _keeping(
        self, kept: Indices, image: Indices, real: Indices, minimal: bool
    ) -> "BeliefGraph":
        """The graph of the nodes `kept`. `image` gives each old node's number in it."""
        names: NodeNames
        if isinstance(self._names, np.ndarray):
            names = self._names[kept]
        else:
            names = [self._names[node] for node in kept.tolist()]
        real = np.append(image, NONE)[real]  # Index -1 maps "none" to itself.
        return trusted_graph(self.agents, self.edges.keeping(kept, image), real, names, minimal)

    def _reordered(self, agents: Sequence[str], order: Indices) -> "BeliefGraph":
        """The graph whose agent n is called `agents[n]`, and is our agent `order[n]`."""
        edges = self.edges.relabelled(np.argsort(order))
        return trusted_graph(agents, edges, self.real[order], self._names, self._known_minimal)


def trusted_graph(
    agents: Sequence[str],
    edges: Edges,
    real: Indices,
    names: NodeNames | None = None,
    minimal: bool = False,
) -> BeliefGraph:
    """A graph from parts that are known to meet the definition."""
    graph = BeliefGraph.__new__(BeliefGraph)
    vars(graph).update(
        agents=agents if isinstance(agents, tuple) else tuple(agents),
        edges=edges,
        real=read_only(real),
        _names=np.arange(len(edges.labels)) if names is None else names,
        _known_minimal=minimal,
    )
    return graph


def checked_graph(agents: Sequence[str], edges: Edges, real: Indices, names: Any) -> BeliefGraph:
    """A graph from parts whose real nodes, and whether they reach all others, need checking."""
    check_graph(agents, names, edges, real)
    return trusted_graph(agents, edges, real, names)


def minimal_graph(agents: Sequence[str], edges: Edges, real: Indices) -> BeliefGraph:
    """The minimal form of a graph that was built here, with its nodes named a, a2, a3 by agent."""
    graph = trusted_graph(agents, edges, real).minimised()
    graph = graph._reached_from(graph.real)
    names = numbered_names([agents[label] for label in graph.labels.tolist()])
    return trusted_graph(agents, graph.edges, graph.real, names, minimal=True)
