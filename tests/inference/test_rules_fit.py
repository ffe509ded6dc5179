"""`infer(rules=True)`."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import rbr_agents as rbr
from generators import generators, random_graph
from rbr_agents.choice_rules.named import RULES
from rbr_agents.inference.stacks import OneGame, Tables
from simulated_people import simulated_choices

MODELS = {
    "beliefs",
    "level-k",
    "cognitive hierarchy",
    "quantal level-k",
    "quantal cognitive hierarchy",
    "types",
    "frequencies",
    "uniform",
}
GAMES = ["guess(players=2,high=30)", "cournot(high=30)"]
TRUTH = {
    ("depth:1", "uniform"): 0.3,
    ("depth:2", "anticipate(precision=48)"): 0.45,
    ("depth:3", "maximin(precision=192)"): 0.25,
}


@settings(max_examples=40)
@given(generators)
def test_stacked_games_choose_as_single_ones_do(rng):
    seats = int(rng.integers(1, 4))
    graph, shape = random_graph(rng, seats, most_nodes=5)[0].minimised(), rng.integers(2, 4, seats)
    games = [
        rbr.Game.from_utilities(rng.integers(0, 9, (seats, *shape)), agents=graph.agents)
        for _ in "ab"
    ]
    solutions, precisions = [rbr.solve(game, graph) for game in games], np.array([2.0, np.inf])
    for rule in RULES:
        together = Tables(games).chosen(solutions, rule, precisions)
        alone = OneGame(games[1:]).chosen(solutions[1:], rule, precisions)
        for ours, theirs in zip(together, alone, strict=True):
            assert np.allclose(ours[1], theirs[0], atol=1e-6)


@pytest.mark.slow
def test_the_command_writes_a_short_scenario_that_plays_as_the_subjects_did(cli, here):
    choices = simulated_choices(TRUTH, GAMES)
    choices.to_csv("c.csv", index=False)
    found = cli(
        "infer", "c.csv", "--rules", "--scenario", "s.toml", "--plot", "p.png", "--json"
    ).json
    assert set(found["held_out"]) == MODELS
    assert max(score["lead"] for score in found["held_out"].values()) == 0
    assert {"beliefs", "rule", "precision", "posterior"} == set(found["subjects"]["0"]["type"])
    scenario = rbr.load_scenario("s.toml")
    assert len(scenario.population) <= 17
    counts = Counter()
    for played in rbr.run(scenario).types.values():
        counts.update(played.actions["player_0"])
    mean = np.average(list(map(int, counts)), weights=list(counts.values()))
    observed = choices[choices.game == GAMES[0]].action.astype(int).mean()
    assert mean == pytest.approx(observed, abs=0.6)
    assert (here / "p.png").stat().st_size


@pytest.mark.slow
@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.filterwarnings("ignore:Most choices count as slips")
def test_moves_on_a_tree_are_read_by_state(rules):
    rows = [
        ("ann", "start", "1"),
        ("ann", "offer 3", "accept"),
        ("bo", "offer 3", "reject"),
        ("cy", "start", "5"),
    ]
    choices = pd.DataFrame(rows, columns=["subject", "state", "action"])
    found = rbr.infer(choices, game="ultimatum", rules=rules, resamples=20)
    assert [subject.max_depth for subject in found.subjects.values()] == [None, 0, 1]
    assert found.dominance == "weak"


@pytest.mark.slow
def test_slips_that_outweigh_the_types_or_that_a_scenario_cannot_hold_are_reported(cli, here):
    pd.DataFrame({"subject": range(12), "action": 9}).to_csv("c.csv", index=False)
    game = "guess(players=2,high=9)"
    assert "Most choices count as slips" in cli("infer", "c.csv", "--game", game, "--rules").out
    with pytest.warns(rbr.RBRWarning, match="mean little"):
        found = rbr.infer("c.csv", game=game, rules=True, resamples=20)
    with pytest.warns(rbr.RBRWarning, match="slips to frequencies"):
        found.save_scenario("s.toml", "binary")
