"""The smallest graph that agrees with some belief sequences up to a depth: a cover automaton."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.labels import numbered_names
from rbr_agents.probing.sequential_tests import BeliefSequence


def simplest_graph(
    agents: Sequence[str], held: Sequence[BeliefSequence], depth: int
) -> BeliefGraph:
    """A graph with the fewest nodes that holds just these sequences, up to `depth`.

    The sequences are taken shortest first. Each ends at the first node that continues as it does,
    as far as is known, or else at a new node.
    """
    continuations = _continuations(held)
    # Each node goes by the first sequence that ended at it.
    nodes: dict[BeliefSequence, int] = {}
    successors = np.full((len(held), len(agents)), NONE)
    real_nodes = np.full(len(agents), NONE)

    def node_for(sequence: BeliefSequence) -> int:
        known_length = depth - len(sequence) + 1
        for earlier, node in nodes.items():
            comparable = {tail for tail in continuations[earlier] if len(tail) <= known_length}
            if comparable == continuations[sequence]:
                return node
        nodes[sequence] = len(nodes)
        return nodes[sequence]

    for sequence in sorted(held, key=len):
        beginning = sequence[:-1]
        agent = agents.index(sequence[-1])
        if not beginning:
            real_nodes[agent] = node_for(sequence)
        elif beginning in nodes:
            successors[nodes[beginning], agent] = node_for(sequence)

    owners = [sequence[-1] for sequence in nodes]
    labels = np.array([agents.index(owner) for owner in owners], dtype=np.intp)
    names = numbered_names(owners)
    return BeliefGraph.from_arrays(agents, labels, successors[: len(nodes)], real_nodes, names)


def _continuations(held: Sequence[BeliefSequence]) -> dict[BeliefSequence, set[BeliefSequence]]:
    """For each sequence, the ways in which held sequences go on from its last agent."""
    continuations: dict[BeliefSequence, set[BeliefSequence]] = defaultdict(set)
    for sequence in held:
        for length in range(1, len(sequence) + 1):
            continuations[sequence[:length]].add(sequence[length - 1 :])
    return continuations
