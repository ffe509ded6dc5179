"""How deep beliefs go in a game on a network, where only the neighbours count.

A node's depth is 1 more than the least depth of the nodes in which it believes for its agent's
neighbours. A missing edge to a neighbour has depth 0.
"""

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.depths import COMMON
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import Levels
from rbr_agents.games.networks.neighbours import Neighbours
from rbr_agents.solver.network_rounds import belief_scenes


class NetworkDepths:
    """The depths of a graph's nodes."""

    def __init__(self, neighbours: Neighbours, graph: BeliefGraph) -> None:
        self._agents = len(neighbours)
        self._by_node = None if isinstance(graph, Levels) else _searched(neighbours, graph)

    def of(self, nodes: Indices) -> Indices:
        """A node may be `NONE`."""
        if self._by_node is None:
            return np.asarray(nodes // self._agents + 1)
        return np.asarray(self._by_node[nodes])


def _searched(neighbours: Neighbours, graph: BeliefGraph) -> Indices:
    """By node, and then for `NONE`. A depth is the length of the shortest path to `NONE`."""
    from scipy.sparse import csgraph, csr_array  # Slow to import.

    scenes = belief_scenes(neighbours, graph)
    nowhere = len(graph)
    targets = np.where(scenes.links == NONE, nowhere, scenes.links).astype(np.int32)
    starts = np.append(scenes.starts, len(targets)).astype(np.int32)
    beliefs = csr_array((np.ones(len(targets)), targets, starts), shape=(nowhere + 1,) * 2)
    lengths = csgraph.dijkstra(beliefs.T, indices=nowhere, unweighted=True)
    return np.asarray(np.minimum(lengths, COMMON)).astype(np.intp)
