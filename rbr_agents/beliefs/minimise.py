"""Finding the nodes whose paths spell the same agent sequences (the paper's Theorem 2).

The result is that of the paper's Algorithm 1, reached by Hopcroft's refinement in
O(edges x log nodes) instead of round by round, which is quadratic on a chain.
"""

from typing import Any

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.edges import NONE, Edges
from rbr_agents.compiled import kernel, step

# The nodes lie in `order`, where each block is a stretch whose marked nodes come first. These are
# the columns of `spans`, which has a row a block.
START, MARKED_END, END = range(3)
# These are the columns of `where`, which has a row a node: its block and its place in `order`.
BLOCK, PLACE = range(2)
# A node that is alone in its block has this for a place, and is skipped from then on.
ALONE = -1


def minimise(edges: Edges, real: Indices) -> tuple[Indices, Indices]:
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
def equivalence_blocks(labels: Indices, starts: Indices, targets: Indices, agents: int) -> Indices:
    """A block number for each node, the same exactly for equivalent nodes."""
    count = len(labels)
    # The nodes that believe in n are believers[first[n] : first[n + 1]].
    first = np.zeros(count + 2, dtype=np.int32)
    believers = np.empty(len(targets), dtype=np.int32)
    _reverse_edges(starts, targets, first, believers)

    order = np.empty(count, dtype=np.int32)
    spans = np.empty((count, 3), dtype=np.int32)
    where = np.empty((count, 2), dtype=np.int32)
    blocks = _one_block_an_agent(labels, np.zeros(agents, dtype=np.int32), order, spans, where)

    # Every first block must split the others, the largest too: that is what tells a node with an
    # edge from a node without one. A block has one agent, so no node has two edges into it, and
    # none of its own nodes moves while it is the splitter.
    splitters = np.arange(count).astype(np.int32)
    waiting = blocks
    touched = np.empty(count, dtype=np.int32)
    while waiting and blocks < count:
        waiting -= 1
        touches = _mark_believers(
            splitters[waiting], first, believers, order, spans, where, touched
        )
        for touch in range(touches):
            block = touched[touch]
            if spans[block, MARKED_END] < spans[block, END]:
                _split(block, blocks, order, spans, where)
                splitters[waiting] = blocks
                waiting += 1
                blocks += 1
            spans[block, MARKED_END] = spans[block, START]
    return where[:, BLOCK].astype(np.intp)


@step
def _reverse_edges(starts: Indices, targets: Indices, first: Any, believers: Any) -> None:
    """Fill in `first` and `believers` by a counting sort of the edges by their targets."""
    count = len(starts) - 1
    for target in targets:
        first[target + 2] += 1
    for node in range(count):
        first[node + 2] += first[node + 1]
    for node in range(count):
        for edge in range(starts[node], starts[node + 1]):
            believers[first[targets[edge] + 1]] = node
            first[targets[edge] + 1] += 1


@step
def _one_block_an_agent(labels: Indices, by_agent: Any, order: Any, spans: Any, where: Any) -> int:
    """Make the first blocks, and count them. `by_agent` holds their sizes, then their numbers."""
    for label in labels:
        by_agent[label] += 1
    blocks = filled = 0
    for agent in range(len(by_agent)):
        if by_agent[agent]:
            spans[blocks, START] = spans[blocks, MARKED_END] = spans[blocks, END] = filled
            filled += by_agent[agent]
            by_agent[agent] = blocks
            blocks += 1
    for node in range(len(labels)):
        block = by_agent[labels[node]]
        where[node, BLOCK] = block
        where[node, PLACE] = spans[block, END]
        order[spans[block, END]] = node
        spans[block, END] += 1
    return blocks


@step
def _mark_believers(
    splitter: int, first: Any, believers: Any, order: Any, spans: Any, where: Any, touched: Any
) -> int:
    """Mark the nodes with an edge into `splitter`. List and count their blocks in `touched`."""
    touches = 0
    for place in range(spans[splitter, START], spans[splitter, END]):
        for edge in range(first[order[place]], first[order[place] + 1]):
            believer = believers[edge]
            old_place = where[believer, PLACE]
            if old_place == ALONE:
                continue
            block = where[believer, BLOCK]
            new_place = spans[block, MARKED_END]
            if new_place == spans[block, START]:
                touched[touches] = block
                touches += 1
            # The believer changes places with the block's first unmarked node.
            order[old_place] = order[new_place]
            where[order[new_place], PLACE] = old_place
            order[new_place] = believer
            where[believer, PLACE] = new_place
            spans[block, MARKED_END] = new_place + 1
    return touches


@step
def _split(block: int, new_block: int, order: Any, spans: Any, where: Any) -> None:
    """Part the marked nodes from the rest. Only the smaller part, which is new, splits others."""
    start = spans[block, START]
    middle = spans[block, MARKED_END]
    end = spans[block, END]
    if middle - start <= end - middle:
        spans[block, START] = end = middle
    else:
        spans[block, END] = start = middle
    spans[new_block, START] = spans[new_block, MARKED_END] = start
    spans[new_block, END] = end
    for place in range(start, end):
        where[order[place], BLOCK] = new_block
    if end - start == 1:
        where[order[start], PLACE] = ALONE
    if spans[block, END] - spans[block, START] == 1:
        where[order[spans[block, START]], PLACE] = ALONE
