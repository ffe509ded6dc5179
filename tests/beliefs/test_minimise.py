from hypothesis import given
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
from generators import as_naive, generators, random_graph


def test_figure_2_minimises_to_figure_1c():
    graph = rbr.load_beliefs("figure-2")
    assert (len(graph), len(graph.minimised())) == (7, 3)
    assert graph.fingerprint == rbr.load_beliefs("figure-1c").fingerprint
    assert graph.merged == {"a1": ["a1", "a2", "a3"], "b2": ["b1", "b2", "b3"]}


def test_a_node_without_an_edge_is_not_merged_with_one_that_has_it():
    assert len(rbr.load_beliefs("chain").minimised()) == 3


@given(generators, st.integers(1, 4))
def test_the_merged_nodes_are_the_classes_of_algorithm_1(rng, agents):
    graph, naive = random_graph(rng, agents, 20)
    classes = paper.equivalence_classes(naive)
    assert len(graph.minimised()) == len(classes)
    merged = {frozenset(map(int, names)) for names in graph.merged.values()}
    assert merged == {nodes for nodes in classes if len(nodes) > 1}


@given(generators, st.integers(2, 3))
def test_minimising_keeps_each_real_agents_sequences(rng, agents):
    graph, before = random_graph(rng, agents)
    after = as_naive(graph.minimised())
    assert after.real.keys() == before.real.keys()
    for agent, node in before.real.items():
        assert paper.sequences(after, after.real[agent], 8) == paper.sequences(before, node, 8)
