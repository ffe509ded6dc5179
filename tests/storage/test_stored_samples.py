"""Transcripts and sweep rows in their newest formats, as they were first written."""

import shutil
from pathlib import Path

import pytest

import rbr_agents as rbr
from rbr_openspiel import RBRBot

TESTS = Path(__file__).parents[1]


def test_a_probe_transcript_of_format_3_is_used_whole(here):
    shutil.copy(TESTS / "probing/format-3/probe.jsonl", "t.jsonl")
    keys = {"transcript": "t.jsonl", "resume": True, "same_subject": True}
    found = rbr.probe(pytest.fail, ["a", "b"], "a", 1, risk=0.05, **keys)
    assert (found.order, found.questions) == (1, 5)


def test_a_score_transcript_of_format_2_goes_on_to_more_episodes(here):
    shutil.copy(TESTS / "scoring/format-2/score.jsonl", "t.jsonl")
    stored = Path("t.jsonl").read_text()
    subject = rbr.AgentType("uniform", "irrational")
    keys = {"tasks": ["ultimatum"], "episodes": 9}
    assert rbr.score(subject, **keys, transcript="t.jsonl", resume=True) == rbr.score(
        subject, **keys
    )
    assert Path("t.jsonl").read_text().startswith(stored)


def test_sweep_rows_of_format_2_are_used_whole(here, monkeypatch):
    vary = {"seed": [0, 1], "episodes": [100]}
    played = rbr.sweep("guessing-depths", vary)
    shutil.copy(TESTS / "cli/format-2/table.csv.rows.jsonl", here)
    monkeypatch.setattr("rbr_agents.sweeps.sweeping.play", pytest.fail)
    resumed = rbr.sweep("guessing-depths", vary, out="table.csv", resume=True)
    assert resumed.table == played.table


@pytest.mark.filterwarnings("ignore:the stored work is from another")
def test_work_that_names_our_own_bot_resumes_after_its_module_has_moved(here, no_report):
    shutil.copytree(TESTS / "storage/our-bot", here, dirs_exist_ok=True)
    with pytest.warns(rbr.RBRWarning, match="text of our own RBRBot"):
        result = rbr.run("bot/scenario.json", out="bot", resume=True)
    assert result.types["b"].mean_payoff == pytest.approx(-1 / 3)

    players = {"k": RBRBot, "r": "random"}
    keys = {"episodes": 64, "bounds": (-10, 10), "out": "bote.json", "resume": True}
    with pytest.warns(rbr.RBRWarning, match="text of our own RBRBot"):
        game = rbr.empirical_game("openspiel:matrix_pd", players, **keys)
    assert game.payoffs(0).tolist() == [[1, 5.5], [0.5, 3]]
    assert "rbr_openspiel.bot:RBRBot" in Path("bote.json").read_text()


@pytest.mark.filterwarnings("ignore:the stored work is from another")
def test_a_released_sweep_that_names_our_own_players_resumes(here, monkeypatch):
    shutil.copy(TESTS / "storage/our-bot/rounds.csv.rows.jsonl", here)
    types = [
        rbr.AgentType("b", agent="rbr_openspiel.bot:RBRBot", framework="openspiel"),
        rbr.AgentType("c", agent="rbr_pettingzoo:RBRPolicy", framework="pettingzoo"),
    ]
    scenario = rbr.Scenario("guess(players=2,high=5)", types, episodes=20)
    keys = {"out": "rounds.csv", "resume": True}
    with pytest.raises(rbr.RBRError, match="the scenario has changed"):
        rbr.sweep(scenario.replace(episodes=21), {"rounds": [1, 2]}, **keys)

    monkeypatch.setattr("rbr_agents.sweeps.sweeping.play", pytest.fail)
    resumed = rbr.sweep(scenario, {"rounds": [1, 2]}, **keys)
    assert [row["plays"] for row in resumed.table] == [20, 20, 40, 40]
