"""Transcripts and sweep rows in their newest formats, as they were first written."""

import shutil
from pathlib import Path

import pytest

import rbr_agents as rbr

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
