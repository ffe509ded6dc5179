"""The parts of new graphs: from sequences, by truncation, as a union, and at random."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from rbr_agents.arguments import generator, probability, seat_number, whole_number
from rbr_agents.beliefs.edges import NONE, Edges, Nodes, check_edge_count
from rbr_agents.compiled import kernel
from rbr_agents.errors import RBRError, listed, shown
from rbr_agents.labels import numbered_names

if TYPE_CHECKING:
    from rbr_agents.beliefs.graph import BeliefGraph

MAX_BUILT_NODES = 1_000_000


def from_sequences(agents: Sequence[str], held: Iterable[Sequence[str]]) -> tuple[Edges, Nodes]:
    labels: list[int] = []
    children: list[dict[int, int]] = []
    roots: dict[int, int] = {}
    for sequence in held:
        if isinstance(sequence, str) or not isinstance(sequence, Sequence):
            raise RBRError(f"a belief sequence is a list of agents, not {shown(sequence)}")
        if any(first == second for first, second in pairwise(sequence)):
            raise RBRError(
                f"the sequence {listed(sequence)} has one agent twice in a row; agents hold no "
                "beliefs about themselves"
            )
        branches = roots
        for name in sequence:
            agent = seat_number(name, agents)
            if agent not in branches:
                branches[agent] = len(labels)
                labels.append(agent)
                children.append({})
            branches = children[branches[agent]]
    real = np.array([roots.get(agent, NONE) for agent in range(len(agents))])
    return Edges.from_lists(labels, [list(branches.values()) for branches in children]), real


def truncated(graph: "BeliefGraph", depth: int) -> tuple[Edges, Nodes]:
    roots = [(node, depth) for node in graph.real.tolist() if node != NONE and depth]
    return _unfolded(graph, roots, {})


def doubting(graph: "BeliefGraph", seat: int, depths: Mapping[int, int]) -> tuple[Edges, Nodes]:
    """A seat's view, with its beliefs about some agents truncated.

    The real node is copied, since others may go on believing in it as it was.
    """
    node = int(graph.real[seat])
    return _unfolded(graph, [] if node == NONE else [(node, None)], depths)


def _unfolded(
    graph: "BeliefGraph", roots: Sequence[tuple[int, float | None]], depths: Mapping[int, int]
) -> tuple[Edges, Nodes]:
    """A copy of each node for each depth left at it. At a root with None, `depths` gives those."""
    copies = {root: number for number, root in enumerate(roots)}
    queue, successors = list(roots), []
    for node, left in queue:
        following = [
            (m, depths.get(agent, math.inf) if left is None else left - 1)
            for agent, m in graph.edges.of(node).items()
        ]
        for copy in following:
            if copy[1] and copy not in copies:
                copies[copy] = len(queue)
                queue.append(copy)
        if len(queue) > MAX_BUILT_NODES:
            raise RBRError(f"this depth needs more than the limit of {MAX_BUILT_NODES:,} nodes")
        successors.append([copies[copy] for copy in following if copy[1]])
    labels = graph.labels[[node for node, _ in queue]].tolist()
    real = np.full(len(graph.agents), NONE)
    real[labels[: len(roots)]] = np.arange(len(roots))
    return Edges.from_lists(labels, successors), real


def union(
    views: "Mapping[str, BeliefGraph] | Iterable[BeliefGraph]",
) -> tuple[Sequence[str], Edges, Nodes, list[str]]:
    graphs = list(views.values() if isinstance(views, Mapping) else views)
    if not graphs or not all(hasattr(graph, "edges") for graph in graphs):
        raise RBRError("a union takes one BeliefGraph or more; load_beliefs makes them")
    if isinstance(views, Mapping):
        graphs = [graph.view(agent) for agent, graph in views.items()]
    agents = list(dict.fromkeys(agent for graph in graphs for agent in graph.agents))
    labels: list[int] = []
    successors: list[list[int]] = []
    real = np.full(len(agents), NONE)
    for graph in graphs:
        seats, offset = [agents.index(agent) for agent in graph.agents], len(labels)
        labels += [seats[label] for label in graph.labels.tolist()]
        successors += [[offset + m for m in graph.edges.of(n).values()] for n in range(len(graph))]
        for seat, node in zip(seats, graph.real.tolist(), strict=True):
            if node != NONE and real[seat] != NONE:
                raise RBRError(
                    f"agent {shown(agents[seat])} is real in two of the views; pass a mapping "
                    "from each agent to the graph that it states"
                )
            if node != NONE:
                real[seat] = offset + node
    names = numbered_names(name for graph in graphs for name in graph.names)
    return agents, Edges.from_lists(labels, successors), real, names


def random_arrays(agents: int, nodes: int, density: float, seed: Any) -> tuple[Nodes, Nodes, Nodes]:
    """Labels, successors and real nodes: a random forest from the real nodes, then more edges."""
    nodes = whole_number(nodes, "nodes", least=0)
    density = probability(density, "density")
    check_edge_count(nodes * agents)
    if agents == 1 and nodes > 1:
        raise RBRError("a lone agent has nobody to think about, so its graph has at most one node")
    labels, successors = np.empty(nodes, dtype=np.intp), np.full((nodes, agents), NONE)
    draw_graph.plain(generator(seed), density, labels, successors)
    real = np.full(agents, NONE)
    real[labels[:agents]] = np.arange(min(nodes, agents))
    return labels, successors, real


@kernel(large=100_000, patience=1)
def draw_graph(rng: Any, density: float, labels: Nodes, successors: Nodes) -> None:
    """Fill in the arrays, of which `successors` begins as `NONE`. The first nodes are real."""
    nodes, agents = successors.shape
    roots = min(nodes, agents)
    order = np.arange(agents)
    rng.shuffle(order)
    for node in range(roots):
        labels[node] = order[node]
    free = [(n, other) for n in range(roots) for other in range(agents) if other != labels[n]]
    for node, draw in enumerate(rng.random(nodes - roots), roots):
        place = int(draw * len(free))
        free[place], free[-1] = free[-1], free[place]
        believer, agent = free.pop()
        successors[believer, agent], labels[node] = node, agent
        for other in range(agents):
            if other != agent:
                free.append((node, other))
    for agent in range(agents):
        own = [node for node in range(nodes) if labels[node] == agent]
        if not own:
            continue
        rows = [
            node
            for node, draw in enumerate(rng.random(nodes))
            if draw < density and successors[node, agent] == NONE and labels[node] != agent
        ]
        for place, target in enumerate(rng.integers(0, len(own), len(rows))):
            successors[rows[place], agent] = own[target]
