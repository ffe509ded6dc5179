"""Shocks and policies in simulations."""

import json
import math
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rbr_agents as rbr
from network_definition import karate_club
from rbr_agents import AgentType, RBRError, RBRWarning, Scenario
from rbr_agents.simulations import repeats

CLUB = """
game = "stag_hunt(stag=100,hare=41)"
network = "karate_club"
meet = "each"
bonus = { stag = { 0 = 1000, 33 = 1000 } }

[[population]]
name = "climber"
beliefs = "depth:1"
rule = "hindsight(memory=2,precision=30)"
revision = "adapt(memory=2)"

[[population]]
name = "wary"
beliefs = "common"
revision = "truncate"

[[population]]
name = "wild"
beliefs = "irrational"
share = 0

[simulation]
steps = 14
imitation = 0.2
imitate = "best"
every = 5

[[simulation.events]]
step = 3
types = { 33 = "wild" }

[[simulation.events]]
step = 6
game = "stag_hunt(stag=100,hare=60)"

[[simulation.events]]
step = 9
bonus = { stag = { 0 = 1000.5, 5 = 700 } }
types = { 33 = "climber" }
"""
CLIMBER = AgentType("climber", "depth:1", rule="maximin", revision="adapt(memory=1)")


@pytest.fixture
def club(here):
    Path("club.toml").write_text(CLUB)
    return rbr.load_scenario("club.toml")


def assert_same(one, other):
    """A folder holds a recorded network by its edges, and so forgets its name."""
    assert one == replace(other, network=one.network)
    np.testing.assert_equal(tuple(one.snapshots()), tuple(other.snapshots()))


def test_a_new_game_moves_prices_from_its_step_on():
    old, new = "bertrand(high=40,cost=0)", "bertrand(high=40,cost=12)"
    simulation = rbr.Simulation(Scenario(old, [AgentType("firm", "common")], individuals=100))
    simulation.step(2)
    simulation.change(game=new)
    simulation.step(2)
    result = simulation.result()
    prices = result.series["firm"]["mean_action"]
    assert max(prices[:2]) < 28
    assert all(34 <= price <= 35 for price in prices[2:])
    assert (result.game, result.events) == (old, [(3, f"the game becomes {new}")])
    assert_same(rbr.simulate(simulation.scenario, 4), result)


def test_memories_outlast_a_shock_and_a_change_of_type():
    twin = AgentType("twin", "depth:1", revision="adapt(memory=1)", share=0)
    simulation = rbr.Simulation(Scenario(karate_club(), [CLIMBER, twin]))
    simulation.step(3)
    trust = dict(simulation.trust().edges)
    simulation.change(game="stag_hunt(stag=100,hare=42)", types={11: "twin"})
    assert dict(simulation.trust().edges) == trust
    assert simulation.individuals.type[11] == "twin"


@pytest.mark.filterwarnings("error")
def test_a_type_that_is_kept_ready_for_a_change_gets_no_note():
    scenario = Scenario(karate_club(), [CLIMBER, AgentType("wild", "irrational", share=0)])
    simulation = rbr.Simulation(scenario)
    simulation.step()
    assert not simulation.result().notes
    with pytest.warns(RBRWarning, match='"wild" gets no member'):
        rbr.simulate(scenario, 1)
    rare = Scenario(karate_club(), [CLIMBER, AgentType("rare", "irrational", share=1e-6)])
    with pytest.warns(RBRWarning, match='"rare" gets no member'):
        rbr.Simulation(rare)


def test_a_new_game_keeps_the_bonus_and_a_new_bonus_replaces_it():
    simulation = rbr.Simulation(Scenario(karate_club(), [AgentType("all", strategy={"stag": 1})]))
    paid = []
    for change in ({}, {"game": "stag_hunt(stag=50,hare=41)"}, {"bonus": {"stag": "7@1,2"}}):
        if change:
            simulation.change(**change)
        simulation.step()
        paid.append(simulation.individuals.mean_payoff[:2].tolist())
    assert paid == [[2600, 900], [1800, 450], [800, 457]]


def test_when_a_subsidy_ends_the_hunt_ends():
    events = [{"step": 7, "bonus": {}}]
    hunters = rbr.simulate(Scenario(karate_club(), [CLIMBER]), 8, events=events).actions["stag"]
    assert hunters[5:] == pytest.approx([29 / 34, 0, 0])


def test_an_event_of_the_first_step_holds_from_the_start():
    types = [CLIMBER, AgentType("wild", "irrational", share=0)]
    events = [{"step": 1, "types": {0: "wild"}}]
    result = rbr.simulate(Scenario(karate_club(), types), 1, events=events)
    assert result.series["wild"]["share"] == [1 / 34]


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ({"step": 2, "game": "chicken"}, "at step 2: a new game must have the same actions"),
        ({"step": 2, "game": rbr.network_game([(0, 1)], "stag_hunt")}, "the same network"),
        ({"step": 2, "bonus": {"elk": 1}}, 'unknown action "elk"'),
        ({"step": 2, "types": {34: "climber"}}, 'unknown individual "34"'),
        ({"step": 2, "types": {0: "wild"}}, "with share = 0"),
        ({"step": 2, "types": ["climber"]}, "event 1: types names a type for each individual"),
        ({"step": 2}, "give at least one"),
        ({"game": "stag_hunt"}, "needs a step"),
        ({"step": 0, "bonus": {}}, "step"),
        ({"step": 2, "bonsu": {}}, "bonus"),
    ],
)
def test_a_faulty_event_is_refused_before_the_first_step(event, message, here):
    with pytest.raises(RBRError, match=message):
        rbr.simulate(Scenario(karate_club(), [CLIMBER]), 3, events=[event], out="kept")
    assert not (here / "kept").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bonus": {"1": 5}}, "a bonus is for a game on a network"),
        ({"game": "guess(players=3)"}, "the same seats"),
        ({"game": "guess(players=2,high=9)", "types": {0: "wild"}}, "the same actions"),
        ({"types": {0: "wild", 9: "wild"}}, "an individual"),
    ],
)
def test_a_change_that_is_refused_changes_nothing(change, message):
    types = [CLIMBER, AgentType("wild", "irrational", share=0.2)]
    scenario = Scenario("guess(players=2)", types, individuals=9)
    simulation = rbr.Simulation(scenario)
    with pytest.raises(RBRError, match=message):
        simulation.change(**change)
    simulation.step(2)
    assert simulation.result() == rbr.simulate(scenario, 2)


def test_an_event_beyond_the_last_step_is_told_of(club):
    with pytest.warns(RBRWarning, match="does not reach what is to happen at step 9"):
        assert len(rbr.simulate(club, 8).events) == 2


@pytest.mark.filterwarnings("ignore:the simulation ends with step", "ignore:.* gets no member")
@pytest.mark.parametrize("cut", [2, 5, 8, 10])
def test_a_simulation_with_events_resumes_on_either_side_of_each(cut, club, no_report):
    rbr.simulate(club, cut, out="kept")
    resumed = rbr.simulate("kept/scenario.json", 14, out="kept", resume=True)
    assert_same(resumed, rbr.simulate(club))
    with pytest.raises(RBRError, match=r"changed since \(events\)"):
        rbr.simulate(club, out="kept", resume=True, events=[{"step": 3, "bonus": {}}])


def test_a_folder_keeps_the_game_of_an_event(here, no_report):
    def game(slope):
        return rbr.network_game(
            nx.path_graph(3), actions=range(3), payoff=lambda own, others: slope * own + 0 * others
        )

    events = [{"step": 2, "game": game(-1)}]
    result = rbr.simulate(Scenario(game(1), [CLIMBER]), 2, events=events, out="kept")
    assert result.series["climber"]["mean_action"] == [2, 0]
    assert json.loads(Path("kept/simulation.json").read_text()) == result.to_dict()
    longer = rbr.simulate("kept/scenario.json", 3, out="kept", resume=True)
    assert longer.series["climber"]["mean_action"] == [2, 0, 0]


@pytest.mark.slow
def test_a_simulation_with_events_that_is_killed_resumes_to_the_unbroken_result(club, no_report):
    script = (
        "import rbr_agents as rbr, rbr_agents.simulations.repeats as runs;"
        "runs.SECONDS_A_STRETCH = 0;"
        "rbr.simulate('club.toml', 10**5, out='kept')"
    )
    process = subprocess.Popen([sys.executable, "-c", script])
    while process.poll() is None and not list(Path("kept").glob("individuals/*")):
        time.sleep(0.002)
    process.send_signal(signal.SIGKILL)
    assert process.wait() == -signal.SIGKILL
    steps = len(np.load("kept/checkpoints/repeat-0000.npz")["measures"]) + 15
    resumed = rbr.simulate(club, steps, out="kept", resume=True)
    assert_same(resumed, rbr.simulate(club, steps, out="whole"))
    assert pd.read_parquet("kept/individuals").equals(pd.read_parquet("whole/individuals"))


def test_a_worker_whose_world_lags_behind_catches_up_with_the_events(club, monkeypatch):
    unbroken = repeats.Runs(club, kept=False, away=False).play(repeats.Stretch(0, None)).run
    monkeypatch.setattr(repeats, "SECONDS_A_STRETCH", -1)
    monkeypatch.setattr(repeats, "PATIENCE", 0)
    workers = [repeats.Runs(club, kept=True, away=True) for _ in range(3)]
    state = None
    for step in range(14):
        reached = workers[step % 3].play(repeats.Stretch(0, state))
        state = {name: array.copy() for name, array in reached.state.items()}
    np.testing.assert_equal(reached.run.arrays, unbroken.arrays)


@pytest.mark.slow
def test_repeats_and_sweeps_with_events_give_the_same_on_dask(club, no_report):
    from distributed import LocalCluster

    result = rbr.simulate(club, repeats=2)
    vary = {"game.hare": [41, 30], "repeats": [2]}
    table = rbr.sweep(club, vary, of="simulate").table
    assert table[0]["mean_payoff"] == result.rows_at(14)[0]["mean_payoff"]
    with LocalCluster(
        n_workers=1, processes=False, dashboard_address=None, host="127.0.0.1", protocol="tcp"
    ) as cluster:
        address = cluster.scheduler_address
        assert_same(rbr.simulate(club, repeats=2, scheduler=address, out="kept"), result)
        assert rbr.sweep(club, vary, of="simulate", scheduler=address).table == table


def test_a_stored_simulation_of_format_2_goes_on(club, no_report):
    shutil.copytree(Path(__file__).parent / "simulation-format-2", "kept")
    played = []
    resumed = rbr.simulate(
        "kept/scenario.json", 14, out="kept", resume=True, progress=lambda n, _: played.append(n)
    )
    assert played[0] == 8
    assert_same(resumed, rbr.simulate(club))


def test_snapshots_show_each_kept_step_as_it_was_played(club):
    simulation = rbr.Simulation(club)
    simulation.step(3)
    trust, before = simulation.trust(), simulation.individuals
    simulation.step()
    shots, after = simulation.result().snapshots(), simulation.individuals
    assert (shots.steps, shots.events) == ([1, 2, 3, 4], [(3, "33 becomes wild")])
    assert [shots.type_names[number] for number in shots.types[-1]] == before.type.tolist()
    assert shots.depths[-1].tolist() == before.depth.tolist()
    assert [shots.action_names[number] for number in shots.actions[-1]] == after.action.tolist()
    assert shots.payoffs[-1].tolist() == after.mean_payoff.tolist()
    named = np.array(shots.individuals)[shots.links].tolist()
    edges = {(*link, depth) for link, depth in zip(named, shots.trust[-1], strict=True) if depth}
    assert edges == set(trust.edges(data="depth"))
    assert math.inf in shots.trust[-1]


@pytest.mark.slow
def test_the_command_lists_events_and_draws_them(cli, club):
    ran = cli("simulate", "club.toml", "--map", "map.png", "--colour", "payoff", "--trust")
    assert "9  a new bonus for stag; 33 becomes climber" in ran.out
    assert Path("map.png").exists()
    assert "--trust is for --map" in cli("simulate", "club.toml", "--trust").err
    shares = rbr.simulate(club).plot().axes[0]
    marks = [line.get_xdata()[0] for line in shares.lines if line.get_linestyle() == "--"]
    assert marks == [2.5, 5.5, 8.5]
