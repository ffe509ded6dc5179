"""The mutation of a belief graph."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph

MOST_NODES = 200


def edited(graph: BeliefGraph, seats: Sequence[int], rng: "np.random.Generator") -> BeliefGraph:
    """The minimised graph after one edge, or the real node of one of `seats`, is pointed elsewhere.

    It may point to nothing, to another node of that agent, or to a new node that believes nothing.
    """
    agent_count = len(graph.agents)
    # The table of successors gains two rows: one for the new node, and one for the real nodes.
    new_node = len(graph)
    real_row = new_node + 1
    table = np.vstack([graph.successors, np.full(agent_count, NONE), graph.real])

    # A node has no edge for its own agent.
    cells = np.argwhere(graph.labels[:, None] != np.arange(agent_count)).tolist()
    cells += [[real_row, seat] for seat in seats]
    row, agent = cells[rng.integers(len(cells))]

    targets = [NONE, *np.flatnonzero(graph.labels == agent).tolist()]
    if len(graph) < MOST_NODES:
        targets.append(new_node)
    other_targets = [target for target in targets if target != table[row, agent]]
    table[row, agent] = rng.choice(other_targets or [NONE])

    kept = _reachable(table, real_row)
    # NONE is -1, so it looks up the last entry, which belongs to no node and stays NONE.
    renumbered = np.full(len(table), NONE)
    renumbered[kept] = np.arange(len(kept))
    labels = np.append(graph.labels, agent)[kept]
    successors = renumbered[table[kept]]
    real = renumbered[table[real_row]]
    return BeliefGraph.from_arrays(graph.agents, labels, successors, real).minimised()


def _reachable(table: NDArray[np.intp], row: int) -> list[int]:
    """The nodes to which a path leads from a row of the table, nearest first."""
    found = [node for node in table[row].tolist() if node != NONE]
    for node in found:  # The list grows while it is read.
        for successor in table[node].tolist():
            if successor != NONE and successor not in found:
                found.append(successor)
    return found
