"""Graphs to and from NetworkX."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from rbr_agents.arguments import distinct_names
from rbr_agents.beliefs.conditions import edges_from_lists
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.parts import GraphParts
from rbr_agents.errors import RBRError, shown, unknown


def to_networkx(graph: GraphParts) -> Any:
    """A `DiGraph` whose nodes have the attributes `agent` and `real`."""
    import networkx as nx  # Slow to import, and few programs need it.

    network = nx.DiGraph(agents=list(graph.agents))
    names = graph.names
    real = set(graph.real.tolist())
    for node, label in enumerate(graph.edges.labels.tolist()):
        network.add_node(names[node], agent=graph.agents[label], real=node in real)
    pairs = zip(*graph.edges.pairs(), strict=True)
    network.add_edges_from((names[source], names[target]) for source, target in pairs)
    return network


def is_network_of_trust(network: Any) -> bool:
    """Whether it is a NetworkX graph whose nodes are themselves the agents."""
    if not hasattr(network, "adj") or not len(network):
        return False
    return all(owner is None for _, owner in network.nodes(data="agent"))


def from_networkx(network: Any, agents: Iterable[str] | None) -> GraphParts:
    """The parts that a `DiGraph` describes. Whether every node is reached is not yet checked."""
    if not callable(getattr(network, "is_directed", None)) or not network.is_directed():
        raise RBRError("beliefs have a direction, so give a networkx.DiGraph")
    owners = dict(network.nodes(data="agent"))
    for node, owner in owners.items():
        if owner is None:
            raise RBRError(f'node {shown(node)} has no "agent" attribute')
    if agents is None:
        agents = network.graph.get("agents") or list(dict.fromkeys(owners.values()))
    agents = distinct_names(agents, "agent")
    seats = {agent: seat for seat, agent in enumerate(agents)}
    numbers = {node: number for number, node in enumerate(owners)}
    real = np.full(len(agents), NONE)
    for node, owner in owners.items():
        if owner not in seats:
            raise unknown("agent", owner, agents)
        if network.nodes[node].get("real"):
            if real[seats[owner]] != NONE:
                raise RBRError(f"agent {shown(owner)} has two real nodes; keep one")
            real[seats[owner]] = numbers[node]
    names = distinct_names([str(node) for node in owners], "node") if owners else ()
    labels = [seats[owner] for owner in owners.values()]
    successors = [[numbers[target] for target in network.successors(node)] for node in owners]
    return GraphParts(agents, edges_from_lists(agents, names, labels, successors), real, names)
