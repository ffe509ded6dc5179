"""Finding the nodes whose paths spell the same agent sequences (the paper's Theorem 2).

The result is that of the paper's Algorithm 1, reached by Hopcroft's refinement in
O(edges x log nodes) instead of round by round, which is quadratic on a chain.
"""

import numpy as np

from rbr_agents.beliefs.edges import NONE, Edges, Nodes
from rbr_agents.compiled import kernel


def minimise(edges: Edges, real: Nodes) -> tuple[Nodes, Nodes]:
    """The nodes to keep, and for each node the position among those of its equivalent.

    Of equivalent nodes the real one is kept, or else the first.
    """
    nodes = np.arange(len(edges.labels))
    edges = edges.listed()
    refine = equivalence_blocks.for_size(len(nodes) + len(edges.members))
    blocks = refine(edges.labels, edges.starts, edges.members, len(real))
    if not len(nodes) or blocks.max() + 1 == len(nodes):
        return nodes, nodes
    keeper = np.full(blocks.max() + 1, len(nodes))
    np.minimum.at(keeper, blocks, nodes)
    real_nodes = real[real != NONE]
    keeper[blocks[real_nodes]] = real_nodes
    is_kept = keeper[blocks] == nodes
    return np.flatnonzero(is_kept), (np.cumsum(is_kept) - 1)[keeper][blocks]


@kernel(large=60_000)
def equivalence_blocks(labels: Nodes, starts: Nodes, targets: Nodes, agents: int) -> Nodes:
    """A block number for each node, the same exactly for equivalent nodes."""
    count = len(labels)
    # The nodes that believe in n are believers[first[n] : first[n + 1]].
    first = np.zeros(count + 2, dtype=np.int32)
    for target in targets:
        first[target + 2] += 1
    for node in range(count):
        first[node + 2] += first[node + 1]
    believers = np.empty(len(targets), dtype=np.int32)
    for node in range(count):
        for edge in range(starts[node], starts[node + 1]):
            believers[first[targets[edge] + 1]] = node
            first[targets[edge] + 1] += 1

    # A block is a stretch of `order`: its start, the end of its marked part, and its end.
    order = np.empty(count, dtype=np.int32)
    spans = np.empty((count, 3), dtype=np.int32)
    where = np.empty((count, 2), dtype=np.int32)  # A node's block, and its place in `order`.
    sizes = np.zeros(agents, dtype=np.int32)
    for label in labels:
        sizes[label] += 1
    block_of_agent = np.empty(agents, dtype=np.int32)
    blocks = filled = 0
    for agent in range(agents):
        if sizes[agent]:
            block_of_agent[agent] = blocks
            spans[blocks, 0] = spans[blocks, 1] = spans[blocks, 2] = filled
            filled += sizes[agent]
            blocks += 1
    for node in range(count):
        block = block_of_agent[labels[node]]
        where[node, 0], where[node, 1] = block, spans[block, 2]
        order[spans[block, 2]] = node
        spans[block, 2] += 1

    # Every first block must split the others, the largest too: that is what tells a node with an
    # edge from a node without one. A block has one agent, so no node has two edges into it, and
    # none of its own nodes moves while it is the splitter.
    pending = np.arange(count).astype(np.int32)
    waiting = blocks
    touched = np.empty(count, dtype=np.int32)
    while waiting and blocks < count:
        waiting -= 1
        splitter = pending[waiting]
        touches = 0
        for place in range(spans[splitter, 0], spans[splitter, 2]):
            for edge in range(first[order[place]], first[order[place] + 1]):
                source = believers[edge]
                block, old = where[source, 0], where[source, 1]
                if old < 0:
                    continue
                new = spans[block, 1]
                if new == spans[block, 0]:
                    touched[touches] = block
                    touches += 1
                order[old] = order[new]
                where[order[new], 1] = old
                order[new], where[source, 1] = source, new
                spans[block, 1] = new + 1
        for touch in range(touches):
            block = touched[touch]
            start, middle, end = spans[block, 0], spans[block, 1], spans[block, 2]
            if middle < end:
                # The smaller part becomes the new block, and only it has to split others.
                if middle - start <= end - middle:
                    spans[block, 0], end = middle, middle
                else:
                    spans[block, 2], start = middle, middle
                spans[blocks, 0], spans[blocks, 1], spans[blocks, 2] = start, start, end
                for place in range(start, end):
                    where[order[place], 0] = blocks
                # A node that is alone in its block gives up its place, and is skipped from now on.
                if end - start == 1:
                    where[order[start], 1] = -1
                if spans[block, 2] - spans[block, 0] == 1:
                    where[order[spans[block, 0]], 1] = -1
                pending[waiting] = blocks
                waiting += 1
                blocks += 1
            spans[block, 1] = spans[block, 0]
    return where[:, 0].astype(np.intp)
