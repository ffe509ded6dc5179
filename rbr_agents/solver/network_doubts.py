"""What one more doubt brings back in a game on a network, without solving it again."""

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.edges import NONE
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.kernel import Doubts, try_doubts
from rbr_agents.games.networks.neighbours import Neighbours, starts_of
from rbr_agents.solver.network_rounds import belief_scenes, eliminations, watchers_of
from rbr_agents.solver.solution import Solution


def freed(
    game: NetworkGame, solution: Solution, doubted: Indices, by: Indices | None = None
) -> tuple[Indices, Indices]:
    """For each doubt apart, how many agents' sets grow, and how many actions come back.

    Doubt i takes the edges to agent `doubted[i]` from all nodes, or from those of agent `by[i]`.
    The dominance is pure.
    """
    graph = solution.beliefs
    scenes = belief_scenes(game.neighbours, graph)
    watchers = watchers_of(game.neighbours, graph, scenes)
    gone = eliminations(game, scenes, watchers, "pure")
    believed = np.flatnonzero(scenes.links != NONE)
    targets = graph.labels[scenes.links[believed]]
    doubts = Doubts(
        doubted=np.asarray(doubted, dtype=np.intp),
        by=np.full(len(doubted), NONE) if by is None else np.asarray(by, dtype=np.intp),
        starts=starts_of(np.bincount(targets, minlength=len(game.agents))),
        links=believed[np.argsort(targets, kind="stable")],
        owners=Neighbours(scenes.starts, scenes.links).owners,
        real=graph.real,
    )
    agents, actions = try_doubts(game.stakes, scenes, watchers, gone, doubts)
    return agents, actions
