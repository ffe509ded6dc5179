"""The smallest graph that agrees with some belief sequences up to a depth: a cover automaton."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.labels import numbered_names

Names = tuple[str, ...]


def simplest_graph(agents: Sequence[str], held: Sequence[Names], depth: int) -> BeliefGraph:
    """Shortest first, a sequence takes the first node that continues as it does, as far as is
    known.
    """
    tails: dict[Names, set[Names]] = defaultdict(set)
    for sequence in held:
        for length in range(1, len(sequence) + 1):
            tails[sequence[:length]].add(sequence[length - 1 :])
    nodes: dict[Names, int] = {}
    table = np.full((len(held) + 1, len(agents)), NONE)  # The last row holds the real nodes.
    for sequence in sorted(held, key=len):
        if len(sequence) > 1 and sequence[:-1] not in nodes:
            continue
        known = depth - len(sequence) + 1
        alike = (
            n
            for own, n in nodes.items()
            if {t for t in tails[own] if len(t) <= known} == tails[sequence]
        )
        if (node := next(alike, None)) is None:
            node = nodes[sequence] = len(nodes)
        table[nodes.get(sequence[:-1], -1), agents.index(sequence[-1])] = node
    owners = [sequence[-1] for sequence in nodes]
    labels = np.array([agents.index(owner) for owner in owners], dtype=np.intp)
    return BeliefGraph.from_arrays(
        agents, labels, table[: len(nodes)], table[-1], numbered_names(owners)
    )
