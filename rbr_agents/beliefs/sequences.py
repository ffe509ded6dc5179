"""Belief sequences (the paper's Definition 6): listing them, and finding where two graphs part."""

from collections.abc import Mapping, Sequence

from rbr_agents.beliefs.edges import NONE, Edges
from rbr_agents.errors import RBRError

MAX_LISTED_NAMES = 20_000_000


def sentence(sequence: Sequence[str]) -> str:
    """A belief sequence in words.

    >>> sentence(["c", "a", "c"])
    'c believes that a believes that c is rational'
    """
    return " believes that ".join(sequence) + " is rational"


def up_to(
    agents: Sequence[str], edges: Edges, roots: Sequence[int], length: int
) -> list[tuple[str, ...]]:
    """What the paths from `roots` spell, shortest first and then in the agents' order."""
    if length == 0:
        return []
    # Each path is what it spells and the node at which it ends. The list grows as it is read.
    paths: list[tuple[tuple[str, ...], int]] = [
        ((agents[edges.labels[root]],), root) for root in roots if root != NONE
    ]
    names = 0
    for sequence, node in paths:
        if len(sequence) < length:
            for agent, successor in edges.of(node).items():
                paths.append(((*sequence, agents[agent]), successor))
                names += len(sequence) + 1
        if names > MAX_LISTED_NAMES:
            raise RBRError(
                f"these sequences hold more than the limit of {MAX_LISTED_NAMES:,} names in all; "
                "ask for shorter ones"
            )
    return [sequence for sequence, _ in paths]


def first_difference(
    first: Edges, second: Edges, first_roots: Mapping[int, int], second_roots: Mapping[int, int]
) -> tuple[list[int], bool] | None:
    """A shortest sequence that only one side holds, and whether that is the first side.

    Pairs of nodes are walked breadth first. A pair that earlier pairs already link is skipped,
    since what tells it apart tells one of those apart no later. That keeps the walk linear.
    """
    # A union-find over the nodes of both sides, in which the second side's come after the first's.
    offset = len(first.labels)
    link = list(range(offset + len(second.labels)))

    def leader(node: int) -> int:
        while link[node] != node:
            link[node] = link[link[node]]
            node = link[node]
        return node

    # Each entry: the entry that led here, by which agent, and the two nodes.
    walk = [(NONE, NONE, NONE, NONE)]
    for place, (_, _, node, twin) in enumerate(walk):
        ours = first.of(node) if place else first_roots
        theirs = second.of(twin) if place else second_roots
        if differing := ours.keys() ^ theirs.keys():
            backwards = [min(differing)]
            while place:
                place, agent, _, _ = walk[place]
                backwards.append(agent)
            return backwards[::-1], backwards[0] in ours
        for agent in ours:
            one = leader(ours[agent])
            other = leader(offset + theirs[agent])
            if one != other:
                link[one] = other
                walk.append((place, agent, ours[agent], theirs[agent]))
    return None
