"""The strongly connected components of a belief graph, from the bottom up."""

from collections.abc import Iterator

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.graph import BeliefGraph


def layers(graph: BeliefGraph) -> Iterator[tuple[Indices, Indices]]:
    """The nodes in layers, each of whose components believes only in itself and earlier layers.

    Yields:
        A layer's nodes, and for each the number of its component within the layer.
    """
    from scipy.sparse import csgraph, csr_array  # Slow to import.

    sources, targets, size = _links(graph)
    links = csr_array((np.ones(len(sources), dtype=bool), (sources, targets)), shape=(size, size))
    count, component_of = csgraph.connected_components(links, connection="strong")
    crossing = component_of[sources] != component_of[targets]
    ends = component_of[targets[crossing]], component_of[sources[crossing]]
    believers = csr_array((np.ones(crossing.sum(), dtype=bool), ends), shape=(count, count))
    waiting_for = np.bincount(believers.indices, minlength=count)
    belonging = component_of[: len(graph)], np.arange(len(graph))
    members = csr_array((np.ones(len(graph), dtype=bool), belonging), shape=(count, size))
    ready = np.flatnonzero(waiting_for == 0)
    while len(ready):
        nodes = members[ready].indices.astype(np.intp)
        if len(nodes):
            yield nodes, np.unique(component_of[nodes], return_inverse=True)[1]
        above, counts = np.unique(believers[ready].indices, return_counts=True)
        waiting_for[above] -= counts
        ready = above[waiting_for[above] == 0]


def _links(graph: BeliefGraph) -> tuple[Indices, Indices, int]:
    """The sources and targets of a directed graph with the same paths, and its size.

    Where nodes share their successors, a further vertex stands between them, so that common belief
    has two links an agent. With one node an agent, all that this adds is a path back to itself.
    """
    edges = graph.edges
    if not (edges.shared and graph.has_one_node_an_agent):
        return *edges.pairs(), max(len(graph), 1)
    groups = len(graph) + np.arange(len(edges.starts) - 1)
    sources = np.concatenate([np.arange(len(graph)), np.repeat(groups, np.diff(edges.starts))])
    return sources, np.concatenate([groups[edges.group], edges.members]), len(graph) + len(groups)
