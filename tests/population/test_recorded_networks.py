import networkx as nx
import pytest

import rbr_agents as rbr
from rbr_agents.networks.reading import read_network


@pytest.mark.parametrize("name", ["karate_club", "florentine_families", "les_miserables"])
def test_a_real_network_has_the_nodes_and_edges_that_networkx_gives(name):
    graph = nx.relabel_nodes(getattr(nx, f"{name}_graph")(), str)
    network = read_network(name)
    assert list(network.names) == list(graph)
    assert set(map(frozenset, network.to_dict()["edges"])) == set(map(frozenset, graph.edges))


def test_a_real_network_replaces_a_scenarios_number_of_individuals():
    scenario = rbr.Scenario("stag_hunt", [rbr.AgentType("all", "common")], individuals=100)
    assert rbr.simulate(scenario, steps=1, network="karate_club").individuals == 34
