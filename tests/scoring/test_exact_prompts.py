"""A prompt shows the payoffs by which the answer is scored."""

import shutil
from pathlib import Path

import pytest

import rbr_agents as rbr
from rbr_agents.games.trees.written import Chance, Decision
from rbr_agents.scoring.descriptions import is_rounded_form

SETTING = {"seat": 0, "against": "depth:1", "episodes": 2}


def game_paying(table):
    return rbr.Game.from_utilities([table, [[1, 0], [1, 0]]], actions=[["A", "B"], ["L", "R"]])


def first_prompt(game):
    prompts = []
    rbr.score(lambda question: prompts.append(question.prompt) or "A", game=game, **SETTING)
    return prompts[0]


@pytest.mark.parametrize(
    ("payoff", "text"),
    [
        (1000001, "1000001"),
        (10**12 + 1, "1000000000001"),
        ("1/3", "1/3"),
        ("-2.5", "-2.5"),
        (0.123456789, "0.123456789"),
        (0.1 + 0.2, "0.3"),
    ],
)
def test_a_prompt_shows_a_payoff_without_rounding(payoff, text):
    assert f" {text}, " in first_prompt(game_paying([[payoff, 7], [5, 5]]))


def test_a_prompt_shows_a_trees_chances_and_payoffs_without_rounding():
    choice = Decision("a", {"A": [1000001, 0], "B": ["2/3", 0]})
    root = Chance({"rare": ("1/3", [0, 0]), "usual": ("2/3", choice)})
    prompt = first_prompt(rbr.Tree(["a", "b"], root))
    assert all(text in prompt for text in ["(probability 1/3)", "a 1000001,", "a 2/3,"])


def test_a_transcript_whose_prompts_were_rounded_is_used_whole(here):
    shutil.copy(Path(__file__).parent / "format-2/rounded.jsonl", "t.jsonl")
    game = game_paying([[1000001, "1/3"], [1000004, 0]])
    keys = {"transcript": "t.jsonl", "resume": True, "same_subject": True}
    resumed = rbr.score(lambda question: pytest.fail("asked"), game=game, **SETTING, **keys)
    assert resumed.score == rbr.score(lambda question: "A", game=game, **SETTING).score


def test_a_prompt_with_other_numbers_or_words_is_no_rounded_form():
    assert is_rounded_form("a 1e+06, b 0.333", "a 1000001, b 1/3")
    assert not is_rounded_form("a 1e+06, b 0.333", "a 2000001, b 1/3")
    assert not is_rounded_form("a 1e+06, c 0.333", "a 1000001, b 1/3")
