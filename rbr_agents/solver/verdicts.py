"""What intervals settle: which strategies are dropped, which are surely kept, and which neither.

If the intervals hold, the solver drops only what the true game drops. In the other direction,
suppose that each strategy in some sets has, against each rival, a combination from those sets in
which its lower end reaches the rival's upper end. Then no round of the true game can be the first
to drop one of them. The surely kept strategies are the largest such sets. A node's last strategy
belongs to them too, since the true game leaves it one.
"""

import numpy as np

from rbr_agents.array_types import Floats, Mask
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.formats.names import Beliefs
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.dominance import Actions, Scene, rows_against
from rbr_agents.games.empirical import EmpiricalGame, Verdicts
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.solving import solve


def verdicts_on(game: EmpiricalGame, beliefs: Beliefs) -> Verdicts:
    """The verdicts for the real agents. One that is irrational surely keeps everything."""
    solution = solve(game, beliefs, dominance="pure")
    sure_by_node = _surely_kept(game, solution)
    dropped = {}
    surely_kept = {}
    undecided = {}
    for seat, (agent, labels) in enumerate(game.actions.items()):
        node = solution.beliefs.real[seat]
        left = solution.indices(seat)
        sure = left if node == NONE else sure_by_node[node]
        rounds = zip(labels, solution.eliminated(seat).tolist(), strict=True)
        dropped[agent] = FrozenDict((label, round_) for label, round_ in rounds if round_)
        surely_kept[agent] = tuple(labels[action] for action in sure)
        undecided[agent] = tuple(labels[action] for action in np.setdiff1d(left, sure))
    return Verdicts(
        game,
        solution.rationalisable,
        FrozenDict(dropped),
        FrozenDict(surely_kept),
        FrozenDict(undecided),
    )


def scene_at(graph: BeliefGraph, node: int, sets: list[Actions], shape: tuple[int, ...]) -> Scene:
    """What a node believes the others may play, given a set for each node."""
    scene = [np.arange(size) for size in shape]
    for seat, successor in enumerate(graph.successors[node].tolist()):
        if successor != NONE:
            scene[seat] = sets[successor]
    return scene


def answered_rivals(lows: Floats, highs: Floats, row: int) -> Mask:
    """Which rows surely do not dominate `row`, since in some column they are surely no better."""
    answered: Mask = (lows[row] >= highs).any(axis=1)
    answered[row] = True
    return answered


def _surely_kept(game: EmpiricalGame, solution: Solution) -> list[Actions]:
    """For each node: begin with all that it keeps, and take out whatever lacks support."""
    graph = solution.beliefs
    kept = [solution.kept_at(node) for node in range(len(graph))]
    sure = list(kept)
    is_stable = False
    while not is_stable:
        is_stable = True
        for node, seat in enumerate(graph.labels.tolist()):
            scene = scene_at(graph, node, sure, game.shape)
            supported = _supported(game, seat, scene, kept[node])
            if len(supported) < len(sure[node]):
                sure[node] = supported
                is_stable = False
    return sure


def _supported(game: EmpiricalGame, seat: int, scene: Scene, kept: Actions) -> Actions:
    """A dropped rival needs no answer, since a kept one dominates it."""
    lows, highs = (rows_against(ends, seat, scene)[kept] for ends in game.intervals(seat))
    return kept[[answered_rivals(lows, highs, row).all() for row in range(len(kept))]]
