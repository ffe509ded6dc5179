"""The rule `hindsight`, and the history that users' own rules are shown."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rbr_agents as rbr
from generators import generators, random_game
from rbr_agents import AgentType, RBRError, Scenario


def best_in_hindsight(game, seat, options, rounds):
    """The definition: the options with the greatest total against the others' past actions."""
    paid = game.payoffs(seat)
    totals = {
        option: sum(paid[(*seen[:seat], option, *seen[seat + 1 :])] for seen in rounds)
        for option in options
    }
    return {option for option in options if totals[option] >= max(totals.values()) - 1e-9}


@settings(max_examples=30)
@given(generators, st.integers(2, 3), st.integers(1, 3), st.sampled_from(["none", "adapt"]))
def test_hindsight_plays_the_best_rationalisable_reply_to_its_last_rounds(
    rng, agents, memory, revision
):
    game = random_game(rng, agents, "utility")[0]
    agent = rbr.RBRAgent(game, 1, "depth:2", rule=f"hindsight(memory={memory})", revision=revision)
    rounds = []
    for _ in range(5):
        best = best_in_hindsight(game, 1, agent.solution.indices(1).tolist(), rounds[-memory:])
        expected = [(action in best) / len(best) for action in range(game.shape[1])]
        assert agent.probabilities == pytest.approx(expected)
        assert agent.act() in best
        rounds.append([int(rng.integers(size)) for size in game.shape])
        agent.observe(rounds[-1])


def test_hindsight_never_plays_what_its_graph_rules_out():
    agent = rbr.RBRAgent("guess(players=2,high=100)", 0, "depth:2", rule="hindsight(precision=9)")
    agent.observe({"player_1": "100"})
    assert agent.probabilities.argmax() + 1 == 45 == np.count_nonzero(agent.probabilities)


@pytest.mark.slow
def test_a_run_looks_back_as_agents_do(here, no_report):
    keys = {"rule": "hindsight(memory=2)", "revision": "adapt(memory=1)"}
    types = [AgentType("looks", "depth:1", **keys), AgentType("wild", "irrational")]
    scenario = Scenario("guess(players=3,high=20)", types, episodes=10, rounds=5)
    rbr.run(scenario, out="run")
    for _, plays in pd.read_parquet("run/episodes").groupby("episode"):
        for seat in plays[plays.type == "looks"].seat.unique():
            agent = rbr.RBRAgent(scenario.game, seat, "depth:1", **keys)
            for _, rows in plays.groupby("round"):
                seen = dict(zip(rows.seat, rows.action, strict=True))
                assert agent.probabilities[int(seen[seat]) - 1] > 0
                agent.observe(seen)


@pytest.mark.filterwarnings("ignore:episodes is raised")
def test_a_tournament_plays_the_rounds_in_which_hindsight_learns():
    types = [
        AgentType("looks", "common", rule="hindsight"),
        AgentType("stag", strategy={"stag": 1}),
    ]
    assert not rbr.tournament(Scenario("stag_hunt", types, rounds=5, episodes=400)).exact


def test_among_encounters_hindsight_learns_in_whichever_seat_and_resumes(here, no_report):
    types = [
        AgentType("looks", "depth:1", rule="hindsight(memory=2)"),
        AgentType("fixed", strategy={"30": 1}, share=99),
    ]
    scenario = Scenario("guess(players=2,high=100)", types, individuals=100)
    whole = rbr.simulate(scenario, 6)
    assert whole.series["looks"]["mean_action"][1:] == [20] * 5
    rbr.simulate(scenario, 3, out="kept")
    assert rbr.simulate(scenario, 6, out="kept", resume=True) == whole


def test_a_users_rule_is_shown_the_rounds_that_the_agent_has_seen():
    shown = []

    def copy_cat(choice):
        shown.append(list(choice.history))
        return choice.history[-1]["player_1"] if choice.history else 0

    copy_cat.history_length = 2
    agent = rbr.RBRAgent("chicken", 0, rule=copy_cat)
    for seen in ([0, 0], {"player_1": 1}, [1, 1]):
        agent.observe(seen)
    assert agent.act() == 1
    agent.forget()
    assert agent.act() == 0
    assert shown == [[{"player_1": 1}, {"player_0": 1, "player_1": 1}], []]


@pytest.mark.parametrize("game", ["chicken", "centipede(moves=4)"])
def test_a_users_rule_has_its_history_in_runs(game):
    lengths = set()

    def counting(choice):
        lengths.add(len(choice.history))
        assert all(choice.seat in seen for seen in choice.history)
        return choice.options[-1]

    rbr.run(Scenario(game, [AgentType("mine", "irrational", rule=counting)], rounds=3, episodes=2))
    assert lengths == {0, 1, 2}


def test_a_users_rule_sees_its_own_plays_of_earlier_steps_in_its_present_seat():
    def one_more(choice):
        return max((seen[choice.seat] for seen in choice.history), default=-1) + 1

    types = [AgentType("mine", "irrational", rule=one_more), AgentType("high", strategy={"9": 1})]
    result = rbr.simulate(Scenario("guess(players=3)", types, individuals=12), 4)
    assert result.series["mine"]["mean_action"] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("game", "rule", "message"),
    [
        ("centipede", "hindsight", "no meaning on a tree"),
        ("managers", "hindsight", "hindsight"),
        ("chicken", "hindsight(memory=0)", "memory"),
        ("chicken", "maximin(memory=2)", "unknown parameter"),
    ],
)
def test_hindsight_is_refused_where_it_has_no_meaning(game, rule, message):
    with pytest.raises(RBRError, match=message):
        rbr.RBRAgent(game, 0, rule=rule)


def test_a_run_of_several_rounds_gives_the_mean_action_by_round():
    types = [AgentType("worker", "common", rule="hindsight(memory=1)")]
    result = rbr.run(Scenario("minimum_effort(players=14)", types, rounds=3, episodes=500))
    assert result.types["worker"].learning.mean_action == pytest.approx([4, 1.15, 1.12], abs=0.06)
    labelled = rbr.run(Scenario("chicken", types, rounds=2, episodes=5))
    assert labelled.types["worker"].learning.mean_action == ()
