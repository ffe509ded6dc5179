"""The paper's rationalisation (Definitions 8 to 12).

In a round every node, at once, keeps the actions that are undominated against what its successors
kept in the round before. The sets start full and only shrink, so the rounds reach a fixed point.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.games.game import Game
from rbr_agents.solver.responses import Responses

# The nodes whose sets shrank in a round, with their new set numbers.
Changes = dict[int, int]


def belief_scene(successors: dict[int, int], seats: Iterable[int], nodes: int) -> list[int]:
    """Whose set each of `seats` is believed to play. `nodes + seat` stands for its full set."""
    return [successors.get(seat, nodes + seat) for seat in seats]


def rationalisations(game: Game, graph: BeliefGraph, responses: Responses) -> Iterator[Changes]:
    """Each round that changes a node. Only nodes whose scene has changed are looked at again."""
    labels = graph.edges.lists[0]
    scenes = _scenes(graph, responses.neighbours)
    watchers = defaultdict(list)
    for index, (scene, _) in enumerate(scenes):
        for node in scene:
            watchers[node].append(index)
    solution = [responses.full[seat] for seat in labels] + responses.full
    stale: Iterable[int] = range(len(scenes))
    while True:
        changes = {}
        for index in stale:
            scene, holders = scenes[index]
            numbers = tuple(map(solution.__getitem__, scene))
            for node in holders:
                response = responses.to(game, labels[node], numbers, solution[node])
                if response != solution[node]:
                    changes[node] = response
        if not changes:
            return
        for node, response in changes.items():
            solution[node] = response
        yield changes
        stale = {index for node in changes for index in watchers[node]}


def _scenes(
    graph: BeliefGraph, neighbours: Sequence[Sequence[int] | None]
) -> list[tuple[list[int], list[int]]]:
    """Each distinct belief scene, with the nodes that hold it."""
    labels, group_of, _ = graph.edges.lists
    by_agent = graph.edges.groups_by_agent
    everyone = range(len(neighbours))
    scenes: dict[tuple[int, int | None], tuple[list[int], list[int]]] = {}
    for node, (seat, group) in enumerate(zip(labels, group_of, strict=True)):
        near = neighbours[seat]
        key = group, None if near is None else seat
        if key not in scenes:
            seats = everyone if near is None else near
            scenes[key] = belief_scene(by_agent[group], seats, len(labels)), []
        scenes[key][1].append(node)
    return list(scenes.values())
