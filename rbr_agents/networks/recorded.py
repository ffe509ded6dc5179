"""Real networks that NetworkX ships, by name and without their weights."""

from rbr_agents.networks.network import SocialNetwork
from rbr_agents.networks.objects import from_graph

RECORDED = "karate_club", "florentine_families", "les_miserables"


def recorded(name: str) -> SocialNetwork:
    """The network of NetworkX's function with this name and `_graph`."""
    import networkx as nx  # Slow to import.

    graph = getattr(nx, f"{name}_graph")()
    for _, _, attributes in graph.edges(data=True):
        attributes.clear()
    return from_graph(graph)
