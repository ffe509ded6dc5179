"""The shares by beliefs, on populations whose beliefs are known."""

import pandas as pd
import pytest

import rbr_agents as rbr
from rbr_agents.inference.doubts import Doubt
from simulated_people import ring, simulated_choices

SEATS = ["a", "b", "c"]


def share_of(found, name):
    """The sum over the groups that have this candidate."""
    return sum(group.share for group in found.shares.values() if name in group.candidates)


def true_shares(choices):
    return choices["true beliefs"].value_counts(normalize=True).to_dict()


@pytest.mark.slow
def test_beliefs_and_rules_are_recovered_with_intervals_that_cover():
    truth = {
        ("depth:0", "uniform"): 0.15,
        ("depth:1", "uniform"): 0.25,
        ("depth:2", "anticipate(precision=48)"): 0.35,
        ("depth:3", "maximin(precision=192)"): 0.25,
    }
    choices = simulated_choices(truth, ["guess(players=2,high=30)", "cournot(high=30)"])
    found = rbr.infer(choices, rules=True, resamples=100)
    assert found.error_rate == pytest.approx(0.1, abs=0.04)
    for name, share in true_shares(choices).items():
        low, high = found.shares[name].ci95
        assert low <= share <= high
        assert found.shares[name].share == pytest.approx(share, abs=0.06)
    assert found.rules["maximin"].share == pytest.approx(true_shares(choices)["depth:3"], abs=0.1)


@pytest.mark.slow
def test_whoever_takes_a_dominant_action_is_not_counted_as_irrational():
    truth = {
        ("depth:0", "uniform"): 0.15,
        ("depth:1", "maximin"): 0.35,
        ("depth:2", "best_response"): 0.2,
        ("common", "uniform"): 0.3,
    }
    choices = simulated_choices(truth, [ring()], repeats=6)
    found = rbr.infer(choices, rules=True, resamples=20)
    for name, share in true_shares(choices).items():
        assert share_of(found, name) == pytest.approx(share, abs=0.05)
    kinds = [kind for fitted in found.types for kind in (fitted, *fitted.alike)]
    assert {kind.rule for kind in kinds if kind.beliefs == "depth:0"} == {"uniform"}


@pytest.mark.slow
@pytest.mark.parametrize("rules", [False, True])
def test_the_default_candidates_find_people_who_doubt_one_seat(rules, here):
    truth = {("depth:1", "uniform"): 0.3, ("figure-1c", "uniform"): 0.4, ("common", "uniform"): 0.3}
    choices = simulated_choices(truth, ["guess(high=20)"], subjects=80)
    found = rbr.infer(choices, rules=rules, resamples=20)
    expected = true_shares(choices)
    doubting = share_of(found, "common doubting player_2")
    assert doubting == pytest.approx(expected["figure-1c"], abs=0.06)
    assert share_of(found, "common") == pytest.approx(expected["common"], abs=0.08)

    found.save_scenario("people.toml")
    assert any("doubting" in kind.name for kind in rbr.load_scenario("people.toml").population)


@pytest.mark.slow
def test_without_rules_doubts_that_explain_no_more_change_nothing(cli):
    truth = {("depth:1", "uniform"): 0.5, ("depth:3", "uniform"): 0.5}
    choices = simulated_choices(truth, ["guess(high=20)"], subjects=12, repeats=1)
    found = rbr.infer(choices, resamples=20)
    plain = [name for name in found.candidates if "doubting" not in name]
    without = rbr.infer(choices, plain, resamples=20)
    assert (found.shares, found.subjects) == (without.shares, without.subjects)

    choices.to_csv("choices.csv", index=False)
    assert "9 of the graphs that doubt a seat" in cli("infer", "choices.csv", "--resamples", 20).out


def test_without_rules_the_guesses_of_a_class_show_no_doubt():
    guesses = pd.DataFrame({"subject": range(200), "action": [7, 10] * 100})
    found = rbr.infer(guesses, game="guess(high=20)", resamples=20)
    assert not any("doubting" in name for name in found.candidates)


def test_common_belief_with_a_doubt_is_figure_1c():
    assert Doubt(None, 2).graph(SEATS).equivalent(rbr.load_beliefs("figure-1c"))


@pytest.mark.parametrize("depth", [2, 3])
@pytest.mark.parametrize("seat", range(3))
def test_a_depth_with_a_doubt_is_that_graph_cut_short(depth, seat):
    cut_short = Doubt(None, seat).graph(SEATS).truncated(depth)
    assert Doubt(depth, seat).graph(SEATS).equivalent(cut_short)


@pytest.mark.slow
def test_few_people_in_the_ring_game_are_irrational(shared_data):
    # Of the choices in the seat with a dominant action 11% miss it, as 2 in 3 random ones do.
    choices = shared_data / "ring-brocas-carrillo" / "choices.csv"
    found = rbr.infer(choices, rules=True, resamples=20)
    assert 0.05 < share_of(found, "depth:0") < 0.11 * 3 / 2
    for score in found.held_out.values():
        assert score["lead"] <= 2 * score["standard_error"]
