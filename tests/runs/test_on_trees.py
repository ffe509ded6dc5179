"""Populations on a tree, and by look-ahead."""

from collections import Counter

import pandas as pd
import pytest

import rbr_agents as rbr
from rbr_agents.runs.line_up import LineUp
from rbr_openspiel.stepping.positions import StateRules

pytestmark = pytest.mark.filterwarnings("ignore:episodes is not used")

KUHN = "tree:openspiel:kuhn_poker"
TYPES = [
    rbr.AgentType("random", "irrational"),
    rbr.AgentType("careful", "depth:1", dominance="pure"),
    rbr.AgentType("deep", "common", rule="best_response(precision=9)"),
    rbr.AgentType("drawn", "poisson(mean=1)"),
    rbr.AgentType("level", strategy="cognitive_hierarchy(tau=1)"),
]


@pytest.mark.slow
@pytest.mark.parametrize("game", [KUHN, "signalling", "tree:openspiel:goofspiel(num_cards=3)"])
def test_the_tournament_is_the_mean_of_a_run(path, game):
    scenario = rbr.Scenario(game, TYPES, episodes=6000)
    table = rbr.run(scenario, engine="table").types
    exact = rbr.tournament(scenario)
    assert exact.exact
    for name, kind in table.items():
        margin = 2 * (kind.ci95[1] - kind.mean_payoff)
        assert kind.mean_payoff == pytest.approx(exact.scores[name].mean_payoff, abs=margin)


def test_openspiel_is_played_with_the_moves_that_are_counted(monkeypatch):
    scenario = rbr.Scenario(KUHN, TYPES[:1], episodes=300)
    ends = []
    monkeypatch.setattr(StateRules, "payoffs", lambda _, end: ends.append(end) or end.returns())
    result = rbr.run(scenario, engine="openspiel").types["random"]
    made = Counter(
        (f"player_{step.player}", end.action_to_string(step.player, step.action))
        for end in ends
        for step in end.full_history()
        if step.player >= 0
    )
    counted = {(seat, move): n for seat, by in result.actions.items() for move, n in by.items()}
    assert made == counted
    assert result == rbr.run(scenario, engine="table").types["random"]


def test_the_loop_in_python_plays_the_moves_of_the_loop_for_arrays(path, monkeypatch):
    scenario = rbr.Scenario("signalling", TYPES, episodes=300)
    with_arrays = rbr.run(scenario)
    monkeypatch.setattr(LineUp, "running_chances", lambda self: None)
    assert rbr.run(scenario) == with_arrays


@pytest.mark.slow
def test_a_run_folder_holds_each_move_and_plays_again(cli, here):
    rbr.save_game(rbr.load_game(KUHN), "kuhn.efg")
    result = rbr.run(
        rbr.Scenario("kuhn.efg", TYPES, episodes=3000, rounds=2), out="kept", workers=2
    )
    assert rbr.load_run("kept") == result
    assert rbr.run("kept/scenario.json").types == result.types
    moves = pd.read_parquet("kept/episodes").explode(["state", "action"])
    careful = moves[(moves.type == "careful") & (moves.seat == "player_1")]
    assert careful[careful.state == "2b"].action.unique().tolist() == ["Bet"]
    assert len(careful) == sum(result.types["careful"].actions["player_1"].values())
    assert result.types["careful"].moves_kept["player_0"] == (10, 12)
    assert "moves kept" in (here / "kept" / "report.html").read_text()


def test_evolution_and_sweeps_work_on_a_tree():
    scenario = rbr.Scenario(KUHN, TYPES[:2], episodes=50)
    assert rbr.evolve(scenario).final["all"]["careful"] > 0.99
    ladder = rbr.Scenario(KUHN, [TYPES[0], rbr.AgentType("one", "depth:1")])
    rows = rbr.sweep(ladder, {"dominance": ["pure", "weak"]}, of="tournament").to_frame()
    pure, weak = rows[(rows.type == "one") & (rows.opponents == "random")].mean_payoff
    assert 0 < pure < weak


def test_an_agent_revises_when_a_move_surprises_it():
    agent = rbr.RBRAgent("ultimatum", "proposer", "common", revision="truncate")
    assert not agent.observe({"responder": {"offer 0": "reject"}})
    assert agent.rationalisable == {"start": ("0", "1")}
    assert agent.observe({"proposer": {"start": "1"}, "responder": {"offer 1": "reject"}})
    assert len(agent.rationalisable["start"]) == 10
    types = [rbr.AgentType("learner", "common", revision="truncate"), TYPES[0]]
    rates = rbr.run(rbr.Scenario("ultimatum", types, rounds=12, episodes=400)).types["learner"]
    assert rates.learning.surprised[0] > 3 * rates.learning.surprised[-1]


def test_your_own_agent_and_rule_are_told_the_state():
    class Proud:
        def __init__(self, game, seat, rng):
            pass

        def act(self, state):
            return "accept" if int(state.split()[1]) >= 5 else "reject"

    def generous(choice):
        assert choice.state == "start"
        return choice.options[-1]

    types = [
        rbr.AgentType("proud", agent=Proud, seats=["responder"]),
        rbr.AgentType("generous", "depth:1", rule=generous, seats=["proposer"]),
    ]
    assert rbr.run(rbr.Scenario("ultimatum", types, episodes=20)).types["proud"].mean_payoff == 9


@pytest.mark.slow
@pytest.mark.parametrize("game", ["openspiel:tic_tac_toe", "pettingzoo:classic/tictactoe-v3"])
def test_look_ahead_plays_in_a_run_and_on_workers(here, game):
    types = [TYPES[0], rbr.AgentType("two", "depth:2")]
    scenario = rbr.Scenario(game, types, episodes=32, horizon=2)
    result = rbr.run(scenario, out="kept", workers=2)
    assert result.types["two"].mean_payoff > 0.2
    assert rbr.run("kept/scenario.json").types == result.types
    assert pd.read_parquet("kept/episodes").action.map(len).between(2, 5).all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rbr.solve("centipede", dominance="mixed"), "no meaning on a tree"),
        (lambda: rbr.load_game("centipede").payoffs(0), "normal:NAME"),
        (lambda: rbr.RBRAgent("centipede", 0).act(), "give its name"),
        (lambda: rbr.Scenario("centipede", [rbr.AgentType("q", strategy="quantal")]), "no meaning"),
        (lambda: rbr.Scenario("signalling", TYPES[:1], horizon=2), "needs perfect information"),
        (lambda: rbr.load_game("openspiel:chess"), "limit is 5,000,000 nodes.*horizon=2"),
        (lambda: rbr.load_game("normal:openspiel:leduc_poker"), "normal form is too large"),
        (
            lambda: rbr.run(rbr.Scenario("openspiel:go", TYPES[1:2], horizon=4)),
            "the largest that fits is horizon=2",
        ),
    ],
)
def test_what_has_no_meaning_or_does_not_fit_says_so(make, message):
    with pytest.raises(rbr.RBRError, match=message):
        make()
