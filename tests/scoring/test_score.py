"""`score`, and its suite."""

import hashlib
import json
import os
import runpy
import shlex
import shutil
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import rbr_agents as rbr
from rbr_openspiel import RBRBot
from rbr_pettingzoo import RBRPolicy

UNIFORM = rbr.AgentType("uniform", "irrational")
SOME = ["guess-rounds", "guess-sceptics", "centipede-shallow", "signalling"]
SUBJECT = """
import json, sys
import rbr_agents as rbr
for count, line in enumerate(sys.stdin):
    if count == int(sys.argv[1]):
        sys.exit(1)
    question = json.loads(line)
    kept = rbr.solve(question["game"], "depth:2").rationalisable[question["seat"]]
    action = (kept[question["state"]] if question["state"] else kept)[-1]
    print(json.dumps({"id": question["id"], "action": f"I choose {action}."}), flush=True)
"""


@pytest.mark.slow
def test_version_1_never_changes():
    digest = hashlib.sha256()

    def subject(question):
        digest.update(json.dumps(question.to_dict()).encode())
        return 0

    result = rbr.score(subject, episodes=4, timeout=None)
    for own in result.tasks.values():
        digest.update(f"{own.score:z.6f} {own.uniform:z.6f} {own.best:z.6f}".encode())
    assert (len(result.tasks), digest.hexdigest()[:16]) == (15, "a7c4ec362b2526fc")


@pytest.mark.slow
def test_uniform_play_scores_0_with_intervals_that_cover():
    results = [rbr.score(UNIFORM, episodes=60, seed=seed) for seed in range(8)]
    ends = [own.ci95 for result in results for own in result.tasks.values()]
    assert np.mean([low <= 0 <= high for low, high in ends]) > 0.88
    assert np.mean([result.score for result in results]) == pytest.approx(0, abs=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("name", rbr.suite())
def test_the_mean_payoff_is_what_a_run_pays_and_beliefs_change_it(name):
    task, scores = rbr.suite()[name], []
    ours = rbr.AgentType("ours", "depth:2", seats=[task.seat])
    partners = [replace(kind, seats=task.seats) for kind in task.population]
    ran = rbr.run(rbr.Scenario(task.game, [ours, *partners], episodes=40_000)).types["ours"]
    own = rbr.score(ours, tasks=[name], episodes=600).tasks[name]
    assert own.mean_payoff == pytest.approx(ran.mean_payoff, abs=0.12 * (own.best - own.uniform))
    for beliefs in ("depth:1", "depth:2", "depth:3", "common"):
        kind = rbr.AgentType("ours", beliefs, rule="anticipate", dominance="weak")
        scores.append(rbr.score(kind, tasks=[name], episodes=24).score)
    assert np.ptp(scores) > 0.03


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "beliefs"),
    [
        ("cournot", "depth:2"),
        ("ultimatum", "depth:2"),
        ("signalling", "depth:2"),
        ("guess-sceptics", "figure-1c"),
    ],
)
def test_the_best_response_to_the_true_type_scores_1(name, beliefs):
    result = rbr.score(rbr.AgentType("ours", beliefs, rule="best_response"), tasks=[name])
    assert result.score == pytest.approx(1)
    assert result.tasks[name].mean_payoff == pytest.approx(result.tasks[name].best)


def test_reading_a_partner_pays_over_several_rounds():
    class Reader:
        def __init__(self, game, seat, rng):
            self.table, self.seen = game.payoffs(seat), 5

        def act(self):
            return int(self.table[:, self.seen].argmax())

        def observe(self, actions):
            self.seen = actions[1]

    for name in ("guess-rounds", "travellers-rounds"):
        score = partial(rbr.score, tasks=[name], episodes=6, transcript=os.devnull)
        labels = rbr.suite()[name].game.actions["player_0"]
        steady = [score(rbr.AgentType("steady", strategy={label: 1})).score for label in labels]
        assert 1 - score(Reader).score < (1 - max(steady)) / 2


@pytest.mark.parametrize(
    ("framework", "player"),
    [("openspiel", RBRBot), ("pettingzoo", RBRPolicy), (None, rbr.RBRAgent)],
)
def test_one_agent_scores_the_same_in_every_framework(framework, player):
    if player is RBRBot:

        def player(game, seat, **settings):
            return RBRBot(game, seat, tree=game.get_type().short_name == "rbr_tree", **settings)

    settings = {"beliefs": "common", "rule": "anticipate", "revision": "truncate"}
    tasks = ["guess-rounds", "centipede-deep", "ultimatum"]
    ours = rbr.score(rbr.AgentType("ours", **settings), tasks=tasks, episodes=6)
    theirs = rbr.score(partial(player, **settings), framework=framework, tasks=tasks, episodes=6)
    assert theirs.tasks == ours.tasks


@pytest.mark.slow
def test_openspiels_own_players_are_scored():
    subjects = runpy.run_path(Path(__file__).parents[2] / "examples" / "openspiel_subjects.py")
    uniform, cfr = (
        rbr.score(subjects[name], framework="openspiel", tasks=["guess-deep", "ultimatum"])
        for name in ("uniform", "cfr")
    )
    assert abs(uniform.score) < 0.2 < 0.7 < cfr.score


def scored(cli, answers, *more):
    Path("subject.py").write_text(SUBJECT)
    command = shlex.join([sys.executable, "subject.py", str(answers)])
    tasks = [word for name in SOME for word in ("--task", name)]
    return cli("score", "--command", command, *tasks, "--episodes", 6, *more)


@pytest.mark.slow
def test_a_command_resumes_within_an_episode_to_the_same_result(cli):
    whole = scored(cli, -1, "--json", "--plot", "scores.png", "--transcript", "whole.jsonl").json
    assert set(whole["tasks"]["signalling"]) >= {"score", "ci95", "mean_payoff", "uniform", "best"}
    assert "Answers kept: 13" in scored(cli, 13, "--transcript", "t.jsonl").err
    assert "another seed" in scored(cli, -1, "--transcript", "t.jsonl", "--resume", "--seed", 1).err
    resume = "--transcript", "t.jsonl", "--resume"
    assert "another subject" in scored(cli, -1, *resume).err
    again = scored(cli, -1, *resume, "--same-subject", "--json", "--concurrency", 2)
    assert again.json == whole
    assert len(Path("t.jsonl").read_text()) == len(Path("whole.jsonl").read_text())
    assert Path("scores.png").stat().st_size


@pytest.mark.filterwarnings("ignore:.*kept no digest")
def test_a_stored_transcript_is_used_whole_and_goes_on_to_more_episodes(here):
    shutil.copy(Path(__file__).parent / "format-1" / "score.jsonl", "t.jsonl")
    stored, tasks = Path("t.jsonl").read_text(), ["guess-rounds", "ultimatum"]
    resumed = rbr.score(UNIFORM, tasks=tasks, episodes=9, transcript="t.jsonl", resume=True)
    assert resumed == rbr.score(UNIFORM, tasks=tasks, episodes=9)
    assert Path("t.jsonl").read_text().startswith(stored)
    assert len(Path("t.jsonl").read_text().splitlines()) == 19


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "exactly one of --model, --command, --agent"),
        (["--beliefs", "common", "--task", "cournt"], 'did you mean "cournot"'),
        (["--beliefs", "common", "--suite", 4], "version"),
        (["--agent", "rbr_openspiel:RBRBot"], "--framework"),
        (["--agent", "mine:Broken"], "mine.py, line 3"),
        (["--strategy", "uniform", "--base-url", "http://127.0.0.1"], "go with --model"),
    ],
)
def test_a_mistake_is_named(cli, arguments, message):
    Path("mine.py").write_text("class Broken:\n  def __init__(self, game, seat, rng):\n    1 / 0\n")
    ran = cli("score", *arguments)
    sys.modules.pop("mine", None)
    assert (ran.code, message in ran.err) == (2, True), ran.err
