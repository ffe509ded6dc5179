import json
import re
from functools import cache

import numpy as np
import pytest
from scipy import stats

import rbr_agents as rbr

SETTINGS = {
    "suite 1": {"tasks": ["guess-shallow", "guess-rounds", "centipede-deep"], "episodes": 12},
    "suite 2": {
        "suite": 2,
        "tasks": ["table-2-lacks", "table-2-holds", "tree-2-holds", "inferred-1-lacks"],
        "episodes": 6,
    },
    "suite 3": {"suite": 3, "tasks": ["depth-2"], "episodes": 12},
    "own table": {"game": "guess(players=2,high=9)", "rounds": 2, "episodes": 5},
    "own tree": {"game": "centipede", "episodes": 5},
}


@cache
def result(beliefs, setting="suite 3", **changes):
    return rbr.score(rbr.AgentType(beliefs, beliefs), **SETTINGS[setting] | changes)


@pytest.mark.parametrize("setting", SETTINGS)
def test_a_tasks_score_is_the_mean_of_its_questions(setting):
    scored = result("irrational", setting)
    frame = scored.to_frame(by="question").dropna(subset="score")
    tasks = {name: task.score for name, task in scored.tasks.items() if task.score is not None}
    assert frame.groupby("task").score.mean().to_dict() == pytest.approx(tasks)
    is_best = frame.action == frame.best_action
    assert 0 < is_best.sum() < len(frame)
    assert list(frame.score[is_best]) == pytest.approx([1] * is_best.sum())
    document = json.loads(json.dumps(scored.to_dict()))
    assert document["questions"] == [row._asdict() for row in scored.questions]


def test_each_round_that_a_subject_is_asked_about_has_a_row():
    answers = []

    def counting_up(question):
        answers.append(question.actions[len(answers)])
        return answers[-1]

    scored = rbr.score(counting_up, tasks=["guess-rounds"], episodes=6)
    frame = scored.to_frame(by="question")
    assert list(frame.action) == answers
    assert list(frame["round"]) == [0, 1, 2, 3, 4] * 6
    assert list(scored.to_frame().task) == ["guess-rounds"]
    with pytest.raises(rbr.RBRError, match='did you mean "question"'):
        scored.to_frame(by="questions")


def test_the_paired_interval_is_students_over_the_pairs_of_twins():
    results = {name: result(name) for name in ("irrational", "depth:3")}
    board = rbr.leaderboard(results)
    leader, other = board.to_frame().to_dict("records")
    assert leader["subject"] == max(results, key=lambda name: results[name].score)
    assert (leader["difference"], leader["difference_ci95_low"]) == (0, 0)
    by_pair = [
        np.reshape([row.score for row in results[name].questions], (-1, 2)).mean(axis=1)
        for name in (other["subject"], leader["subject"])
    ]
    expected = stats.ttest_rel(*by_pair).confidence_interval()
    assert (other["difference_ci95_low"], other["difference_ci95_high"]) == pytest.approx(expected)
    assert (other["ci95_low"], other["ci95_high"]) == results[other["subject"]].ci95


@pytest.mark.parametrize("setting", SETTINGS)
def test_against_a_perfect_leader_the_difference_is_as_uncertain_as_the_score(setting):
    scored = result("irrational", setting)
    perfect = scored.to_dict() | {"score": 1.0, "ci95": [1.0, 1.0]}
    perfect["questions"] = [
        row | {"score": None if row["score"] is None else 1.0} for row in perfect["questions"]
    ]
    board = rbr.leaderboard({"random": scored, "copy": scored, "perfect": perfect})
    assert list(board.subjects) == ["perfect", "random", "copy"]
    standing = board.subjects["random"]
    assert standing.difference == pytest.approx(scored.score - 1)
    # Suite 2's own interval also allows for the luck of the games' gaps.
    tolerance = 0.1 if setting == "suite 2" else 1e-9
    assert standing.difference_ci95[0] == pytest.approx(scored.ci95[0] - 1, abs=tolerance)
    twins = rbr.leaderboard({"random": scored, "copy": scored})
    assert twins.subjects["copy"].difference_ci95 == (0, 0)


@pytest.mark.parametrize(
    ("setting", "changes", "message"),
    [
        ("suite 3", {"seed": 1}, "their seeds are 0 and 1; score both with the same seed="),
        ("suite 3", {"episodes": 6}, "they played 12 and 6 episodes"),
        ("suite 3", {"tasks": ("depth-1", "depth-2")}, "only one has a score for .?depth-1"),
        ("suite 3", {"suite": 1, "tasks": ("cournot",)}, "suite 3 and the other suite 1"),
        ("own table", {"rounds": 3}, "their games, opponents or rules differ"),
    ],
)
def test_results_on_different_questions_are_refused(setting, changes, message):
    with pytest.raises(rbr.RBRError, match=f"did not answer the same questions: .*{message}"):
        rbr.leaderboard({"a": result("common", setting), "b": result("common", setting, **changes)})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"questions": None}, 'has no "questions".*score the subject again'),
        ({"score": 0.99}, "has been altered"),
        ({"score": None}, "payoffs but no score"),
        ({"seed": "x"}, "seed: expected a whole number"),
        ({"questions": [{}]}, r'questions\[0\]: the key "task" is missing'),
        ({"questions": [3]}, "expected a table of keys"),
    ],
)
def test_a_file_that_cannot_be_compared_is_refused_by_name(cli, here, change, message):
    (here / "a.json").write_text(json.dumps(result("common").to_dict()))
    (here / "b.json").write_text(json.dumps(result("common").to_dict() | change))
    ran = cli("leaderboard", "a.json", "b.json")
    assert ran.code == 2
    assert re.match(f"error: b.json: .*{message}", ran.err)


@pytest.mark.slow
def test_the_command_compares_what_score_printed(cli, here):
    flags = ["--suite", 3, "--task", "depth-2", "--episodes", 12, "--json"]
    for name, beliefs in {"a": "irrational", "b": "depth:3"}.items():
        (here / f"{name}.json").write_text(cli("score", "--beliefs", beliefs, *flags).out)
    expected = rbr.leaderboard([result("irrational"), result("depth:3")])
    assert cli("leaderboard", "a.json", "b.json", "--json").json == expected.to_dict()
    ran = cli("leaderboard", "a.json", "b.json", "--plot", "board.svg")
    assert "The same 12 episodes of suite 3, seed 0." in ran.out
    assert "depth:3" in (here / "board.svg").read_text()
    assert "depth:3" in expected._repr_html_()
    (here / "c.json").write_text((here / "a.json").read_text())
    assert list(cli("leaderboard", "a.json", "c.json", "--json").json["subjects"]) == ["a", "c"]


def test_a_warning_about_slips_is_passed_on():
    with pytest.warns(rbr.RBRWarning, match="slips"):
        silent = rbr.score(lambda question: "no idea", **SETTINGS["suite 3"])
    board = rbr.leaderboard({"silent": silent, "wary": result("common")})
    assert board.subjects["silent"].slips == 12
    assert board.notes == (f"silent: {silent.warning}",)
