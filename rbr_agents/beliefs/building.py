"""The parts of new graphs: from sequences, by truncation, as a union, and at random."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.arguments import generator, probability, seat_number, whole_number
from rbr_agents.array_types import Indices
from rbr_agents.beliefs.edges import NONE, Edges, check_edge_count
from rbr_agents.beliefs.parts import GraphParts
from rbr_agents.compiled import kernel
from rbr_agents.errors import RBRError, listed, shown
from rbr_agents.labels import numbered_names

MAX_BUILT_NODES = 1_000_000


class _Copy(NamedTuple):
    """A node with the depth that is left at it. None means a depth for each agent believed in."""

    node: int
    depth: float | None


def from_sequences(agents: Sequence[str], held: Iterable[Sequence[str]]) -> tuple[Edges, Indices]:
    """A forest with a node for each beginning of a sequence: its edges and its real nodes."""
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


def truncated(edges: Edges, real: Indices, depth: int) -> tuple[Edges, Indices]:
    """The edges and real nodes of a graph that holds only the sequences of up to `depth` agents."""
    roots = [_Copy(node, depth) for node in real.tolist() if node != NONE and depth > 0]
    return _unfolded(edges, len(real), roots, {})


def doubting(
    edges: Edges, real: Indices, seat: int, depths: Mapping[int, int]
) -> tuple[Edges, Indices]:
    """A seat's view, with its beliefs about some agents truncated.

    The real node is copied, since others may go on believing in it as it was.
    """
    roots = []
    if real[seat] != NONE:
        roots.append(_Copy(int(real[seat]), None))
    return _unfolded(edges, len(real), roots, depths)


def _unfolded(
    edges: Edges, agents: int, roots: Sequence[_Copy], depths: Mapping[int, int]
) -> tuple[Edges, Indices]:
    """A copy of each node for each depth that is left on reaching it from `roots`."""
    numbers = {root: number for number, root in enumerate(roots)}
    queue = list(roots)
    successors = []
    for node, depth in queue:
        believed = []
        for agent, successor in edges.of(node).items():
            left = depths.get(agent, math.inf) if depth is None else depth - 1
            if left == 0:
                continue
            copy = _Copy(successor, left)
            if copy not in numbers:
                numbers[copy] = len(queue)
                queue.append(copy)
            believed.append(numbers[copy])
        if len(queue) > MAX_BUILT_NODES:
            raise RBRError(f"this depth needs more than the limit of {MAX_BUILT_NODES:,} nodes")
        successors.append(believed)
    labels = edges.labels[[copy.node for copy in queue]].tolist()
    real = np.full(agents, NONE)
    real[labels[: len(roots)]] = np.arange(len(roots))
    return Edges.from_lists(labels, successors), real


def union(graphs: Sequence[GraphParts]) -> GraphParts:
    """The graphs side by side, over all their agents. Each agent may be real in one of them."""
    agents = list(dict.fromkeys(agent for graph in graphs for agent in graph.agents))
    seat_of = {agent: seat for seat, agent in enumerate(agents)}
    labels: list[int] = []
    successors: list[list[int]] = []
    real = np.full(len(agents), NONE)
    for graph in graphs:
        seats = [seat_of[agent] for agent in graph.agents]
        offset = len(labels)
        for node, label in enumerate(graph.edges.labels.tolist()):
            labels.append(seats[label])
            successors.append([offset + target for target in graph.edges.of(node).values()])
        for seat, node in zip(seats, graph.real.tolist(), strict=True):
            if node == NONE:
                continue
            if real[seat] != NONE:
                raise RBRError(
                    f"agent {shown(agents[seat])} is real in two of the views; pass a mapping "
                    "from each agent to the graph that it states"
                )
            real[seat] = offset + node
    names = numbered_names(name for graph in graphs for name in graph.names)
    return GraphParts(agents, Edges.from_lists(labels, successors), real, names)


def random_arrays(
    agents: int, nodes: int, density: float, seed: Any
) -> tuple[Indices, Indices, Indices]:
    """Labels, successors and real nodes: a random forest from the real nodes, then more edges."""
    nodes = whole_number(nodes, "nodes", least=0)
    density = probability(density, "density")
    check_edge_count(nodes * agents)
    if agents == 1 and nodes > 1:
        raise RBRError("a lone agent has nobody to think about, so its graph has at most one node")
    labels = np.empty(nodes, dtype=np.intp)
    successors = np.full((nodes, agents), NONE)
    draw_graph.plain(generator(seed), density, labels, successors)
    real = np.full(agents, NONE)
    real[labels[:agents]] = np.arange(min(nodes, agents))
    return labels, successors, real


@kernel(large=100_000)
def draw_graph(rng: Any, density: float, labels: Indices, successors: Indices) -> None:
    """Fill in the arrays, of which `successors` begins as `NONE`. The first nodes are real."""
    nodes, agents = successors.shape
    roots = min(nodes, agents)
    order = np.arange(agents)
    rng.shuffle(order)
    for node in range(roots):
        labels[node] = order[node]
    # Each later node hangs from a free place: a node that has no belief yet about some agent.
    free = [
        (root, other) for root in range(roots) for other in range(agents) if other != labels[root]
    ]
    for node, draw in enumerate(rng.random(nodes - roots), roots):
        place = int(draw * len(free))
        free[place], free[-1] = free[-1], free[place]
        believer, agent = free.pop()
        successors[believer, agent] = node
        labels[node] = agent
        for other in range(agents):
            if other != agent:
                free.append((node, other))
    # Then each place that is still free gets an edge, with the chance `density`.
    for agent in range(agents):
        targets = [node for node in range(nodes) if labels[node] == agent]
        if not targets:
            continue
        believers = [
            node
            for node, draw in enumerate(rng.random(nodes))
            if draw < density and successors[node, agent] == NONE and labels[node] != agent
        ]
        for place, target in enumerate(rng.integers(0, len(targets), len(believers))):
            successors[believers[place], agent] = targets[target]
