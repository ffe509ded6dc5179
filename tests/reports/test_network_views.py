"""What is printed and drawn of a solved game on a network."""

import pickle

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import PathCollection
from matplotlib.patches import FancyArrowPatch

import rbr_agents as rbr
from network_definition import karate_club
from rbr_agents.pictures.places import network_places

HUNT = "stag_hunt(stag=100,hare=41)"
CLUB = [HUNT, "--network", "karate_club", "--bonus", "stag=1000@0,33"]


def legend_of(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def dots_and_marks(axes):
    return [found for found in axes.collections if isinstance(found, PathCollection)]


def marked(dots, marks):
    """The agents at whose places the marks stand."""
    places = dots.get_offsets().tolist()
    return [places.index(place) for place in marks.get_offsets().tolist()]


def test_the_command_prints_a_summary_however_many_agents_there_are(cli):
    flags = ["--network", "ring", "--individuals", 2000, "--bonus", "stag=1000@0"]
    lines = cli("solve", HUNT, *flags, "--beliefs", "depth:100", "--rounds").out.splitlines()
    assert len(lines) < 50
    assert "30 of 100 rounds are shown." in lines
    assert ["100", "199", "3,801"] in map(str.split, lines)
    assert any(line.split()[:4] == ["only", "stag", "199", "10.0%"] for line in lines)


def test_the_json_of_a_network_still_has_every_agent(cli):
    document = cli("solve", *CLUB, "--guarantee", "--weak-points", "--json").json
    assert sum(left == ["stag"] for left in document["rationalisable"].values()) == 29
    assert (document["guarantee"]["low"], document["guarantee"]["high"]) == (16_174, 17_600)
    assert document["weak_points"][0] == {"agent": "33", "agents": 23, "actions": 23}


@pytest.mark.parametrize(
    ("beliefs", "remark"),
    [
        ("doubted:33", "Doubted by all their neighbours: 33."),
        ("depth:1", "Nobody takes a neighbour for rational."),
        ("common:0,1", "Irrational: 2, 3, 4, 5, 6, 7 and 26 more."),
        ("doubting(chance=0.3)", "of 156 cases"),
    ],
)
def test_the_summary_and_the_notebook_tell_of_doubts(cli, beliefs, remark):
    assert remark in cli("solve", *CLUB, "--beliefs", beliefs).out
    assert remark in rbr.solve(karate_club(), beliefs)._repr_html_()


def test_names_of_nodes_stay_text_in_a_notebook():
    game = rbr.network_game([("<b>ann", "bo")], HUNT)
    for html in (game._repr_html_(), rbr.solve(game)._repr_html_()):
        assert "&lt;b&gt;ann" in html


@pytest.mark.slow
def test_the_plot_colours_agents_and_marks_doubts_and_weak_points(here):
    solution = rbr.solve(karate_club(), "doubted:31")
    by_set, by_round = solution.plot("club.svg").axes
    assert legend_of(by_set)[:3] == ["only stag (27)", "any action (7)", "doubted by all"]
    frame = solution.to_frame()
    weak = rbr.weak_points(karate_club(), "doubted:31")
    for axes, column in ((by_set, "left"), (by_round, "round")):
        dots, rings, squares = dots_and_marks(axes)
        colours = list(map(tuple, dots.get_facecolors()))
        pairs = set(zip(frame[column], colours, strict=True))
        assert len(pairs) == len(set(colours)) == frame[column].nunique()
        assert marked(dots, rings) == [31]
        assert marked(dots, squares) == list(map(int, weak["agent"][weak["agents"] > 0]))
    assert f"+{weak['agents'][0]}" in [text.get_text() for text in by_set.texts]
    assert "only stag (27)" in (here / "club.svg").read_text()


def test_a_single_doubt_is_an_arrow():
    trust = nx.DiGraph(nx.karate_club_graph().to_directed().edges)
    trust.remove_edge(11, 0)
    (axes,) = rbr.solve(karate_club(), trust).plot(colour="left", weak_points=False).axes
    assert legend_of(axes)[0] == "only stag (28)"
    assert len(axes.findobj(FancyArrowPatch)) == 1


def test_a_lattice_is_an_image_and_a_copy_can_draw_it():
    game = rbr.network_game("lattice", HUNT, individuals=900, bonus={"stag": "1000@6%"})
    solution = pickle.loads(pickle.dumps(rbr.solve(game, "depth:3")))
    (image,) = solution.plot(colour="left").axes[0].images
    is_blue = image.get_array()[..., 0].ravel() == 0
    assert is_blue.tolist() == (solution.to_frame()["left"] == 1).tolist()


def test_of_a_large_network_the_part_round_the_doubted_is_shown():
    game = rbr.network_game("groups(size=5)", HUNT, individuals=1000)
    figure = rbr.solve(game, "doubted:999").plot(colour="left")
    dots, rings = dots_and_marks(figure.axes[0])
    assert (len(dots.get_offsets()), marked(dots, rings)) == (400, [399])
    assert "400 agents nearest to 999" in figure.get_supxlabel().replace("\n", " ")


def test_many_different_sets_are_shaded_by_their_sizes():
    game = rbr.network_game(nx.path_graph(12), "guess(high=200,factor=0.9)", meet="all")
    solution = rbr.solve(game, "doubted:0")
    legend = legend_of(solution.plot(colour="left", weak_points=False).axes[0])
    assert all("action" in entry for entry in legend[:-1])
    assert sum(int(entry.partition("(")[2][:-1]) for entry in legend[:-1]) == 12


def test_nodes_stand_at_their_own_positions():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: (0, 0), 1: (4, 0), 2: (4, 2)}, "pos")
    (axes,) = rbr.solve(rbr.network_game(graph, HUNT)).plot(colour="round").axes
    assert dots_and_marks(axes)[0].get_offsets().tolist() == [[-1, -0.5], [1, -0.5], [1, 0.5]]


def test_no_member_of_a_small_network_hides_another():
    places = network_places(34, np.array(nx.karate_club_graph().edges))
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    assert distances[np.triu_indices(34, 1)].min() > 0.15


@pytest.mark.parametrize(
    ("dominance", "keywords", "message"),
    [
        ("pure", {"colour": "rounds"}, 'did you mean "round"'),
        ("pure", {"weak_points": [33]}, "what rbr.weak_points gives"),
        ("weak", {"weak_points": True}, "pure dominance"),
    ],
)
def test_a_plot_that_cannot_be_drawn_is_refused(dominance, keywords, message):
    with pytest.raises(rbr.RBRError, match=message):
        rbr.solve(karate_club(), dominance=dominance).plot(**keywords)
