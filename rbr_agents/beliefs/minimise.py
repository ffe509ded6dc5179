"""Finding the nodes whose paths spell the same agent sequences (the paper's Theorem 2).

The result is that of the paper's Algorithm 1, reached by Hopcroft's refinement in
O(edges x log nodes) instead of round by round, which is quadratic on a chain.
"""

from collections import defaultdict

import numpy as np

from rbr_agents.beliefs.conditions import NONE, Nodes


def minimise(labels: Nodes, successors: Nodes, real: Nodes) -> tuple[Nodes, Nodes]:
    """The nodes to keep, and for each node the position among those of its equivalent.

    Of equivalent nodes the real one is kept, or else the first.
    """
    blocks = _equivalence_blocks(labels, successors)
    keeper = np.unique(blocks, return_index=True)[1]
    real_nodes = real[real != NONE]
    keeper[blocks[real_nodes]] = real_nodes
    kept, image = np.unique(keeper[blocks], return_inverse=True)
    return kept, image


def _equivalence_blocks(labels: Nodes, successors: Nodes) -> Nodes:
    believers: list[list[int]] = [[] for _ in labels]
    sources, columns = np.nonzero(successors != NONE)
    for source, target in zip(sources.tolist(), successors[sources, columns].tolist(), strict=True):
        believers[target].append(source)

    agents, first_blocks = np.unique(labels, return_inverse=True)
    block_of: list[int] = first_blocks.tolist()
    blocks: list[set[int]] = [set() for _ in agents]
    for node, block in enumerate(block_of):
        blocks[block].add(node)

    # Every first block must split the others, the largest too: that is what tells a node with an
    # edge from a node without one. A block has one agent, so no node has two edges into it.
    pending = list(range(len(blocks)))
    while pending:
        touched = defaultdict(set)
        for target in blocks[pending.pop()]:
            for source in believers[target]:
                touched[block_of[source]].add(source)
        for block, part in touched.items():
            if len(part) == len(blocks[block]):
                continue
            if 2 * len(part) <= len(blocks[block]):
                blocks[block] -= part
            else:
                blocks[block], part = part, blocks[block] - part
            for node in part:
                block_of[node] = len(blocks)
            pending.append(len(blocks))
            blocks.append(part)
    return np.array(block_of, dtype=np.intp)
