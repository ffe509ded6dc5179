"""Types that differ in their preferences, and results that show what was really paid."""

import json

import numpy as np
import pandas as pd
import pytest

import rbr_agents as rbr
from rbr_agents.runs.job import Job
from rbr_agents.runs.results import RunResult
from rbr_agents.runs.tally import Tally

KIND = "weighted(own=1, others=2)"
FAIR = "weighted(own=1, equality=1)"


def generous(tables, seat):
    return rbr.Utility(tables[1 - seat])


def pair(game, preferences, /, **settings):
    """The first seat has preferences of its own, and the second is selfish."""
    first, second = rbr.load_game(game).agents
    types = [
        rbr.AgentType("caring", "common", seats=[first], preferences=preferences),
        rbr.AgentType("selfish", "common", seats=[second]),
    ]
    return rbr.Scenario(game, types, **settings)


def means(result):
    return {name: kind.mean_payoff for name, kind in result.types.items()}


@pytest.mark.parametrize("engine", ["table", "openspiel", "pettingzoo"])
@pytest.mark.parametrize("preferences", [KIND, "lexicographic(others, own)", generous])
def test_every_engine_pays_a_table_s_material_payoffs(engine, preferences):
    own_seat = pair("openspiel:matrix_pd", preferences, episodes=20, engine=engine)
    by_agent = pair("openspiel:matrix_pd", None, episodes=20, engine=engine)
    by_agent = by_agent.replace(preferences={"player_0": preferences})
    assert means(rbr.run(own_seat)) == means(rbr.run(by_agent)) == {"caring": 0, "selfish": 10}


@pytest.mark.parametrize("settings", [{}, {"engine": "openspiel"}, {"horizon": 2}])
def test_a_tree_and_look_ahead_pay_material_payoffs(settings):
    scenario = rbr.Scenario(
        "ultimatum",
        [rbr.AgentType(seat, "common", seats=[seat]) for seat in ("proposer", "responder")],
        preferences={"responder": FAIR},
        episodes=10,
        **settings,
    )
    result = rbr.run(scenario)
    assert means(result) == {"proposer": 6, "responder": 4}
    assert FAIR in result.game


def test_a_type_s_preferences_are_hidden_from_its_partner():
    result = rbr.run(pair("cournot(high=24)", "lead", episodes=50))
    assert result.types["caring"].rationalisable == {"player_0": ("12",)}
    assert result.types["selfish"].rationalisable == {"player_1": ("7", "8", "9")}


@pytest.mark.parametrize(
    "play",
    [
        {"beliefs": "poisson(mean=9)"},
        {"beliefs": "random(nodes=4, density=1)"},
        {"beliefs": "common", "revision": "truncate"},
        {"strategy": "level(k=1)"},
        {"agent": lambda game, seat, rng: rbr.RBRAgent(game, seat, seed=rng)},
    ],
)
def test_each_kind_of_type_follows_its_preferences(play):
    types = [rbr.AgentType("kind", preferences=KIND, **play)]
    result = rbr.run(rbr.Scenario("prisoners_dilemma", types, episodes=10, rounds=2))
    assert means(result) == {"kind": 3}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"strategy": {"defect": 1}, "preferences": "lead"}, "fixed strategy"),
        ({"strategy": "mcts", "preferences": "lead"}, "framework's player"),
        ({"beliefs": "common", "seats": ["player_0"], "preferences": {1: "lead"}}, "never takes"),
        ({"beliefs": "common", "preferences": "leed"}, "lead"),
    ],
)
def test_preferences_that_a_type_cannot_use_are_refused(settings, message):
    with pytest.raises(rbr.RBRError, match=message):
        rbr.Scenario("prisoners_dilemma", [rbr.AgentType("odd", **settings)])


def test_tournaments_and_evolution_go_by_material_payoffs():
    types = [
        rbr.AgentType("kind", "common", preferences="pareto(others, total)"),
        rbr.AgentType("also kind", "common", preferences="pareto( others,total )"),
        rbr.AgentType("selfish", "common"),
    ]
    scenario = rbr.Scenario("prisoners_dilemma", types, preferences="lexicographic(own, total)")
    assert rbr.tournament(scenario).game.payoffs(0).tolist() == [[3, 3, 0], [3, 3, 0], [5, 5, 1]]
    evolved = rbr.evolve(scenario)
    assert evolved.merged == {"kind": ["also kind"]}
    assert evolved.final["all"]["selfish"] > 0.99


def test_a_sweep_varies_the_scenario_s_and_a_type_s_preferences(cli):
    vary = "--vary", f"preferences=own;{KIND}", "--vary", "naive.preferences=lead,others"
    rows = cli("sweep", "prisoners-dilemma", "--of", "tournament", *vary, "--json").json["table"]
    paid = {
        (row["preferences"], row["naive.preferences"]): row["mean_payoff"]
        for row in rows
        if row["type"] == "naive" and row["opponents"] == "textbook"
    }
    assert paid == {
        ("own", "lead"): 1,
        ("own", "others"): 0,
        (KIND, "lead"): 10,
        (KIND, "others"): 5,
    }


@pytest.mark.parametrize("command", ["run", "tournament", "evolve"])
def test_the_flag_replaces_a_scenario_s_preferences(cli, command):
    ran = cli(command, "prisoners-dilemma", "--preferences", KIND)
    assert ran.code == 0
    assert f"with preferences {KIND}" in ran.out


@pytest.mark.usefixtures("no_report")
@pytest.mark.parametrize(
    ("game", "settings"),
    [
        ("openspiel:matrix_pd", {}),
        (rbr.load_game("cournot(high=6)"), {}),
        (rbr.load_game("cournot(high=6)", preferences=generous), {"preferences": None}),
        (rbr.load_game("ultimatum"), {}),
        (rbr.load_game("ultimatum", preferences=FAIR), {"preferences": None}),
        ("ultimatum", {"horizon": 2}),
    ],
)
def test_a_run_folder_holds_the_preferences(here, game, settings):
    scenario = pair(game, {0: "total"}, **{"preferences": FAIR, "episodes": 30} | settings)
    result = rbr.run(scenario, out="run")
    again = rbr.run("run/scenario.json", out="run", resume=True)
    assert means(again) == means(rbr.run("run/scenario.json")) == means(result)
    with pytest.raises(rbr.RBRError, match="game"):
        rbr.run(scenario, preferences="lead", out="run", resume=True)


@pytest.mark.usefixtures("no_report")
def test_a_folder_notices_that_a_type_s_function_has_changed(here):
    def weighing(weight):
        return lambda tables, seat: rbr.Utility(tables[seat] + weight * tables[1 - seat])

    rbr.run(pair("chicken", weighing(1), episodes=10), out="run")
    rbr.run(pair("chicken", weighing(1), episodes=10), out="run", resume=True)
    with pytest.raises(rbr.RBRError, match="population"):
        rbr.run(pair("chicken", weighing(2), episodes=10), out="run", resume=True)


def test_a_file_may_name_a_function_unless_code_is_refused(cli, here):
    (here / "wishes.py").write_text(
        "import rbr_agents\ndef kind(tables, seat): return rbr_agents.Utility(tables[1 - seat])"
    )
    (here / "wishes.toml").write_text(
        'game = "prisoners_dilemma"\n[[population]]\nname = "all"\nbeliefs = "common"\n'
        'preferences = "wishes:kind"'
    )
    assert "refuses to run code" in cli("run", "wishes.toml", "--no-code").err
    assert cli("run", "wishes.toml", "--json").json["types"]["all"]["mean_payoff"] == 3


@pytest.mark.slow
def test_workers_give_the_same_result():
    scenario = pair(
        "openspiel:matrix_pd",
        lambda tables, seat: rbr.Pareto(np.stack(tables, -1)),
        preferences=KIND,
        episodes=5000,
    )
    assert rbr.run(scenario, workers=2) == rbr.run(scenario)


def mixed_seats(**settings):
    paid = rbr.load_game("prisoners_dilemma")
    both = rbr.Pareto(np.stack([paid.payoffs(0), paid.payoffs(1)], -1))
    game = rbr.Game(paid.agents, paid.actions, [both, rbr.Utility(paid.payoffs(1))])
    types = [rbr.AgentType("x", "depth:1"), rbr.AgentType("y", "irrational")]
    return rbr.Scenario(game, types, **settings)


@pytest.mark.usefixtures("no_report")
def test_seats_of_different_kinds_each_report_their_own_payoffs(here):
    result = rbr.run(mixed_seats(episodes=200, rounds=2), out="run")
    plays = pd.read_parquet("run/episodes")
    rows = result.rows()
    assert len(rows) == 6
    for row in rows:
        mine = plays[(plays.type == row["type"]) & (plays.seat == row["seat"])]
        assert row["plays"] == len(mine)
        assert row["mean_payoff"] == pytest.approx(mine[f"payoff_{row['objective']}"].mean())
    assert RunResult.from_dict(json.loads(json.dumps(result.to_dict()))).rows() == rows
    assert "x as player_1" in str(result.comparable_types())


def test_a_stored_part_without_each_seat_s_payoffs_still_adds_up():
    tally = Job(mixed_seats(episodes=10)).play(0).tally
    stored = Tally(**vars(tally) | {"sums": tally.sums[:, :2]})
    assert (stored + tally).sums.shape == stored.sums.shape


def test_a_score_is_of_material_payoffs_against_opponents_with_preferences():
    subject = rbr.AgentType("selfish", "common", preferences="own")
    result = rbr.score(subject, game="prisoners_dilemma", against="common", preferences=KIND)
    assert {(task.score, task.mean_payoff) for task in result.tasks.values()} == {(1, 5)}


def test_choices_are_inferred_under_the_preferences(cli, here):
    (here / "choices.csv").write_text("subject,action\nann,cooperate\nbo,defect\n")
    flags = "--game", "prisoners_dilemma", "--preferences", KIND, "--scenario", "fit.toml"
    subjects = cli("infer", "choices.csv", *flags, "--resamples", 20, "--json").json["subjects"]
    assert subjects["bo"]["max_depth"] == 0
    assert subjects["ann"]["max_depth"] != 0
    assert set(rbr.load_scenario("fit.toml").game.stated.values()) == {KIND}


@pytest.mark.filterwarnings("ignore:the function has no name")
def test_an_empirical_game_settles_the_preferences_questions(here):
    def play(names, seed):
        gives = [name == "give" for name in names]
        return [3 * gives[1] - gives[0], 3 * gives[0] - gives[1]]

    settings = {"agents": ["a", "b"], "bounds": (-1, 3), "preferences": "total"}
    game = rbr.empirical_game(play, ["give", "keep"], out="game.json", **settings)
    for found in (game, rbr.load_game("game.json")):
        assert found.verdicts().surely_kept == {"a": ("give",), "b": ("give",)}
        assert rbr.solve(found.material).rationalisable["a"][-1] == "keep"
    scenario = rbr.Scenario(game, [rbr.AgentType("all", "common")], episodes=5)
    assert means(rbr.run(scenario)) == {"all": 2}
    with pytest.raises(rbr.RBRError, match="one number"):
        rbr.empirical_game(play, ["give"], **settings | {"preferences": "pareto(own, total)"})
