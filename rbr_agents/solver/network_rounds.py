"""The rounds of `rounds` for a game on a network, in whole arrays.

A node's scene is only what its successors for the agent's neighbours may play. So the edges that
matter are as many as the network's, however many the belief graph has.
"""

import numpy as np

from rbr_agents.array_types import Indices, Mask
from rbr_agents.beliefs.edges import NONE, check_edge_count
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.kernel import NEVER, Rounds, eliminate
from rbr_agents.games.networks.neighbours import Neighbours, Scenes, starts_of


def belief_scenes(neighbours: Neighbours, graph: BeliefGraph) -> Scenes:
    """For each node, its successor for each of its agent's neighbours, or `NONE`."""
    if _is_one_node_each(graph):
        scenes = neighbours.scenes(neighbours.others)
    else:
        check_edge_count(int(neighbours.degrees[graph.labels].sum()))
        scenes = neighbours.scenes(neighbours.others, graph.labels)
    nodes = np.repeat(np.arange(len(graph)), np.diff(scenes.starts))
    return scenes._replace(links=graph.towards(nodes, scenes.links))


def watchers_of(neighbours: Neighbours, graph: BeliefGraph, scenes: Scenes) -> Neighbours:
    """For each node, the nodes whose scenes link to it."""
    believed = scenes.links != NONE
    if _is_one_node_each(graph) and believed.all():
        return neighbours.reversed
    counts = scenes.reduced(np.add, believed.astype(np.intp))
    return Neighbours(starts_of(counts), scenes.links[believed]).reversed


def _is_one_node_each(graph: BeliefGraph) -> bool:
    """Whether node n is that of agent n."""
    return np.array_equal(graph.labels, np.arange(len(graph.agents)))


def eliminations(
    game: NetworkGame, scenes: Scenes, watchers: Neighbours, dominance: str, most: int = NEVER
) -> Rounds:
    """By node and action, the round that drops it or `NEVER`, and then a row for `NONE`."""
    gone = np.full((len(scenes.agents) + 1, len(game.labels)), NEVER, dtype=np.int32)
    eliminate(game.stakes, scenes, watchers, gone, _is_weak(dominance), min(most, NEVER - 1))
    return gone


def respond(
    game: NetworkGame, scenes: Scenes, sets: Mask, dominance: str = "pure", own: Mask | None = None
) -> Mask:
    """One round: the rational response in each scene, whose links are rows of `sets`.

    `own` has the actions that are still to be compared in each scene. The default is all.
    """
    count = len(scenes.agents)
    if own is None:
        own = np.ones((count, len(game.labels)), dtype=bool)
    gone = np.concatenate([own, sets]).astype(np.int32) * np.int32(NEVER)
    links: Indices = np.where(scenes.links < 0, scenes.links, scenes.links.astype(np.intp) + count)
    nobody = Neighbours(np.zeros(count + 1, dtype=np.intp), np.zeros(0, dtype=np.intp))
    scenes = Scenes(np.asarray(scenes.agents, dtype=np.intp), scenes.starts, links)
    eliminate(game.stakes, scenes, nobody, gone, _is_weak(dominance), 1)
    return np.asarray(gone[:count] == NEVER)


def _is_weak(dominance: str) -> bool:
    if dominance == "mixed":
        raise RBRError("this is done for all agents at once, under pure or weak dominance only")
    return dominance == "weak"
