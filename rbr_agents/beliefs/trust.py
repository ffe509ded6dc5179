"""Beliefs as a network of trust: one real node an agent, so that everyone knows of every doubt."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rbr_agents.arguments import distinct_names, generator, probability, whole_number
from rbr_agents.array_types import Indices
from rbr_agents.beliefs.edges import Edges, check_edge_count
from rbr_agents.beliefs.parts import GraphParts
from rbr_agents.errors import shown, warn
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.neighbours import Neighbours, starts_of
from rbr_agents.games.preferences import TablePreference


def doubted(agents: Sequence[str], seats: Sequence[int]) -> GraphParts:
    """Common belief, except that nobody has an edge to these seats. No edge is listed."""
    nodes = np.arange(len(agents))
    trusted = np.delete(nodes, seats)
    edges = Edges(nodes, np.zeros_like(nodes), np.array([0, len(trusted)]), trusted)
    return GraphParts(agents, edges, nodes, agents)


def doubting(game: Game, chance: object, seed: object) -> GraphParts:
    """An edge to each agent on whom one's payoff depends, except that each is missing by chance."""
    chance = probability(chance, "chance")
    rng = generator(whole_number(seed, "seed", least=0))
    neighbours = _dependence(game)
    stays = rng.random(len(neighbours.others)) >= chance
    counts = np.diff(starts_of(stays)[neighbours.starts])
    return _trusting(game.agents, counts, neighbours.others[stays])


def from_trust(network: Any) -> GraphParts:
    """The beliefs of a NetworkX graph of agents. An edge without a direction holds both ways."""
    agents = distinct_names([str(node) for node in network], "agent")
    seats = {node: seat for seat, node in enumerate(network)}
    loops = [node for node in network if node in network.adj[node]]
    if loops:
        warn(
            "agents hold no beliefs about themselves, so loops such as that at "
            f"{shown(str(loops[0]))} were left out"
        )
    trusted = [
        sorted(seats[other] for other in network.adj[node] if other != node) for node in network
    ]
    counts = np.array(list(map(len, trusted)), dtype=np.intp)
    targets = np.array([seat for row in trusted for seat in row], dtype=np.intp)
    return _trusting(agents, counts, targets)


def _trusting(agents: Sequence[str], counts: Indices, targets: Indices) -> GraphParts:
    nodes = np.arange(len(agents))
    return GraphParts(agents, Edges.from_counts(nodes, counts, targets), nodes, agents)


def _dependence(game: Game) -> Neighbours:
    """On whom each agent's payoff depends."""
    if isinstance(game, NetworkGame):
        return game.neighbours
    rows = []
    listed = 0
    for seat in range(len(game.agents)):
        rows.append(_depended_on(game, seat))
        listed += len(rows[-1])
        check_edge_count(listed)
    return Neighbours(starts_of(np.array(list(map(len, rows)))), np.concatenate(rows))


def _depended_on(game: Game, seat: int) -> Indices:
    """Those that a preference names, those along whose axes its table varies, or else all."""
    others = np.delete(np.arange(len(game.agents)), seat)
    if game.form != "normal":
        return others
    preference = game.preferences[game.agents[seat]]
    if (near := preference.neighbours(seat)) is not None:
        return np.sort(np.array(near, dtype=np.intp))
    if not isinstance(preference, TablePreference):
        return others
    tables = [part.keys for part in preference.objectives]
    varies = [any((table != table.take([0], axis)).any() for table in tables) for axis in others]
    return np.asarray(others[np.array(varies, dtype=bool)])
