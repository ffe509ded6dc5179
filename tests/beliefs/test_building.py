import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
from generators import AGENTS, as_naive, as_product, generators, random_graph


@given(generators, st.integers(0, 5))
def test_sequences_truncation_and_rebuilding_agree_with_the_paper(rng, depth):
    graph, naive = random_graph(rng, 3)
    expected = set().union(*(paper.sequences(naive, node, depth) for node in naive.real.values()))
    listed = graph.sequences(depth)
    assert sorted(listed) == sorted(tuple(AGENTS[agent] for agent in s) for s in expected)
    assert graph.truncated(depth).sequences(depth + 2) == listed
    assert rbr.BeliefGraph.from_sequences(graph.agents, listed).equivalent(graph.truncated(depth))


@pytest.mark.parametrize("form", ["common", "common:a,c", "depth:1", "depth:3", "irrational"])
def test_an_inline_form_acts_like_the_same_graph_written_out(form):
    graph = rbr.load_beliefs(form, ["a", "b", "c"])
    written = as_product(as_naive(graph), 3)
    assert len(written.minimised()) == len(graph)
    for change in (lambda g: g, lambda g: g.view("a"), lambda g: g.view("c").swapped("a", "b")):
        assert change(graph).fingerprint == change(written).fingerprint
        assert as_naive(change(graph)) == as_naive(change(written))


def test_truncated_common_belief_is_depth_k():
    assert rbr.compare(rbr.load_beliefs("figure-1a").truncated(4), "depth:4") is None


def test_the_union_of_stated_views_is_figure_2():
    adults, genius = rbr.load_beliefs("figure-1b"), rbr.load_beliefs("figure-1c")
    union = rbr.BeliefGraph.union({"a": adults, "b": adults, "c": genius})
    assert len(union) == len(set(union.names)) == 7
    assert union.equivalent(rbr.load_beliefs("figure-2"))
    assert set(union.node_map.values()) == set(union.minimised().names)
    with pytest.raises(rbr.RBRError, match="real in two"):
        rbr.BeliefGraph.union([adults, genius])


@given(st.integers(0, 1000), st.integers(2, 4), st.integers(0, 30))
def test_a_random_graph_has_its_size_and_repeats_for_a_seed(seed, agents, nodes):
    first, second = (rbr.BeliefGraph.random(AGENTS[:agents], nodes, seed=seed) for _ in range(2))
    assert len(first) == nodes
    assert as_naive(first) == as_naive(second)


@given(generators)
def test_a_graph_comes_back_from_networkx(rng):
    graph, naive = random_graph(rng, 3)
    assert as_naive(rbr.BeliefGraph.from_networkx(graph.to_networkx())) == naive


def test_a_networkx_graph_is_held_to_the_definition():
    network = nx.DiGraph([(1, 2), (1, 3)])
    nx.set_node_attributes(network, {1: "a", 2: "b", 3: "b"}, "agent")
    with pytest.raises(rbr.RBRError, match="two nodes of agent"):
        rbr.BeliefGraph.from_networkx(network)


def chain(length):
    nodes = np.arange(length)
    successors = np.full((length, 2), -1)
    successors[nodes[:-1], nodes[1:] % 2] = nodes[1:]
    return rbr.BeliefGraph.from_arrays(["a", "b"], nodes % 2, successors, [0, -1])


@pytest.mark.slow
def test_nothing_recurses_on_a_chain_of_100_000_nodes():
    long, shorter = chain(100_000), chain(99_999)
    assert len(long.minimised()) == len(long.to_networkx()) == 100_000
    assert long.truncated(99_999).equivalent(shorter)
    assert len(rbr.compare(long, shorter).sequence) == 100_000
    assert rbr.solve("guess(players=2,high=3)", long).rationalisable["player_0"] == ("1",)
