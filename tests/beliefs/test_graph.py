import pickle

import pytest

import rbr_agents as rbr


@pytest.mark.parametrize(
    ("labels", "successors", "real", "message"),
    [
        ([0, 0], [[1, -1], [-1, -1]], [0, -1], "of its own agent"),
        ([0, 1], [[1, -1], [-1, -1]], [0, 1], "that agent's column"),
        ([0, 1], [[-1, 1], [-1, -1]], [1, -1], 'real node of agent "a"'),
        ([0, 1], [[-1, -1], [-1, -1]], [0, -1], "cannot be reached"),
        ([0, 2], [[-1, -1], [-1, -1]], [0, -1], "has label 2"),
        ([0], [[-1, 5]], [0, -1], "has successor 5"),
        ([0], [[-1, -1]], [0, 3], "has real node 3"),
        ([0], [[-1.0, 0.5]], [0, -1], "integers"),
        ([0], [[-1]], [0, -1], "shape"),
    ],
)
def test_each_condition_has_its_own_message(labels, successors, real, message):
    with pytest.raises(rbr.RBRError, match=message):
        rbr.BeliefGraph.from_arrays(["a", "b"], labels, successors, real)


def test_a_graph_is_immutable():
    graph = rbr.load_beliefs("figure-1c")
    with pytest.raises(ValueError, match="read-only"):
        graph.successors[0, 0] = 1
    with pytest.raises(AttributeError):
        graph.agents = ()


def test_a_graph_pickles():
    graph = rbr.load_beliefs("figure-2")
    assert pickle.loads(pickle.dumps(graph)).names == graph.names


def test_agents_bind_by_name_or_else_by_position():
    assert (rbr.load_beliefs("figure-1b", ["c", "b", "a"]).real >= 0).tolist() == [0, 1, 1]
    assert (rbr.load_beliefs("figure-1b", ["x", "y", "z"]).real >= 0).tolist() == [1, 1, 0]
    with pytest.raises(rbr.RBRError, match=r"\(a, b, c\).*\(a, y, z\)"):
        rbr.load_beliefs("figure-1b", ["a", "y", "z"])


@pytest.mark.parametrize(
    ("form", "nodes"), [("common", 3), ("common:a,c", 2), ("irrational", 0), ("depth:3", 9)]
)
def test_inline_forms_have_the_expected_size(form, nodes):
    assert len(rbr.load_beliefs(form, ["a", "b", "c"])) == nodes


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ("depth:-1", "whole number"),
        ("depth:999999999", "limit"),
        ("common:a,x", 'unknown seat "x"'),
        ("comon", 'did you mean "common"'),
    ],
)
def test_a_bad_inline_form_is_explained(form, message):
    with pytest.raises(rbr.RBRError, match=message):
        rbr.load_beliefs(form, ["a", "b"])
