"""How deep a belief graph goes, and graphs that take each partner for some depth.

A node's depth is the largest d for which it holds all that `depth:d` does. That is 1 more than the
least depth of its partners, where a missing edge has depth 0.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import common

# The depth of common belief, which lies above every other.
COMMON = 2**31 - 1

# Partners' seats, in order, each with a depth.
Depths = tuple[tuple[int, int], ...]


def depth_name(depth: int) -> str:
    """The beliefs of a depth, as users write them."""
    return "common" if depth == COMMON else f"depth:{depth}"


def node_depths(graph: BeliefGraph) -> list[int]:
    """The depth of each node, by a search backwards from the nodes that lack an edge."""
    believers: list[list[int]] = [[] for _ in range(len(graph))]
    depths = [COMMON] * len(graph)
    reached = []
    for node in range(len(graph)):
        successors = graph.edges.of(node).values()
        for successor in successors:
            believers[successor].append(node)
        if len(successors) < len(graph.agents) - 1:
            depths[node] = 1
            reached.append(node)
    for node in reached:
        for believer in believers[node]:
            if depths[believer] == COMMON:
                depths[believer] = depths[node] + 1
                reached.append(believer)
    return depths


def depth_of(graph: BeliefGraph, seat: int) -> int:
    """The depth of a seat's real node, or 0 if it has none."""
    node = int(graph.real[seat])
    return 0 if node == NONE else node_depths(graph)[node]


@lru_cache(maxsize=256)
def node_levels(graph: BeliefGraph) -> list[int | None]:
    """The depth of each node that holds `depth:k` or `common` and nothing beyond, and else None."""
    depths = node_depths(graph)
    levels: list[int | None] = [None] * len(graph)
    for node in sorted(range(len(graph)), key=depths.__getitem__):
        successors = graph.edges.of(node).values()
        below = depths[node] - 1
        if depths[node] == COMMON or all(levels[successor] == below for successor in successors):
            levels[node] = depths[node]
    return levels


def level_of(graph: BeliefGraph, seat: int) -> int | None:
    """`node_levels` for a seat's real node, or 0 if it has none."""
    node = int(graph.real[seat])
    return 0 if node == NONE else node_levels(graph)[node]


def one_deeper(depth: int) -> int:
    """The depth of an agent whose shallowest partner has this depth."""
    return min(depth + 1, COMMON)


def one_shallower(level: int) -> int:
    """The depth for which `depth:k` or `common` takes every partner."""
    return level if level in (0, COMMON) else level - 1


def nodes_taking_for(depths: Sequence[int]) -> int:
    """The size of the minimised view of a rational agent that takes all others for these depths.

    Beside its own node, the view has the deepest partners' nodes. One level below are the nodes of
    those whom they think about, and from two levels below, of everyone. Common belief has a node
    for everyone too.

    >>> nodes_taking_for([2, 0]), nodes_taking_for([COMMON, COMMON])
    (4, 3)
    """
    agents = len(depths) + 1
    finite = [depth for depth in depths if depth != COMMON]
    if not finite:
        return agents
    deepest = max(finite)
    if agents == 2:
        return 1 + deepest
    count = 1 if len(finite) == len(depths) else 1 + agents
    tops = finite.count(deepest)
    if deepest >= 1:
        count += tops
    if deepest >= 2:
        count += (deepest - 1) * agents - (tops == 1)
    return count


def taking_for(view: BeliefGraph, seat: int, depths: Depths) -> BeliefGraph:
    """A seat's minimised view, in which it is rational and takes some partners for these depths.

    It keeps what it believed of the others.
    """
    adapted = _levels(view.agents, seat, depths)
    if len(depths) == len(view.agents) - 1:
        return adapted
    both = np.vstack([adapted.successors, _shifted(view.successors, len(adapted))])
    earlier: Mapping[int, int] = {}
    if view.real[seat] != NONE:
        earlier = view.edges.of(int(view.real[seat]))
    root = both[adapted.real[seat]].copy()
    for other in set(range(len(view.agents))) - {seat, *dict(depths)}:
        root[other] = earlier[other] + len(adapted) if other in earlier else NONE
    real = np.full(len(view.agents), NONE)
    real[seat] = len(both)
    labels = np.concatenate([adapted.labels, view.labels, [seat]])
    return _reachable(view.agents, labels, np.vstack([both, root]), real).minimised().view(seat)


@lru_cache(maxsize=4096)
def _levels(agents: tuple[str, ...], seat: int, depths: Depths) -> BeliefGraph:
    """Truncating common belief about a partner to depth d takes that partner for `depth:d`."""
    finite = {other: depth for other, depth in depths if depth != COMMON}
    return common(agents, agents).doubting(seat, finite)


def _shifted(successors: Indices, shift: int) -> Indices:
    return np.where(successors == NONE, NONE, successors + shift)


def _reachable(
    agents: tuple[str, ...], labels: Indices, successors: Indices, real: Indices
) -> BeliefGraph:
    """The graph of those nodes that the real ones reach."""
    kept = np.zeros(len(labels), dtype=bool)
    front = real[real != NONE]
    while len(front):
        kept[front] = True
        front = np.unique(successors[front])
        front = front[(front != NONE) & ~kept[front]]
    # The last entry is what `NONE` looks up.
    numbers = np.append(np.cumsum(kept) - 1, NONE)
    return BeliefGraph.from_arrays(agents, labels[kept], numbers[successors[kept]], numbers[real])
