"""The mutation of a belief graph."""

from collections.abc import Sequence

import numpy as np

from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph

MOST_NODES = 200


def edited(graph: BeliefGraph, seats: Sequence[int], rng: "np.random.Generator") -> BeliefGraph:
    """The minimised graph after one edge, or the real node of one of `seats`, is pointed elsewhere.

    It may point to nothing, to another node of that agent, or to a new node that believes nothing.
    """
    count, agents = len(graph), len(graph.agents)
    # Row `count` is the new node, and the last row holds the real nodes.
    table = np.vstack([graph.successors, np.full(agents, NONE), graph.real])
    slots = np.argwhere(graph.labels[:, None] != np.arange(agents)).tolist()
    slots += [[count + 1, seat] for seat in seats]
    row, agent = slots[rng.integers(len(slots))]
    targets = [
        NONE,
        *np.flatnonzero(graph.labels == agent).tolist(),
        *[count] * (count < MOST_NODES),
    ]
    table[row, agent] = rng.choice([t for t in targets if t != table[row, agent]] or [NONE])
    kept = [node for node in table[-1].tolist() if node != NONE]
    for node in kept:
        kept += [m for m in table[node].tolist() if m != NONE and m not in kept]
    image = np.full(count + 2, NONE)
    image[kept] = np.arange(len(kept))
    labels = np.append(graph.labels, agent)[kept]
    return BeliefGraph.from_arrays(
        graph.agents, labels, image[table[kept]], image[table[-1]]
    ).minimised()
