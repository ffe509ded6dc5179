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


def simulated(seed, subjects=150, slips=0.1):
    rng, rows = np.random.default_rng(seed), []
    kinds = rng.choice(len(TRUTH), subjects, p=list(TRUTH.values()))
    for name in ("guess(players=2,high=30)", "cournot(high=30)", "bertrand", "guess(high=20)"):
        game = rbr.load_game(name)
        plays = [rbr.RBRAgent(game, 0, beliefs, rule=rule).probabilities for beliefs, rule in TRUTH]
        for subject, kind in enumerate(kinds):
            chances = (1 - slips) * plays[kind] + slips / game.shape[0]
            rows += [(subject, name, a) for a in rng.choice(game.actions["player_0"], 4, p=chances)]
    return pd.DataFrame(rows, columns=["subject", "game", "action"])


def test_a_simulated_population_is_recovered_with_intervals_that_cover():
    covered = []
    for seed in range(6):
        found = rbr.infer(simulated(seed), rules=True, resamples=100)
        assert found.error_rate == pytest.approx(0.1, abs=0.04)
        for (beliefs, _), share in TRUTH.items():
            assert found.shares[beliefs].share == pytest.approx(share, abs=0.13)
            covered.append(found.shares[beliefs].ci95[0] <= share <= found.shares[beliefs].ci95[1])
        assert {own.beliefs for own in found.types[:4]} >= {beliefs for beliefs, _ in TRUTH}
        assert found.rules["maximin"].share == pytest.approx(0.25, abs=0.13)
    assert sum(covered) >= 15


def test_the_command_writes_a_short_scenario_that_plays_as_the_subjects_did(cli, here):
    (choices := simulated(0)).to_csv("c.csv", index=False)
    found = cli(
        "infer", "c.csv", "--rules", "--scenario", "s.toml", "--plot", "p.png", "--json"
    ).json
    assert set(found["held_out"]) == MODELS
    assert max(own["lead"] for own in found["held_out"].values()) == 0
    assert {"beliefs", "rule", "precision", "posterior"} == set(found["subjects"]["0"]["type"])
    scenario = rbr.load_scenario("s.toml")
    assert len(scenario.population) <= 15
    counts = Counter()
    for own in rbr.run(scenario).types.values():
        counts.update(own.actions["player_0"])
    mean = np.average(list(map(int, counts)), weights=list(counts.values()))
    observed = choices[choices.game == choices.game[0]].action.astype(int).mean()
    assert mean == pytest.approx(observed, abs=0.6)
    assert (here / "p.png").stat().st_size


@pytest.mark.parametrize("rules", [False, True])
def test_moves_on_a_tree_are_read_by_state(rules):
    rows = [
        ("ann", "start", "1"),
        ("ann", "offer 3", "accept"),
        ("bo", "offer 3", "reject"),
        ("cy", "start", "5"),
    ]
    choices = pd.DataFrame(rows, columns=["subject", "state", "action"])
    found = rbr.infer(choices, game="ultimatum", rules=rules, resamples=20)
    assert [own.max_depth for own in found.subjects.values()] == [None, 0, 1]
    assert found.dominance == "weak"


@pytest.mark.parametrize(
    ("name", "least"), [("costa-gomes-2008", -1610), ("costa-gomes-crawford-2006", -6230)]
)
def test_people_are_predicted_better_than_by_any_baseline(shared_data, name, least):
    scores = rbr.infer(shared_data / name / "choices.csv", rules=True, resamples=20).held_out
    assert scores["beliefs"]["log_likelihood"] > least
    assert max(own["lead"] for own in scores.values()) == 0
