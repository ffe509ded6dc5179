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
    may_face = _is_common_belief_of_two(graph)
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
        rounds = responses.face_to_face(game, solution[:2]) if may_face else None
        if rounds is not None:
            for first, second in rounds:
                changes = {}
                if first != solution[0]:
                    changes[0] = solution[0] = first
                if second != solution[1]:
                    changes[1] = solution[1] = second
                yield changes
            stale = range(len(scenes))
            may_face = False


def _is_common_belief_of_two(graph: BeliefGraph) -> bool:
    """Whether the graph is a node for each of two agents, with an edge to the other."""
    labels, group_of, _ = graph.edges.lists
    if list(labels) != [0, 1] or len(graph.agents) != 2:
        return False
    first, second = (graph.edges.groups_by_agent[group] for group in group_of)
    return first.get(1) == 1 and second.get(0) == 0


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
