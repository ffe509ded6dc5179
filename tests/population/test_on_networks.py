"""The keys `meet` and `bonus`, in scenarios, run folders and commands."""

import json
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import rbr_agents as rbr

HUNT = "stag_hunt(stag=100,hare=41)"
LEADERS = {"stag": {0: 1000, 33: 1000}}
CAUTIOUS = [rbr.AgentType("cautious", "common", rule="maximin")]
MIXED = [rbr.AgentType("deep", "common"), rbr.AgentType("naive", "depth:1")]


def bonuses(game, action="stag"):
    return game.bonus.floats[:, game.labels.index(action)]


def on_ring(**keys):
    return rbr.Scenario(
        HUNT, MIXED, **{"network": "ring", "individuals": 50, "meet": "each"} | keys
    )


def test_meet_puts_the_game_on_the_network():
    scenario = rbr.Scenario(HUNT, CAUTIOUS, network="karate_club", meet="each", bonus=LEADERS)
    assert scenario.game == rbr.network_game("karate_club", HUNT, bonus=LEADERS)
    assert rbr.load_scenario("karate-club").game == scenario.game
    played = rbr.run(scenario, episodes=3).types["cautious"]
    assert played.plays == 3 * 34
    sure = rbr.solve(scenario.game).to_frame()["left"] == 1
    assert played.mean_payoff == pytest.approx(scenario.game.paid(np.where(sure, 0, 1)).mean())


def test_without_meet_the_network_only_says_who_meets_whom():
    assert len(rbr.Scenario(HUNT, CAUTIOUS, network="karate_club").game.agents) == 2


def test_a_run_with_meet_is_that_of_the_table():
    scenario = on_ring(individuals=5, bonus={"stag": {0: 200}}, episodes=50)
    as_table = rbr.Scenario(scenario.game.tabulated(), MIXED, episodes=50)
    for name, ours in rbr.run(scenario).types.items():
        assert ours.mean_payoff == pytest.approx(rbr.run(as_table).types[name].mean_payoff)


def test_a_node_keeps_the_type_that_the_network_gives_it():
    graph = nx.path_graph(4)
    graph.nodes[2]["type"] = "rare"
    types = [rbr.AgentType("usual", "common"), rbr.AgentType("rare", "depth:1", share=0)]
    result = rbr.run(rbr.Scenario(HUNT, types, network=graph, meet="each", episodes=20))
    assert (result.types["usual"].plays, result.types["rare"].plays) == (60, 20)


def test_a_changed_key_changes_the_game_and_any_other_keeps_it():
    scenario = on_ring(network="small_world")
    assert scenario.replace(episodes=5).game is scenario.game
    assert len(scenario.replace(individuals=20).game.agents) == 20
    assert len(scenario.replace(meet=None).game.agents) == 2
    assert scenario.replace(seed=1).game == rbr.network_game(
        "small_world", HUNT, individuals=50, seed=1
    )
    assert set(bonuses(scenario.replace(bonus={"stag": 3}).game)) == {3}


def test_a_short_form_gives_a_bonus_to_some_nodes_or_to_a_random_share():
    given = bonuses(on_ring(bonus={"stag": ["1/2@3, 7", "10@7", 1]}).game)
    assert {node: given[node] for node in np.flatnonzero(given != 1)} == {3: 1.5, 7: 11.5}
    few, more, others = (
        bonuses(on_ring(bonus={"stag": f"5@{percent}%"}, seed=seed).game) == 5
        for percent, seed in ((6, 0), (20, 0), (20, 1))
    )
    assert (few.sum(), more.sum(), others.sum()) == (3, 10, 10)
    assert more[few].all()
    assert (more != others).any()


def directed_graph():
    graph = nx.DiGraph([("c", "a"), ("a", "b"), ("b", "a")])
    graph.add_node("alone", type="naive")
    return graph


@pytest.mark.usefixtures("no_report")
@pytest.mark.parametrize(
    "make",
    [
        lambda: on_ring(network="small_world", bonus={"stag": "70@10%"}, seed=3),
        lambda: on_ring(individuals=4, bonus={"stag": np.array([0.1, 2, 0, 0])}),
        lambda: on_ring(individuals=4, bonus={"stag": {1: Fraction(1, 3)}, "hare": np.int64(2)}),
        lambda: on_ring(individuals=4, preferences="total"),
        lambda: on_ring(network=directed_graph(), individuals=None),
        lambda: on_ring().replace(game=rbr.load_game("chicken")),
        lambda: on_ring(individuals=6).replace(game="minimum_effort", meet="all", bonus={7: 1}),
        lambda: on_ring().replace(game=rbr.load_game("minimum_effort(high=3)"), meet="all"),
        lambda: rbr.Scenario(rbr.network_game(directed_graph(), HUNT), MIXED, bonus={"stag": 9}),
    ],
)
def test_a_saved_folder_reloads_and_resumes(make, here):
    scenario = make().replace(episodes=10)
    result = rbr.run(scenario, out="kept")
    reloaded = rbr.load_scenario("kept/scenario.json")
    assert reloaded.game == scenario.game
    assert rbr.run(reloaded).to_dict()["types"] == result.to_dict()["types"]
    assert rbr.run(reloaded, out="kept", resume=True).to_dict() == rbr.load_run("kept").to_dict()


@pytest.mark.usefixtures("no_report")
def test_a_run_of_the_same_game_without_meet_leaves_a_shared_folder_whole(here):
    scenario = on_ring(individuals=3, episodes=5)
    rbr.tournament(scenario.replace(episodes=10_000), out="kept")
    rbr.run(rbr.Scenario(scenario.game, MIXED, episodes=5), out="kept")
    assert rbr.load_scenario("kept/scenario.json").game == scenario.game


@pytest.mark.usefixtures("no_report")
def test_a_folder_is_not_resumed_with_another_bonus(here):
    rbr.run(on_ring(episodes=5), out="kept")
    with pytest.raises(rbr.RBRError, match="game"):
        rbr.run(on_ring(episodes=5, bonus={"stag": 1}), out="kept", resume=True)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"network": None}, "give network="),
        ({"meet": None, "bonus": {"stag": 1}}, 'meet="each"'),
        ({"meet": "al"}, 'did you mean "all"'),
        ({"bonus": {"stag": "1@"}}, "as in 1000@0,33"),
        ({"bonus": {"stag": "much@3"}}, "not a number"),
        ({"bonus": {"stag": "1@50"}}, 'unknown node "50"'),
        ({"bonus": {"stag": "1@101%"}}, "at most 100%"),
        ({"game": rbr.network_game("ring", HUNT, individuals=3)}, "on a network already"),
    ],
)
def test_keys_that_do_not_fit_are_refused(keys, message):
    with pytest.raises(rbr.RBRError, match=message):
        on_ring().replace(**keys)


@pytest.mark.slow
def test_the_flags_replace_the_keys_of_a_scenario(cli, here):
    types = [{"name": "cautious", "beliefs": "common", "rule": "maximin"}]
    (here / "hunt.json").write_text(json.dumps({"game": HUNT, "population": types, "episodes": 2}))
    (here / "club.csv").write_text("source,target\nann,bo\nbo,cy\n")
    flags = ["--network", "club.csv", "--meet", "each"]
    played = cli("run", "hunt.json", *flags, "--bonus", "stag=500@bo", "--json").json["types"]
    assert played["cautious"]["mean_payoff"] == pytest.approx((100 + 700 + 100) / 3)
    swept = cli("sweep", "hunt.json", *flags, "--vary", "bonus.stag=0,500@bo", "--json").json
    assert [row["mean_payoff"] for row in swept["table"]] == pytest.approx([4 * 41 / 3, 300])
    simulated = cli("simulate", "hunt.json", *flags, "--bonus", "stag=500@bo", "--steps", 1)
    assert "300" in simulated.out
    for command in ("tournament", "evolve"):
        ran = cli(command, "hunt.json", *flags)
        assert "on a network" in ran.out
        assert "network is not used" not in ran.err


def test_a_converted_game_keeps_its_network(cli):
    flags = ["--network", "karate_club", "--bonus", "stag=1000@0", "--bonus", "stag=1000@33"]
    assert "34 agents" in cli("convert", HUNT, "club.json", *flags).out
    assert rbr.load_game("club.json") == rbr.network_game("karate_club", HUNT, bonus=LEADERS)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--meet", "all"], "give --network"),
        (["--individuals", "9"], "give --network"),
        (["--bonus", "stag=1"], "give --network"),
        (["--network", "karate_club", "--bonus", "stag"], "as in stag=10"),
        (["--network", "karate_club", "--bonus", "stag=1", "--bonus", "stag=2"], "keep one"),
        (["--network", "karate_club", "--colour", "left"], "--plot"),
    ],
)
def test_a_flag_that_would_be_ignored_is_refused(cli, flags, message):
    ran = cli("solve", HUNT, *flags)
    assert ran.code == 2
    assert message in ran.err
