"""The baselines, the slips that they share with our model, and the held-out scores."""

import numpy as np
import pandas as pd
import pytest

import rbr_agents as rbr
from rbr_agents.inference.choices import read_choices
from rbr_agents.inference.observations import Observations
from rbr_agents.inference.predictions import Predictor
from rbr_agents.inference.rivals import quantal_baselines
from rbr_agents.inference.slips import Frequencies, SlipKinds, round_numbers
from rbr_agents.inference.stacks import Tables
from rbr_agents.inference.standard_types import equilibrium, standard_types

GAMES = ["guess(players=2,high=4)", "guess(players=2,high=12)"]
QUANTAL = ["beliefs", "types", "quantal level-k", "quantal cognitive hierarchy"]


def random_choices(subjects=8):
    rng = np.random.default_rng(0)
    rows = [
        (subject, game, action)
        for subject in range(subjects)
        for game in GAMES
        for action in rng.integers(1, 5, rng.integers(1, 4))
    ]
    return pd.DataFrame(rows, columns=["subject", "game", "action"])


@pytest.mark.parametrize("in_training", [True, False])
def test_frequencies_count_only_the_other_subjects_in_training(in_training):
    choices = random_choices()
    frequencies = Frequencies(Observations(read_choices(choices)))
    weights = np.array([1.0] * 5 + [0.0] * 3)
    scores = frequencies.counts @ np.log(frequencies.chances(weights, in_training=in_training))
    for subject in np.flatnonzero(weights == in_training):
        others = choices[(choices.subject < 5) & (choices.subject != subject)]
        expected = 0
        for _, game, action in choices[choices.subject == subject].to_numpy():
            made = others[others.game == game].action.tolist()
            uniform = 1 / rbr.load_game(game).shape[0]
            expected += np.log((made.count(action) + uniform) / (len(made) + 1))
        assert scores[subject] == pytest.approx(expected)


def test_a_held_out_subject_has_no_bearing_on_the_score_of_another():
    def scores(choices):
        predictor = Predictor(Observations(read_choices(choices)))
        models = quantal_baselines(predictor, SlipKinds(predictor), standard_types(predictor))
        return np.array([model(np.array([1.0] * 6 + [0.0] * 2)) for model in models.values()])

    choices = random_choices()
    before = scores(choices)
    choices.loc[choices.subject == 7, "action"] = 4
    after = scores(choices)
    assert after[:, 6] == pytest.approx(before[:, 6])
    assert not np.isclose(after[:, 7], before[:, 7]).any()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Most choices count as slips")
def test_every_quantal_model_learns_a_custom_that_no_type_has():
    choices = pd.DataFrame({"subject": range(30), "action": 19})
    found = rbr.infer(choices, game="guess(players=2,high=20)", rules=True, resamples=20)
    for name in [*QUANTAL, "frequencies"]:
        assert found.held_out[name]["log_likelihood"] > 30 * np.log(0.8)
    assert found.held_out["level-k"]["log_likelihood"] < 30 * np.log(0.06)


def test_a_slip_to_a_round_number_prefers_the_rounder():
    chances = round_numbers(tuple(map(str, range(101))))
    assert chances.sum() == pytest.approx(1)
    assert chances[50] > chances[20] > chances[25] > chances[26] == 0


@pytest.mark.parametrize("labels", [("up", "10"), ("0",), ("1", "2", "3"), ("nan", "inf", "5")])
def test_without_round_numbers_that_slip_is_uniform(labels):
    assert round_numbers(labels) == pytest.approx(1 / len(labels))


def test_the_equilibrium_player_finds_a_pure_and_a_mixed_equilibrium():
    dilemma = [[[3, 0], [5, 1]], [[3, 5], [0, 1]]]
    pennies = [[[3, -1], [-1, 1]], [[-3, 1], [1, -1]]]
    stack = Tables([rbr.Game.from_utilities(tables) for tables in (dilemma, pennies)])
    for play in equilibrium(stack):
        assert play[0, 0].tolist() == [0, 1]
        assert play[1, 0] == pytest.approx([1 / 3, 2 / 3], abs=0.08)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "least"), [("stahl-wilson-1995", -465), ("costa-gomes-crawford-2006", -4800)]
)
@pytest.mark.filterwarnings("ignore:Most choices count as slips")
def test_no_baseline_predicts_people_clearly_better(shared_data, name, least):
    scores = rbr.infer(shared_data / name / "choices.csv", rules=True, resamples=20).held_out
    assert scores["beliefs"]["log_likelihood"] > least
    for score in scores.values():
        assert score["lead"] <= 2 * score["standard_error"]
