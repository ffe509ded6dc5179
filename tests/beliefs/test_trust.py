"""Beliefs as a network of trust, and the short forms `doubted` and `doubting`."""

import networkx as nx
import pytest

import rbr_agents as rbr
from network_definition import karate_club

AGENTS = ["a", "b", "c"]


def test_a_trust_network_has_one_real_node_an_agent():
    graph = rbr.load_beliefs(nx.DiGraph([("c", "a"), ("a", "b")]), AGENTS)
    assert graph.equivalent(rbr.load_beliefs({"a": ["b"], "b": [], "c": ["a"]}))


def test_trust_without_a_direction_holds_both_ways():
    graph = rbr.load_beliefs(nx.complete_graph(AGENTS))
    assert graph.equivalent(rbr.load_beliefs("common", AGENTS))


def test_a_networkx_graph_with_agents_is_still_a_belief_graph():
    graph = rbr.load_beliefs("figure-1c")
    assert rbr.load_beliefs(graph.to_networkx()).equivalent(graph)


def test_trust_in_oneself_is_left_out_with_a_note():
    with pytest.warns(rbr.RBRWarning, match='loops such as that at "a"'):
        graph = rbr.load_beliefs(nx.DiGraph([("a", "a"), ("a", "b")]))
    assert graph.sequences(3) == [("a",), ("b",), ("a", "b")]


def test_an_agent_that_a_trust_network_lacks_is_named():
    with pytest.raises(rbr.RBRError, match="leaves out c; add"):
        rbr.load_beliefs(nx.DiGraph([("a", "b")]), AGENTS)


def test_the_doubted_are_rational_but_nobody_believes_it():
    listed = rbr.load_beliefs({"a": ["c"], "b": ["c"], "c": []})
    assert rbr.load_beliefs("doubted:a, b", AGENTS).equivalent(listed)


def test_a_doubted_name_may_hold_commas():
    game = rbr.network_game(nx.grid_2d_graph(2, 2), "stag_hunt")
    graph = rbr.load_beliefs("doubted:(0, 1),(1, 1)", game)
    assert {second for _, second in graph.sequences(2)[4:]} == {"(0, 0)", "(1, 0)"}


def test_doubting_keeps_some_of_the_edges_on_which_payoffs_depend():
    game = karate_club()
    edges = {
        chance: set(rbr.load_beliefs(f"doubting(chance={chance})", game).to_networkx().edges)
        for chance in (0, 0.3, 1)
    }
    assert edges[0] == {(str(a), str(b)) for a, b in nx.karate_club_graph().to_directed().edges}
    assert edges[0] > edges[0.3] > edges[1] == set()
    assert 90 < len(edges[0.3]) < 130
    assert not rbr.load_beliefs("doubting(seed=1)", game).equivalent(
        rbr.load_beliefs("doubting(seed=2)", game)
    )


@pytest.mark.parametrize("players", [4, 20])
def test_doubting_finds_on_whom_a_payoff_depends_with_or_without_a_table(players):
    graph = rbr.load_beliefs("doubting(chance=0)", rbr.load_game(f"ring(players={players})"))
    ring = {(f"player_{n}", f"player_{(n + 1) % players}") for n in range(players)}
    assert set(graph.to_networkx().edges) == ring


@pytest.mark.parametrize(
    "beliefs",
    [
        "doubted:player_0,player_1,player_2",
        "doubting(chance=1)",
        nx.empty_graph(3),
        dict.fromkeys(["player_0", "player_1", "player_2"], "doubting(chance=1)"),
    ],
)
def test_agents_and_types_take_the_beliefs_that_solve_takes(beliefs, here, no_report):
    game = "guess(players=3,high=10)"
    left = rbr.solve(game, "depth:1").rationalisable["player_0"]
    assert rbr.solve(game, beliefs).rationalisable["player_0"] == left
    assert rbr.RBRAgent(game, 0, beliefs).rationalisable == left
    rbr.run(rbr.Scenario(game, [rbr.AgentType("wary", beliefs)], episodes=5), out="run")
    assert rbr.load_run("run").types["wary"].rationalisable["player_0"] == left


@pytest.mark.parametrize(
    ("beliefs", "message"),
    [
        ("doubted", "as in doubted:a"),
        ("doubted:z", 'unknown seat "z"'),
        ("doubting(chance=0.1)", "needs a game"),
    ],
)
def test_a_doubt_that_cannot_be_placed_is_refused(beliefs, message):
    with pytest.raises(rbr.RBRError, match=message):
        rbr.load_beliefs(beliefs, AGENTS)


@pytest.mark.parametrize("count", [1, 2, 3, 5])
@pytest.mark.parametrize("depth", range(5))
def test_a_depth_has_the_fingerprint_of_its_nodes(count, depth):
    graph = rbr.load_beliefs(f"depth:{depth}", list("edabc"[:count]))
    listed = rbr.BeliefGraph.from_arrays(graph.agents, graph.labels, graph.successors, graph.real)
    assert graph.fingerprint == listed.fingerprint
