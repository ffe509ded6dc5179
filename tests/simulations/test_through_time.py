"""Simulations through time."""

import math
import pickle
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rbr_agents as rbr
from rbr_agents import AgentType, RBRError, RBRWarning, Scenario
from rbr_agents.reports.simulation_tables import swept_simulations
from rbr_agents.simulations import repeats as runs
from rbr_agents.simulations.plays import Stage

GUESS = "guess(players=2,high=100)"
WILD = AgentType("wild", "irrational", share=5)


def adapting(memory=3, beliefs="depth:1", **keys):
    return AgentType("adapting", beliefs, revision=f"adapt(memory={memory})", share=95, **keys)


def town(**keys):
    simulation = {"steps": 12, "imitation": 0.3, "mutation": 0.05, "every": 5} | keys
    types = [adapting(), WILD, AgentType("wary", "poisson(mean=3)", revision="truncate", share=20)]
    game = "guess(players=2,high=12)"
    return Scenario(game, types, individuals=36, network="lattice", simulation=simulation)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("memory", "wild", "known"),
    [
        (1, False, [34.0, 17.3, 9.4, 3.3, 1.0, 1.0]),
        (3, False, [34.0, 17.3, 18.2, 13.5, 7.2, 2.1]),
        (1, True, [34.0, 17.8, 10.8, 6.3, 5.4, 5.5]),
        (3, True, [34.0, 17.8, 19.4, 17.0, 16.2, 16.2]),
    ],
)
def test_the_mean_guess_is_that_of_an_independent_prototype(memory, wild, known):
    scenario = Scenario(GUESS, [adapting(memory), *[WILD] * wild], individuals=40_000)
    frame = rbr.simulate(scenario, steps=20).to_frame()
    guesses = frame[frame.type == "adapting"].set_index("step").mean_action
    assert guesses[[1, 2, 3, 5, 10, 20]].tolist() == pytest.approx(known, abs=0.4)


class PlainLoop:
    """Follows the encounters of a simulation with an `RBRAgent` for each play."""

    def __init__(self, scenario, names):
        self.scenario, self.game, self.names = scenario, scenario.game, names
        self.links = {frozenset(edge) for edge in scenario.contacts.edges.tolist()}
        self.seen = {}  # By record, the least depth of each step in which something was seen.
        self.truncated = {}
        self.common = rbr.solve(self.game, "common")

    def record(self, person, partner):
        known = self.scenario.simulation.recognise and {person, partner} in self.links
        return person, partner if known else None

    def depth_of(self, seat, action):
        dropped = self.common.eliminated(seat)[action]
        return dropped - 1 if dropped else math.inf

    def agent(self, kind, people, seat):
        graph = rbr.load_beliefs(kind.beliefs, self.game.agents)
        others = {o: self.record(people[seat], p) for o, p in enumerate(people) if o != seat}
        if kind.revision == "truncate":
            lowered = {o: self.truncated[r] for o, r in others.items() if r in self.truncated}
            graph = graph.doubting(seat, lowered)
        elif kind.revision != "none":
            memory = int(kind.revision[-2])
            start = int(kind.beliefs[-1]) - 1
            depths = {o: min(self.seen.get(r, [start])[-memory:]) for o, r in others.items()}
            finite = {other: depth for other, depth in depths.items() if depth < math.inf}
            graph = rbr.load_beliefs("common", self.game.agents).doubting(seat, finite)
        return rbr.RBRAgent(self.game, seat, graph)

    def step(self, types, encounters):
        """By individual: its plays, the sum of its payoffs, and its surprises."""
        totals = np.zeros((3, len(types)))
        seen, truncated = {}, dict(self.truncated)
        for people, actions, policies in encounters:
            for seat, person in enumerate(people):
                kind = self.scenario.population[self.names.index(types[person])]
                agent = self.agent(kind, people, seat)
                assert policies[seat].beliefs.equivalent(agent.beliefs)
                assert actions[seat] in agent.solution.indices(seat)
                paid = self.game.payoffs(seat)[tuple(actions)]
                totals[:, person] += 1, paid, agent.observe(actions)
                for other in set(range(len(people))) - {seat}:
                    record = self.record(person, people[other])
                    depth = self.depth_of(other, actions[other])
                    seen[record] = min(seen.get(record, math.inf), depth)
                    believed = agent.solution.believed(seat)[self.game.agents[other]]
                    if kind.revision == "truncate" and actions[other] not in believed:
                        truncated[record] = min(truncated.get(record, math.inf), depth)
        for record, depth in seen.items():
            self.seen.setdefault(record, []).append(depth)
        self.truncated = truncated
        return totals


@pytest.mark.slow
@settings(max_examples=10)
@given(st.integers(0, 99), st.integers(2, 3), st.booleans(), st.integers(1, 3))
def test_the_arrays_do_what_a_plain_loop_over_agents_does(seed, seats, recognise, memory):
    types = [
        AgentType("quick", "depth:2", revision="adapt(memory=1)"),
        AgentType("slow", "depth:1", revision=f"adapt(memory={memory})"),
        AgentType("wary", "common", revision="truncate"),
        AgentType("wild", "irrational"),
    ]
    changes = {"recognise": recognise, "imitation": 0.4, "mutation": 0.1}
    game = f"guess(players={seats},high=9)"
    scenario = Scenario(
        game, types, individuals=9, network="lattice", seed=seed, simulation=changes
    )
    simulation = rbr.Simulation(scenario)
    plain = PlainLoop(scenario, [kind.name for kind in types])
    encounters = []
    observe = Stage._observe

    def spy(stage, played, people, records, line_up, step):
        for column, (who, what) in enumerate(zip(people.T, played.actions.T, strict=True)):
            encounters.append((who.tolist(), what.tolist(), line_up.in_episode(column)))
        observe(stage, played, people, records, line_up, step)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Stage, "_observe", spy)
        for _ in range(6):
            before = simulation.individuals.type.tolist()
            encounters.clear()
            simulation.step()
            for host, (people, _, _) in enumerate(encounters):
                assert len(set(people)) == seats
                assert all({host, guest} in plain.links for guest in set(people) - {host})
            plays, payoffs, surprises = plain.step(before, encounters)
            after = simulation.individuals
            assert after.plays.tolist() == plays.tolist()
            assert after.mean_payoff.tolist() == pytest.approx(payoffs / plays)
            assert after.surprised.tolist() == pytest.approx(surprises / plays)


@pytest.mark.filterwarnings("ignore:members of .* may begin irrational")
@pytest.mark.parametrize("memory", [1, 3])
@pytest.mark.parametrize("game", ["guess(players=3,high=30)", "travellers(low=2,high=9)"])
def test_when_all_adapt_play_ends_inside_the_set_of_common_belief(game, memory):
    solution = rbr.solve(game, "common")
    simulation = rbr.Simulation(Scenario(game, [adapting(memory, "irrational")], individuals=200))
    simulation.step(memory * len(solution.rounds) + 1)
    allowed = set(solution.rationalisable["player_0"])
    assert set(simulation.individuals.action) <= allowed
    assert simulation.result().beliefs["depth:0"][0] == 1


def test_imitation_follows_the_logistic_of_the_lead_after_cost():
    game = rbr.Game.from_utilities([[[1, 1], [0, 0]], [[1, 0], [1, 0]]])
    types = [AgentType("sound", "common"), AgentType("poor", strategy={"1": 1})]
    scenario = Scenario(game, types, individuals=40_000)
    for cost, lead in ((0, 1), (1, -1)):  # Common belief has two nodes.
        result = rbr.simulate(scenario, 2, imitation=0.5, intensity=2, cost=cost)
        gain = 0.25 * 0.5 * math.tanh(lead)
        assert result.series["sound"]["share"] == pytest.approx([0.5, 0.5 + gain], abs=0.006)


def test_a_mutant_takes_any_type_of_the_scenario():
    types = [AgentType("all", "common"), AgentType("none", "irrational", share=0)]
    result = rbr.simulate(Scenario(GUESS, types, individuals=10_000), 2, mutation=0.2)
    assert result.series["none"]["share"] == pytest.approx([0, 0.1], abs=0.01)
    assert result.series["none"]["mean_payoff"][0] is None


@pytest.mark.parametrize("network", [None, "ring(neighbours=4)"])
def test_types_keep_to_their_seats_on_a_tree(network):
    types = [
        AgentType("offers", "depth:1", seats=["proposer"], revision="adapt"),
        AgentType("answers", "irrational", seats=["responder"]),
    ]
    simulation = rbr.Simulation(Scenario("ultimatum", types, individuals=60, network=network))
    simulation.step(2)
    played = simulation.individuals.dropna(subset="action")
    assert played.action.str.isdigit().tolist() == (played.type == "offers").tolist()
    assert len(played) > 40


def test_an_agent_of_the_users_lives_as_long_as_its_individual():
    made = []

    class Counter:
        def __init__(self, game, seat, rng):
            self.acts = self.seen = 0
            made.append(self)

        def act(self):
            self.acts += 1
            return min(self.seen, 99)

        def observe(self, actions):
            self.seen += 1

    result = rbr.simulate(Scenario(GUESS, [AgentType("mine", agent=Counter)], individuals=10), 30)
    assert len(made) == 20  # One for each individual in each seat.
    assert sum(agent.acts for agent in made) == sum(agent.seen for agent in made) == 600
    guesses = result.series["mine"]["mean_action"]
    assert guesses[0] == 1
    assert guesses[-1] > 25


@pytest.mark.parametrize(
    ("game", "keys"), [("openspiel:kuhn_poker", {}), ("openspiel:tic_tac_toe", {"horizon": 1})]
)
def test_a_frameworks_bot_takes_part(game, keys):
    types = [AgentType("search", strategy="mcts(simulations=20)"), AgentType("wild", "irrational")]
    result = rbr.simulate(Scenario(game, types, individuals=20, **keys), 8)
    assert np.mean(result.series["search"]["mean_payoff"]) > 0
    assert set(result.beliefs) == {"no beliefs", "depth:0"}


@pytest.mark.slow
def test_with_recognise_an_individual_trusts_one_neighbour_and_doubts_another():
    simulation = rbr.Simulation(rbr.load_scenario("whom-to-trust").replace(individuals=100))
    simulation.step(10)
    uneven = simulation.individuals.query("beliefs == 'uneven from depth:1'").individual
    assert len(uneven)
    for individual in uneven:
        assert len(simulation.beliefs(individual).sequences(2)) == 2


def test_the_graph_of_an_individual_is_the_one_in_its_row():
    simulation = rbr.Simulation(town(), seed=3)
    simulation.step(4)
    for row in simulation.individuals.itertuples():
        named = rbr.load_beliefs(row.beliefs, simulation.scenario.game.agents)
        assert simulation.beliefs(row.individual).equivalent(named)
    assert simulation.result() == rbr.simulate(town(), 4, seed=3)


@pytest.mark.parametrize("recognise", [False, True])
def test_a_simulation_goes_on_from_its_checkpoint_as_if_unbroken(recognise, here, no_report):
    scenario = town(recognise=recognise, repeats=2)
    whole = rbr.simulate(scenario, out="whole")
    rbr.simulate(scenario, 7, out="broken")
    steps = []
    resumed = rbr.simulate(
        scenario, out="broken", resume=True, progress=lambda n, _: steps.append(n)
    )
    assert steps[0] == 8
    assert resumed == whole
    assert np.array_equal(resumed.frames.cells, whole.frames.cells)
    rows = pd.read_parquet("broken/individuals")
    assert rows.equals(pd.read_parquet("whole/individuals"))
    assert sorted(set(rows.step)) == [5, 10, 12]
    shares = rows[rows.step == 12].type.value_counts(normalize=True)
    assert shares["adapting"] == pytest.approx(whole.series["adapting"]["share"][-1])
    with pytest.raises(RBRError, match="already taken 12 steps"):
        rbr.simulate(scenario, 7, out="broken", resume=True)
    with pytest.raises(RBRError, match=r"changed since \(imitation\)"):
        rbr.simulate(scenario, out="broken", resume=True, imitation=0.9)


@pytest.mark.parametrize("lost", ["checkpoints/repeat-0000.npz", "individuals/*0005.parquet"])
def test_damage_is_noticed_and_played_again(lost, here, no_report):
    whole = rbr.simulate(town(), out="kept")
    (path,) = (here / "kept").glob(lost)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.warns(RBRWarning, match="played again"):
        assert rbr.simulate(town(), out="kept", resume=True) == whole
    assert len(pd.read_parquet("kept/individuals")) == 3 * 36


def test_a_stored_simulation_of_format_1_goes_on(here, no_report):
    shutil.copytree(Path(__file__).parent / "simulation-format-1", "kept")
    resumed = rbr.simulate("kept/scenario.json", 12, out="kept", resume=True)
    assert resumed.series == rbr.simulate(town()).series


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*gets no member")
def test_a_killed_simulation_resumes(here, no_report):
    script = (
        "import rbr_agents as rbr, rbr_agents.simulations.repeats as runs;"
        "runs.SECONDS_A_STRETCH = 0;"
        "rbr.simulate('unravelling', 10**5, individuals=100, out='kept')"
    )
    process = subprocess.Popen([sys.executable, "-c", script])
    while process.poll() is None and len(list(here.glob("kept/individuals/*"))) < 2:
        time.sleep(0.02)
    process.send_signal(signal.SIGKILL)
    process.wait()
    steps = len(np.load("kept/checkpoints/repeat-0000.npz")["measures"]) + 15
    resumed = rbr.simulate("unravelling", steps, individuals=100, out="kept", resume=True)
    assert resumed == rbr.simulate("unravelling", steps, individuals=100)


@pytest.mark.slow
def test_repeats_and_sweeps_give_the_same_on_workers_and_on_dask(here, no_report, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(runs, "SECONDS_A_STRETCH", 0)
    monkeypatch.setattr(runs, "PATIENCE", 0)
    scenario = town(repeats=3, steps=4)
    result = rbr.simulate(scenario)
    row = result.rows()[-1]
    assert row["mean_payoff_low"] < row["mean_payoff"] < row["mean_payoff_high"]
    assert rbr.simulate(scenario, workers=2) == result
    vary = {"simulation.imitation": [0.3, 1], "adapting.revision": ["adapt(memory=3)"]}
    table = rbr.sweep(scenario, vary, of="simulate").table
    assert table[2]["mean_payoff"] == row["mean_payoff"] != table[5]["mean_payoff"]
    with LocalCluster(
        n_workers=1, processes=False, dashboard_address=None, host="127.0.0.1", protocol="tcp"
    ) as cluster:
        address = cluster.scheduler_address
        assert rbr.simulate(scenario, scheduler=address, out="kept") == result
        assert rbr.sweep(scenario, vary, of="simulate", scheduler=address).table == table


@pytest.mark.slow
def test_the_command_draws_and_reports_no_tournament(cli, here):
    from PIL import Image

    arguments = "unravelling", "--individuals", 100, "--steps", 3, "--out", "kept"
    ran = cli("simulate", *arguments, "--animate", "map.gif", "--colour", "depth", "--json")
    assert ran.json["series"]["adapting"]["share"] == [1, 1, 1]
    assert "gets no member" in ran.err
    assert Image.open("map.gif").n_frames == 3
    page = (here / "kept" / "report.html").read_text()
    assert "Through time" in page
    assert "ournament" not in page


def test_a_lattice_wraps_round():
    for neighbours in (4, 8):
        scenario = Scenario(
            GUESS, [WILD], individuals=25, network=f"lattice(neighbours={neighbours})"
        )
        expected = nx.grid_2d_graph(5, 5, periodic=True)
        if neighbours == 8:
            expected = nx.strong_product(nx.cycle_graph(5), nx.cycle_graph(5))
        edges = {frozenset(5 * row + column for row, column in edge) for edge in expected.edges}
        assert set(map(frozenset, scenario.contacts.edges.tolist())) == edges


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "needs lasting individuals"),
        ({"individuals": 50, "network": "lattice"}, "take 49 or 64"),
        ({"network": nx.Graph({"ann": ["bo"], "cy": []})}, '"cy" in the network can meet nobody'),
        ({"individuals": 9, "steps": 10**7}, "steps can be at most 1,000,000"),
        ({"individuals": 9, "steps": 10**6, "repeats": 99}, "fewer steps or repeats"),
        ({"individuals": 9, "imitaton": 0.1}, "imitation"),
    ],
)
def test_what_cannot_be_simulated_is_refused_before_a_folder_is_made(keys, message, here):
    with pytest.raises(RBRError, match=message):
        rbr.simulate(Scenario(GUESS, [WILD]), out="kept", **keys)
    assert not (here / "kept").exists()


def test_an_individual_with_too_few_neighbours_is_told_of():
    star = Scenario("guess(players=3,high=5)", [WILD], network=nx.star_graph(4))
    with pytest.warns(RBRWarning, match="8 times an individual started no encounter"):
        rbr.simulate(star, 2)


def test_workers_that_take_turns_at_a_run_each_build_its_world_once(monkeypatch):
    scenario = town(recognise=True)
    unbroken = runs.Runs(scenario, kept=False, away=False).play(runs.Stretch(0, None)).run
    built = []
    world = runs.World
    monkeypatch.setattr(runs, "World", lambda scenario: built.append(1) or world(scenario))
    monkeypatch.setattr(runs, "SECONDS_A_STRETCH", -1)
    monkeypatch.setattr(runs, "PATIENCE", 0)
    workers = [runs.Runs(scenario, kept=True, away=True) for _ in range(2)]
    state = None
    for step in range(12):
        reached = workers[step % 2].play(runs.Stretch(0, pickle.loads(pickle.dumps(state))))
        state = reached.state
    assert len(built) == 2
    assert reached.run.beliefs == unbroken.beliefs
    np.testing.assert_equal(reached.run.arrays, unbroken.arrays)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("club.csv", "Source,Target\n1,2\n2,3\n"),
        ("club.txt", "source\ttarget\n1\t2\n2\t3\n"),
        ("club.txt", "# FromNodeId\tToNodeId\n1\t2\n2\t3\n"),
        ("club.edgelist", "1 2 {}\r\n2 3 {}\r\n"),
        ("club.edges", "% sym\nsource,target\n1,2\n\n2,3"),
    ],
)
def test_a_file_of_edges_here_replaces_a_scenarios_network_and_size(name, text, here):
    Path(name).write_text(text)
    scenario = town().replace(folder=Path("elsewhere"), population=[adapting()])
    assert rbr.simulate(scenario, steps=1, network=name).network == name
    simulation = rbr.Simulation(scenario, network=name)
    assert simulation.individuals.individual.tolist() == ["1", "2", "3"]
    assert simulation.beliefs(3).equivalent(simulation.beliefs("3"))
    with pytest.raises(RBRError, match='unknown individual "0"'):
        simulation.beliefs(0)


@pytest.mark.parametrize(
    ("graph", "unused"),
    [
        (nx.karate_club_graph(), "weights are not used"),
        (nx.DiGraph([(0, 1), (1, 2)]), "directions are not used"),
        (nx.MultiGraph([(0, 1), (0, 1)]), "left out: 1 of 2"),
    ],
)
def test_what_a_graph_holds_beyond_its_edges_is_told_of(graph, unused):
    with pytest.warns(RBRWarning, match=unused):
        Scenario(GUESS, [adapting()], network=graph)


def test_two_nodes_with_one_name_are_not_merged():
    with pytest.raises(RBRError, match="same name as text"):
        Scenario(GUESS, [adapting()], network=nx.Graph([(1, 2), ("1", 3)]))


def test_a_sweep_varies_a_parameter_of_the_network():
    rows = rbr.sweep(town(steps=2), {"network.neighbours": [4, 8]}, of="simulate").table
    eight = rbr.simulate(town(steps=2), network="lattice(neighbours=8)").rows_at(2)
    assert [row["mean_payoff"] for row in rows[3:]] == [row["mean_payoff"] for row in eight]


def test_a_map_names_a_small_network_and_says_which_run_it_shows():
    result = rbr.simulate(town(steps=1, repeats=2), network=nx.florentine_families_graph())
    axes = result.map(colour="type").axes[0]
    assert "Medici" in [text.get_text() for text in axes.texts]
    assert axes.get_xlabel() == "the first of 2 runs"


def test_a_printed_sweep_has_each_interval_beside_its_mean():
    rows = rbr.sweep(town(steps=2), {"repeats": [1, 2]}, of="simulate").table
    table = swept_simulations(rows)
    assert table.headers[-4:] == ["share", "mean_payoff", "surprised", "mean_action"]
    assert ["±" in row[-1] for row in table.rows] == [False] * 3 + [True] * 3


def test_load_run_tells_how_to_get_a_kept_simulation(here, no_report):
    result = rbr.simulate(town(steps=2), out="kept")
    with pytest.raises(RBRError, match="holds a simulation, not a run"):
        rbr.load_run("kept")
    assert rbr.simulate("kept/scenario.json", out="kept", resume=True) == result


@pytest.mark.parametrize("recognise", [False, True])
def test_one_who_starts_no_encounter_still_shows_its_beliefs(recognise, here, no_report):
    star = Scenario("guess(players=3,high=20)", [adapting(1)], network=nx.star_graph(4))
    with pytest.warns(RBRWarning, match="12 times an individual started no encounter"):
        result = rbr.simulate(star, 3, out="kept", recognise=recognise)
    simulation = rbr.Simulation(star, recognise=recognise)
    simulation.step(2)
    held = simulation.individuals[1:]
    leaves = pd.read_parquet("kept/individuals")[1:]
    assert leaves.depth.tolist() == held.depth.tolist()
    assert leaves.beliefs.tolist() == held.beliefs.tolist()
    assert result.frames.cells[:, 1].min() >= 1


def test_a_sweep_finds_a_file_of_edges_here(here):
    Path("club.edges").write_text("1 2\n2 3\n")
    scenario = town(steps=1).replace(folder=Path("elsewhere"), population=[adapting()])
    assert len(rbr.sweep(scenario, {"network": ["club.edges", "ring"]}, of="simulate").table) == 2
