"""Belief sequences (the paper's Definition 6): listing them, and finding where two graphs part."""

from collections.abc import Mapping, Sequence

from rbr_agents.beliefs.edges import NONE, Edges
from rbr_agents.beliefs.parts import GraphParts
from rbr_agents.errors import RBRError

MAX_LISTED_NAMES = 20_000_000
# Up to so many sequences, of up to so many agents, are clearer than a sentence for each node.
MOST_SPELLED = 8
LONGEST_SPELLED = 5


def sentence(sequence: Sequence[str]) -> str:
    """A belief sequence in words.

    >>> sentence(["c", "a", "c"])
    'c believes that a believes that c is rational'
    """
    return " believes that ".join(sequence) + " is rational"


def in_words(graph: GraphParts) -> str:
    """A graph as a sentence a line."""
    roots = [node for node in graph.real.tolist() if node != NONE]
    if not roots:
        return "Nobody is rational."
    longest = _longest_sequences(graph, roots)
    if longest is not None:
        return "\n".join(f"{sentence(sequence)}." for sequence in longest)
    lines = []
    for node in range(len(graph.names)):
        who = _holder(graph, node)
        believed = [_holder(graph, other) for other in graph.edges.of(node).values()]
        if not believed:
            lines.append(f"{who} is rational, and expects anything of the others.")
        elif len(believed) == 1:
            lines.append(f"{who} believes that {believed[0]} is rational.")
        else:
            others = f"{', '.join(believed[:-1])} and {believed[-1]}"
            lines.append(f"{who} believes that {others} are rational.")
    return "\n".join(lines)


def _holder(graph: GraphParts, node: int) -> str:
    """A real node's agent, or else the node's name, with its agent's if that does not tell."""
    seat = graph.edges.labels[node]
    agent: str = graph.agents[seat]
    name = graph.names[node]
    if graph.real[seat] == node:
        return agent
    if name.startswith(agent):
        return f"imagined {name}"
    return f"imagined {agent} ({name})"


def _longest_sequences(graph: GraphParts, roots: Sequence[int]) -> list[list[str]] | None:
    """What the paths that cannot go on spell, or None if they are many or long."""
    finished = []
    paths = [[root] for root in reversed(roots)]
    while paths:
        path = paths.pop()
        following = list(graph.edges.of(path[-1]).values())
        paths += [[*path, node] for node in reversed(following)]
        if not following:
            finished.append([graph.agents[graph.edges.labels[node]] for node in path])
        if len(path) > LONGEST_SPELLED or len(finished) + len(paths) > MOST_SPELLED:
            return None
    return finished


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
