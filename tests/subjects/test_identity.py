"""A transcript belongs to one subject."""

import os
import shutil
import subprocess
import sys
from argparse import Namespace
from collections import deque
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rbr_agents as rbr
from rbr_agents.subjects.identity import identity_of

HELPED = "LIMIT = 1\ndef helper(): return LIMIT\ndef agent(question): return helper()"
CLASS = "class agent:\n  def __init__(self, game, seat, rng): pass\n  def act(self): return 1"


def defined(source, module="mine"):
    names = {"__name__": module}
    exec(source, names)
    return names["agent"]


def always(action):
    return lambda question: action


def flagged(**flags):
    parsed = Namespace(**flags)
    return lambda question: parsed.depth


def nth(place, question):
    return place


class Weighted:
    def __init__(self, weights):
        self.weights = weights
        self.calls = 0
        self.seen = []
        self.rng = np.random.default_rng()

    def __call__(self, question):
        self.calls += 1
        self.seen.append(question.id)
        if self.calls == 3:
            raise ConnectionError
        return int(np.argmax(self.weights))


def scored(subject, **options):
    return rbr.score(subject, tasks=["cournot"], episodes=4, transcript="t.jsonl", **options)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (defined(HELPED), defined(HELPED, "other")),
        (defined(HELPED), defined(HELPED.replace("LIMIT = 1", "LIMIT = 2"))),
        (defined(HELPED), defined(HELPED.replace("return LIMIT", "return LIMIT + 1"))),
        (defined(CLASS), defined(CLASS.replace("return 1", "return 2"))),
        (lambda question: 0, lambda question: 1),
        (always(0), always(1)),
        (always(deque([0])), always(deque([1]))),
        (always(pd.DataFrame({"bid": [0]})), always(pd.DataFrame({"bid": [1]}))),
        (flagged(depth=1), flagged(depth=2)),
        (cache(always(0)), cache(always(1))),
        (partial(nth, 0), partial(nth, 1)),
        (Weighted(np.eye(2)[0]).__call__, Weighted(np.eye(2)[1]).__call__),
        (Weighted([1, 0]), Weighted([0, 1])),
        (partial(rbr.RBRAgent, beliefs="depth:1"), partial(rbr.RBRAgent, beliefs="depth:2")),
        (rbr.AgentType("t", strategy={"1": 1}), rbr.AgentType("t", strategy={"2": 1})),
        tuple(rbr.AgentType("t", rbr.load_beliefs(f"depth:{k}", ["a", "b"])) for k in (1, 2)),
        ("python a.py --depth 1", "python a.py --depth 2"),
    ],
)
def test_subjects_of_one_name_differ_by_module_code_and_settings(first, second):
    assert identity_of(first, None) != identity_of(second, None)


def test_a_flag_that_the_subject_does_not_name_is_no_part_of_it():
    first, second = (flagged(depth=1, resume=resume) for resume in (False, True))
    assert identity_of(first, None) == identity_of(second, None)


def test_comments_layout_and_other_code_do_not_change_a_subject():
    reworded = f"# A note.\n\nOTHER = 5\n{HELPED}".replace("(): return", "():\n    return")
    assert identity_of(defined(HELPED), None) == identity_of(defined(reworded), None)


@pytest.mark.slow
def test_a_digest_is_the_same_in_every_process():
    code = (
        "from rbr_agents.subjects.identity import identity_of\n"
        "WORDS = {'a', 'b', 'c', object()}\n"
        "print(identity_of(lambda q: q.seat in {'x', 'y', 'z'} or WORDS, None))"
    )
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    }
    assert len(printed) == 1


def test_what_a_subject_remembers_as_it_plays_does_not_make_it_another(here):
    subject = Weighted([0, 1])
    with pytest.raises(rbr.RBRError, match="Answers kept: 2"):
        scored(subject)
    scored(subject, resume=True)
    assert subject.seen == [1, 2, 3, 3, 4]


@pytest.mark.parametrize("clock", ["time", "perf_counter"])
def test_the_time_at_which_a_subject_began_is_no_part_of_it_but_its_limit_is(clock):
    source = "START = {}\nLIMIT = {}\n" + f"def agent(q): return time.{clock}() - START > LIMIT"
    first, later, slower = (
        identity_of(defined(source.format(start, limit)), None)
        for start, limit in [(17.123456, 0.5), (99.654321, 0.5), (17.123456, 1.5)]
    )
    assert first == later != slower


def test_another_subject_is_refused_unless_the_user_vouches_for_it(here):
    whole = scored(always(0))
    with pytest.raises(rbr.RBRError, match=r"another subject.*same_subject=True"):
        scored(always(1), resume=True)
    assert scored(always(1), resume=True, same_subject=True) == whole


def test_a_transcript_without_answers_belongs_to_nobody(here):
    with pytest.raises(rbr.RBRError, match="ZeroDivisionError"):
        scored(lambda question: 1 / 0)
    assert scored(always(9), resume=True).score == pytest.approx(1)


def test_a_command_is_told_by_its_words_and_its_script_and_its_key_is_not_stored(here):
    script = "import sys\nfor line in sys.stdin: print('I choose 9', flush=True)"
    Path("subject.py").write_text(script)
    command = [sys.executable, "subject.py", "--key", "sk-not-a-real-key"]
    assert scored(command) == scored(command, resume=True)
    assert "sk-not" not in Path("t.jsonl").read_text()
    Path("subject.py").write_text(script.replace("9", "8"))
    with pytest.raises(rbr.RBRError, match="another subject"):
        scored(command, resume=True)


def test_a_released_transcript_belongs_to_the_subject_that_extends_it(here):
    shutil.copy(Path(__file__).parents[1] / "probing/format-2/probe.jsonl", "t.jsonl")
    options = {"agents": ["a", "b"], "seat": "a", "depth": 1, "transcript": "t.jsonl"}
    with pytest.warns(rbr.RBRWarning, match="kept no digest"):
        rbr.probe(always(0), resume=True, **options)
    with pytest.raises(rbr.RBRError, match="another subject"):
        rbr.probe(always(1), resume=True, **options)
