"""What the pictures of a simulation show."""

import itertools

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.quiver import Quiver

import rbr_agents as rbr
from network_definition import karate_club
from rbr_agents import AgentType, RBRError, Scenario
from rbr_agents.pictures.histories import belief_colours

CLIMBER = AgentType("climber", "depth:1", rule="maximin", revision="adapt(memory=1)")


def panels(figure):
    return [axes.get_title("left").split(",")[0] for axes in figure.axes]


@pytest.mark.slow
def test_a_map_leaves_out_the_panels_that_never_change_or_only_repeat_the_types():
    assert panels(rbr.simulate(Scenario(karate_club(), [CLIMBER]), 3).map()) == [
        "By depth",
        "By action",
    ]
    assert panels(rbr.simulate("spatial-dilemma", 3, individuals=100).map()) == ["By type"]


@pytest.mark.slow
def test_a_map_colours_by_action_and_draws_the_edges_of_trust():
    simulation = rbr.Simulation(Scenario(karate_club(), [CLIMBER]))
    simulation.step()
    edges = len(simulation.trust().edges)
    simulation.step()
    axes = simulation.result().map(colour="action", trust=True).axes[0]
    _, dots, arrows = axes.collections
    counts = np.unique(dots.get_facecolor(), axis=0, return_counts=True)[1]
    assert sorted(counts) == [14, 20]
    assert isinstance(arrows, Quiver)
    assert np.count_nonzero(arrows.get_facecolor()[:, 3]) == edges


def test_trust_cannot_be_drawn_where_all_can_meet():
    result = rbr.simulate(Scenario("chicken", [CLIMBER], individuals=9), 1)
    with pytest.raises(RBRError, match="need a network"):
        result.map(trust=True)


def test_the_colours_of_uneven_graphs_can_be_told_apart():
    names = ["depth:1", "depth:5", "common", *(f"uneven from depth:{k}" for k in range(1, 11))]
    colours = np.array(list(map(to_rgb, belief_colours(names))))
    distances = [np.linalg.norm(a - b) for a, b in itertools.combinations(colours[3:], 2)]
    assert min(distances) > 0.2
    assert len(np.unique(colours, axis=0)) == len(names)


def test_actions_frame_has_every_label_of_a_large_game():
    scenario = Scenario("guess(players=2,high=100)", [AgentType("all", "depth:1")], individuals=50)
    result = rbr.simulate(scenario, 2)
    frame = result.actions_frame()
    means = (frame.action.astype(int) * frame.share).groupby(frame.step).sum()
    assert means.tolist() == pytest.approx(result.series["all"]["mean_action"])
    assert not result.to_dict()["actions"]


def test_a_map_tells_of_a_long_event_in_whole_words():
    event = {"step": 2, "game": "stag_hunt(stag=100,hare=30)", "bonus": {"stag": 5}}
    result = rbr.simulate(Scenario(karate_club(), [CLIMBER]), 2, events=[event])
    title = result.map(colour="action").axes[0].get_title(loc="left")
    assert title.splitlines()[1:] == [
        "from step 2: the game becomes",
        "stag_hunt(stag=100,hare=30); a new bonus for stag",
    ]
