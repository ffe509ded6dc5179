"""The paper's rationalisation (Definitions 4 and 8 to 12).

In a round every node, at once, keeps the actions that are undominated against what its successors
kept in the round before. The sets start full and only shrink, so the rounds reach a fixed point.
"""

from collections.abc import Iterator

import numpy as np

from rbr_agents.beliefs.conditions import NONE, Nodes
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError, shown
from rbr_agents.frozen import read_only
from rbr_agents.games.dominance import Actions, Scene
from rbr_agents.games.game import Game


def rational_response(game: Game, seat: int, scene: Scene) -> Actions:
    """The actions of `seat` that nothing dominates in `scene`."""
    agent = game.agents[seat]
    dominated = np.asarray(game.preferences[agent].dominated(seat, scene), dtype=bool)
    if dominated.shape != (len(game.actions[agent]),) or dominated.all():
        raise RBRError(
            f"the preference of {shown(agent)} must mark each action as dominated or not, and "
            "leave at least one; is it cyclic?"
        )
    return np.flatnonzero(~dominated)


class ActionSets:
    """Numbers the action sets that arise in one game, so that each scene is worked out once.

    Set number `seat` is that seat's full set.
    """

    def __init__(self, game: Game) -> None:
        self.sets: list[Actions] = []
        self._game = game
        self._numbers: dict[tuple[int, bytes], int] = {}
        self._responses: dict[tuple[int, ...], int] = {}
        for seat, size in enumerate(game.shape):
            self._number(seat, np.arange(size))

    def response(self, seat: int, scene: list[int]) -> int:
        """`rational_response`, with numbers in place of sets."""
        key = (seat, *scene)
        if key not in self._responses:
            actions = rational_response(self._game, seat, [self.sets[n] for n in scene])
            self._responses[key] = self._number(seat, actions)
        return self._responses[key]

    def _number(self, seat: int, actions: Actions) -> int:
        number = self._numbers.setdefault((seat, actions.tobytes()), len(self.sets))
        if number == len(self.sets):
            self.sets.append(read_only(actions))
        return number


def belief_scene(successors: Nodes, solution: Nodes) -> Nodes:
    """For rows of one node a seat, those nodes' set numbers. No node means the full set."""
    full_sets = np.arange(successors.shape[-1])
    return np.where(successors == NONE, full_sets, np.append(solution, NONE)[successors])


def rationalisations(sets: ActionSets, graph: BeliefGraph) -> Iterator[Nodes]:
    """Each node's set number after each round that changes any node."""
    solution = graph.labels
    stale = np.arange(len(graph))
    while len(stale):
        scenes = belief_scene(graph.successors[stale], solution)
        questions = np.column_stack([graph.labels[stale], scenes])
        distinct, which = np.unique(questions, axis=0, return_inverse=True)
        answers = np.array([sets.response(seat, scene) for seat, *scene in distinct.tolist()])
        following = solution.copy()
        following[stale] = answers[which.ravel()]
        changed = following != solution
        if not changed.any():
            return
        if _grew(sets, solution[changed], following[changed]):
            raise RBRError(
                "an eliminated action came back, so the rounds may never end; a preference must "
                "keep an action dominated when the others' sets shrink"
            )
        solution = following
        yield solution
        stale = np.flatnonzero(np.append(changed, False)[graph.successors].any(axis=1))


def _grew(sets: ActionSets, before: Nodes, after: Nodes) -> bool:
    sizes = np.array([len(actions) for actions in sets.sets])
    return bool((sizes[after] >= sizes[before]).any())
