"""The paper's definitions, transcribed as plainly as possible, to compare the product with.

Nothing here imports the product. Agents, actions and nodes are numbers.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple


class Game(NamedTuple):
    """Definition 1. `at_most(agent, x, y)` says that outcome y is at least as good as x."""

    sizes: tuple
    at_most: Callable


class Graph(NamedTuple):
    """Definition 5. `real` maps some of the agents to nodes."""

    labels: list
    edges: set
    real: dict


def strictly_prefers(game, agent, better, worse):
    return game.at_most(agent, worse, better) and not game.at_most(agent, better, worse)


def dominates(game, agent, scene, better, worse):
    """Definition 3."""
    others = product(*(actions for other, actions in enumerate(scene) if other != agent))
    return all(
        strictly_prefers(
            game,
            agent,
            (*rest[:agent], better, *rest[agent:]),
            (*rest[:agent], worse, *rest[agent:]),
        )
        for rest in others
    )


def rational_response(game, agent, scene):
    """Definition 4."""
    actions = range(game.sizes[agent])
    return {s for s in actions if not any(dominates(game, agent, scene, t, s) for t in actions)}


def weakly_dominates(game, agent, scene, better, worse):
    """Our extension: at least as good against every combination, and better against one."""
    others = product(*(actions for other, actions in enumerate(scene) if other != agent))
    pairs = [[(*rest[:agent], own, *rest[agent:]) for own in (better, worse)] for rest in others]
    return all(game.at_most(agent, y, x) for x, y in pairs) and any(
        strictly_prefers(game, agent, x, y) for x, y in pairs
    )


def weak_rationalisations(game, graph):
    """Our extension: each node chooses among what it kept in the round before."""
    history = [[set(range(game.sizes[agent])) for agent in graph.labels]]
    while True:
        following = []
        for node, (agent, kept) in enumerate(zip(graph.labels, history[-1], strict=True)):
            scene = belief_scene(game, graph, history[-1], node)
            gone = {s for s in kept for t in kept if weakly_dominates(game, agent, scene, t, s)}
            following.append(kept - gone)
        if following == history[-1]:
            return history
        history.append(following)


def sequences(graph, node, length):
    """Definition 6: what the paths of at most `length` nodes from `node` spell."""
    if length == 0:
        return set()
    agent = graph.labels[node]
    tails = (sequences(graph, m, length - 1) for n, m in graph.edges if n == node)
    return {(agent,)} | {(agent, *tail) for group in tails for tail in group}


def belief_scene(game, graph, solution, node):
    """Definition 8."""
    scene = [set(range(size)) for size in game.sizes]
    for source, target in graph.edges:
        if source == node:
            scene[graph.labels[target]] = solution[target]
    return scene


def rationalisation(game, graph, solution):
    """Definition 9."""
    return [
        rational_response(game, agent, belief_scene(game, graph, solution, node))
        for node, agent in enumerate(graph.labels)
    ]


def rationalisations(game, graph):
    """Definitions 10 to 12: the full solution, and each later one up to the stable one."""
    history = [[set(range(game.sizes[agent])) for agent in graph.labels]]
    while (following := rationalisation(game, graph, history[-1])) != history[-1]:
        history.append(following)
    return history


def real_sets(game, graph, solution):
    return [
        sorted(solution[graph.real[agent]] if agent in graph.real else range(size))
        for agent, size in enumerate(game.sizes)
    ]


def doxastic_rationalisability(game, graph):
    """Definition 13."""
    return real_sets(game, graph, rationalisations(game, graph)[-1])


def equivalence_classes(graph):
    """The partition of Algorithm 1."""
    nodes = range(len(graph.labels))
    partition = {frozenset(m for m in nodes if graph.labels[m] == graph.labels[n]) for n in nodes}
    while True:
        kind = [{p for p in partition for s, t in graph.edges if s == n and t in p} for n in nodes]
        finer = {frozenset(m for m in p if kind[m] == kind[n]) for p in partition for n in p}
        if finer == partition:
            return partition
        partition = finer
