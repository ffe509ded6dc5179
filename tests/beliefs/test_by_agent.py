"""Beliefs with an entry for each agent, and beliefs in words."""

import pytest

import rbr_agents as rbr


def test_each_agent_gets_its_own_view_and_the_whole_is_minimised():
    graph = rbr.load_beliefs({"a": "depth:1", "b": "common", "c": "irrational"})
    common = rbr.load_beliefs("common", ["a", "b", "c"])
    assert graph.sequences(4) == [("a",), *common.sequences(4, "b")]
    assert len(graph) == 4
    assert len(rbr.load_beliefs(dict.fromkeys("abc", "common"))) == 3


def test_lists_give_one_real_node_an_agent():
    graph = rbr.load_beliefs({"a": ["b"], "b": ["a"], "c": ["b", "a"]})
    assert graph.successors.tolist() == [[-1, 1, -1], [0, -1, -1], [0, 1, -1]]
    assert (graph.names, graph.real.tolist()) == (("a", "b", "c"), [0, 1, 2])
    assert rbr.load_beliefs({"a": "irrational", "b": []}).real.tolist() == [-1, 0]


@pytest.mark.parametrize(
    "beliefs",
    [
        {"player_1": "depth:1", "player_0": "depth:2"},
        {"player_1": [], "player_0": ["player_1"]},
        {"x": "depth:2", "y": "depth:1"},
    ],
)
def test_entries_bind_to_seats_by_name_or_else_by_position(beliefs):
    left = rbr.solve("guess(players=2,high=9)", beliefs).rationalisable
    assert (left["player_0"][-1], left["player_1"][-1]) == ("4", "6")


def test_a_view_may_be_a_file_beside_a_scenario(here):
    (here / "in").mkdir()
    rbr.save_beliefs(rbr.load_beliefs("depth:2", ["a", "b"]), "in/two.toml")
    graph = rbr.load_beliefs({"a": "two.toml", "b": "irrational"}, folder=here / "in")
    assert graph.sequences(9) == [("a",), ("a", "b")]


def test_another_agents_view_is_not_taken_for_irrationality_in_silence():
    view = rbr.load_beliefs("common", ["a", "b"]).view("a")
    with pytest.warns(rbr.RBRWarning, match='"b" has no real node'):
        rbr.load_beliefs({"a": view, "b": view})


@pytest.mark.parametrize(
    ("beliefs", "cause"),
    [
        ({"a": ["c"], "b": []}, 'unknown agent "c".*needs an entry'),
        ({"a": [1], "b": []}, "unknown agent"),
        ({"a": ["a"], "b": []}, '"a"'),
        ({"a": ["b"], "b": "irrational"}, "no node to believe in"),
        ({"a": ["b"], "b": "depth:1"}, "beside lists"),
        ({"a": "depth:x", "b": "common"}, 'beliefs of "a".*whole number'),
        ({"a": None, "b": "common"}, 'beliefs of "a"'),
        ({"a": "common"}, "leave out b"),
        ({"a": "common", "z": "common"}, "do not fit the seats"),
        ({"nodes": {}}, "agents"),
    ],
)
def test_a_bad_entry_is_named(beliefs, cause):
    with pytest.raises(rbr.RBRError, match=cause):
        rbr.load_beliefs(beliefs, ["a", "b"])


def test_a_graph_is_said_by_its_sequences_or_else_node_by_node():
    assert rbr.load_beliefs({"a": ["b"], "b": []}).in_words().splitlines() == [
        "a believes that b is rational.",
        "b is rational.",
    ]
    assert rbr.load_beliefs({"a": "common", "b": "depth:1"}).in_words().splitlines() == [
        "a believes that imagined b is rational.",
        "imagined b believes that a is rational.",
        "b is rational, and expects anything of the others.",
    ]
    assert rbr.load_beliefs("irrational", ["a"]).in_words() == "Nobody is rational."
