"""Random games on networks, each beside the same game written out as a table, cell by cell."""

import itertools
from fractions import Fraction

import networkx as nx
import numpy as np

import rbr_agents as rbr

WAYS = ("each", "sum", "mean", "min", "max", "all")


def random_pair(rng, way):
    """A game on a network of up to five agents, and its table."""
    size = int(rng.integers(2, 6))
    network = random_network(rng, size, lonely=way in ("each", "sum", "all"))
    count = int(rng.integers(2, 5 if size < 5 else 4))
    make = {"each": _each, "all": _all}.get(way, _function)
    labels, arguments, pays = make(rng, network, count, way)
    bonus = _random_bonus(rng, size, labels, is_exact=way != "mean")
    game = rbr.network_game(network, **arguments, bonus=bonus)
    tables = np.empty((size, *[len(labels)] * size), dtype=object)
    for outcome in itertools.product(range(len(labels)), repeat=size):
        for agent in network:
            extra = bonus.get(labels[outcome[agent]], {}).get(agent, 0)
            paid = pays(agent, outcome[agent], [outcome[other] for other in network[agent]])
            tables[(agent, *outcome)] = paid + Fraction(extra)
    agents = list(map(str, network))
    return game, rbr.Game.from_utilities(list(tables), agents=agents, actions=[labels] * size)


def random_network(rng, size, lonely):
    """Half are directed. Unless agents may be `lonely`, each has a neighbour."""
    seed = int(rng.integers(2**31))
    network = nx.gnp_random_graph(size, 0.55, seed=seed, directed=bool(rng.integers(2)))
    for agent in network:
        if not network[agent] and not lonely:
            network.add_edge(agent, (agent + 1) % size)
    return network


def _random_bonus(rng, size, labels, is_exact):
    """Whole numbers, thirds, quarters as floats, or numbers that 64 bits cannot hold."""
    unit = [1, 1, Fraction(1, 3), 0.25, Fraction(10**20 + 1, 10**20)][rng.integers(4 + is_exact)]
    chosen = [label for label in labels if rng.random() < 0.4]
    return {
        label: {agent: unit * int(rng.integers(-6, 7)) for agent in range(size) if rng.integers(2)}
        for label in chosen
    }


def _each(rng, network, count, way):
    own, other = np.indices((count, count))
    trend = -np.rint(4 * np.abs(own - rng.uniform(0, 1) * other)).astype(int)
    unit = [1, Fraction(1, 2)][rng.integers(2)]
    table = (rng.integers(0, 3, (count, count)) + trend * rng.integers(2)).astype(object) * unit
    labels = list("wxyz"[:count])
    game = rbr.Game.from_utilities([table, table.T], actions=[labels] * 2)
    return labels, {"game": game}, lambda agent, own, met: sum(table[own, b] for b in met)


def _function(rng, network, count, of):
    """The actions are in no order, and their sums have gaps."""
    values = rng.choice([-2, 0, 1, 2, 3, 4, 9], count, replace=False).tolist()
    slope, bend = rng.integers(-2, 3, 2).tolist()
    for agent in network:
        network.nodes[agent]["cost"] = int(rng.integers(0, 4))

    def payoff(own, others, degree, cost):
        wiggle = (own * 10 + others * 24 + 2 * degree + 1) // 2 % 3
        return own * (slope * others - cost) + bend * abs(own - others) - own * own + wiggle

    def pays(agent, own, met):
        played = [values[action] for action in met]
        summaries = {"sum": sum, "min": min, "max": max, "mean": _mean}
        return payoff(values[own], summaries[of](played), len(met), network.nodes[agent]["cost"])

    arguments = {"actions": values, "payoff": payoff, "of": of, "traits": ["degree", "cost"]}
    return list(map(str, values)), arguments, pays


def _mean(numbers):
    return Fraction(sum(numbers), len(numbers))


def _all(rng, network, count, way):
    high = count - 1
    games = {
        f"guess(low=0,high={high},include_self=true)": (
            lambda own, met: -abs(own - Fraction(2, 3) * _mean([own, *met]))
        ),
        f"cournot(high={high},demand=7,cost=1/2)": (
            lambda own, met: own * (7 - own - sum(met) - Fraction(1, 2))
        ),
        f"bertrand(high={high},homogeneous=true)": (
            lambda own, met: (
                (own <= min([own, *met])) * Fraction(own * (high - own), 1 + met.count(own))
            )
        ),
        f"public_goods(players=9,endowment={high},multiplier=3)": (
            lambda own, met: high - own + 3 * _mean([own, *met])
        ),
        f"minimum_effort(high={count})": (
            lambda own, met: min([own, *met]) + 1 - Fraction(own + 1, 2)
        ),
    }
    if all(network[agent] for agent in network):
        games[f"guess(low=0,high={high})"] = lambda own, met: -abs(own - 2 * _mean(met) / 3)
        games[f"bertrand(high={high})"] = lambda own, met: own * (high - own + _mean(met) / 2)
    name = list(games)[rng.integers(len(games))]
    first = int(name.startswith("minimum_effort"))
    labels = [str(first + action) for action in range(count)]
    return labels, {"game": name, "meet": "all"}, lambda agent, own, met: games[name](own, met)


def random_beliefs(rng, agents):
    """Mostly a graph with several nodes an agent, and otherwise a short form."""
    forms = ["common", f"depth:{rng.integers(4)}", f"common:{agents[0]},{agents[-1]}"]
    if rng.random() < 0.4:
        return forms[rng.integers(len(forms))]
    nodes = int(rng.integers(1, 3 * len(agents)))
    return rbr.BeliefGraph.random(agents, nodes, density=rng.uniform(0.5, 1), seed=rng)


def karate_club():
    """Its members hunt stags with each neighbour, and its two leaders always do."""
    network = nx.Graph()
    network.add_nodes_from(range(34))
    network.add_edges_from(nx.karate_club_graph().edges())
    bonus = {"stag": {0: 1000, 33: 1000}}
    return rbr.network_game(network, "stag_hunt(stag=100,hare=41)", bonus=bonus)
