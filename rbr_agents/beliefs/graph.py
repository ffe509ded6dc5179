"""Who believes whom to be rational: the paper's RBR graph (Definition 5)."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rbr_agents.arguments import distinct_names, seat_number
from rbr_agents.beliefs.conditions import NONE, Nodes, check_graph, index_array, reachable
from rbr_agents.beliefs.minimise import minimise
from rbr_agents.errors import RBRError, listed
from rbr_agents.frozen import read_only


@dataclass(frozen=True, init=False, repr=False, eq=False)
class BeliefGraph:
    """An immutable belief graph. Build one with `load_beliefs` or `from_arrays`.

    Node n belongs to agent `labels[n]`. It believes that agent b is rational and holds the beliefs
    of node `successors[n, b]`, or, where that is -1, that b may play anything. Agent b really holds
    the beliefs of node `real[b]`, or is irrational where that is -1.
    """

    agents: tuple[str, ...]
    names: tuple[str, ...]
    labels: Nodes
    successors: Nodes
    real: Nodes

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
        """Check and copy the arrays. Nodes are named `0`, `1` and so on unless `names` is given.

        >>> len(BeliefGraph.from_arrays(["a", "b"], [0, 1], [[-1, 1], [0, -1]], [0, -1]))
        2
        """
        agents = distinct_names(agents, "agent")
        labels = index_array(labels, "labels")
        successors = index_array(successors, "successors", (len(labels), len(agents)))
        real = index_array(real, "real", (len(agents),))
        if names is None:
            names = [str(node) for node in range(len(labels))]
        elif len(names) != len(labels):
            raise RBRError(f"there are {len(names)} names for {len(labels)} nodes")
        elif len(names):
            names = distinct_names(names, "node")
        check_graph(agents, names, labels, successors, real)
        return _trusted(agents, names, labels, successors, real)

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        return f"<BeliefGraph of {listed(self.agents)}: {len(self):,} nodes>"

    def minimised(self) -> "BeliefGraph":
        """The equivalent graph with the fewest nodes. The nodes that remain keep their names."""
        return self._minimisation[0] or self

    @property
    def merged(self) -> dict[str, list[str]]:
        """For each node of the minimised graph that stands for several of ours, their names."""
        names = self.minimised().names
        groups: dict[str, list[str]] = {name: [] for name in names}
        for name, node in zip(self.names, self._minimisation[1].tolist(), strict=True):
            groups[names[node]].append(name)
        return {name: group for name, group in groups.items() if len(group) > 1}

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 digest that is equal exactly for equivalent graphs of the same agents."""
        graph = self._reordered(np.argsort(np.array(self.agents, dtype=object))).minimised()
        graph = graph._reached_from(graph.real)
        digest = hashlib.sha256(json.dumps(graph.agents).encode())
        for array in (graph.real, graph.labels, graph.successors):
            digest.update(array.astype("<i8").tobytes())
        return digest.hexdigest()

    def view(self, agent: str | int) -> "BeliefGraph":
        """The part that one agent's real node reaches, with that node as the only real one."""
        own = np.arange(len(self.agents)) == seat_number(agent, self.agents)
        return self._reached_from(np.where(own, self.real, NONE))

    def swapped(self, first: str | int, second: str | int) -> "BeliefGraph":
        """The graph in which two agents have changed places."""
        pair = [seat_number(first, self.agents), seat_number(second, self.agents)]
        order = np.arange(len(self.agents))
        order[pair] = pair[::-1]
        return self._reordered(order)._renamed(self.agents)

    def bound_to(self, seats: Iterable[str]) -> "BeliefGraph":
        """This graph over a game's seats: by name, or by position if no name is shared."""
        seats = distinct_names(seats, "agent")
        if seats == self.agents:
            return self
        if set(seats) == set(self.agents):
            return self._reordered(np.array([self.agents.index(seat) for seat in seats]))
        if len(seats) == len(self.agents) and set(seats).isdisjoint(self.agents):
            return self._renamed(seats)
        raise RBRError(
            f"the graph's agents ({listed(self.agents)}) do not fit the game's seats "
            f"({listed(seats)}); use the same names, or as many agents with no name in common"
        )

    @cached_property
    def _minimisation(self) -> tuple["BeliefGraph | None", Nodes]:
        """The smaller graph, unless this one is minimal, and where each node went."""
        kept, image = minimise(self.labels, self.successors, self.real)
        return (self._keeping(kept, image, self.real) if len(kept) < len(self) else None), image

    def _reached_from(self, real: Nodes) -> "BeliefGraph":
        kept = np.array(reachable(self.successors, real.tolist()), dtype=np.intp)
        image = np.full(len(self), NONE)
        image[kept] = np.arange(len(kept))
        return self._keeping(kept, image, real)

    def _keeping(self, kept: Nodes, image: Nodes, real: Nodes) -> "BeliefGraph":
        image = np.append(image, NONE)  # Index -1 now maps "none" to itself.
        names = [self.names[node] for node in kept.tolist()]
        successors = image[self.successors[kept]]
        return _trusted(self.agents, names, self.labels[kept], successors, image[real])

    def _reordered(self, order: Nodes) -> "BeliefGraph":
        agents = [self.agents[agent] for agent in order]
        labels = np.argsort(order)[self.labels]
        return _trusted(agents, self.names, labels, self.successors[:, order], self.real[order])

    def _renamed(self, agents: Sequence[str]) -> "BeliefGraph":
        return _trusted(agents, self.names, self.labels, self.successors, self.real)


def _trusted(
    agents: Sequence[str], names: Sequence[str], labels: Nodes, successors: Nodes, real: Nodes
) -> BeliefGraph:
    graph = BeliefGraph.__new__(BeliefGraph)
    vars(graph).update(
        agents=tuple(agents),
        names=tuple(names),
        labels=read_only(labels),
        successors=read_only(successors),
        real=read_only(real),
    )
    return graph
