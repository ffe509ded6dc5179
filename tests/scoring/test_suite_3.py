import hashlib
import json
import runpy
import sys
from pathlib import Path

import pytest

import rbr_agents as rbr

SUBJECTS = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "suite_3_subjects.py"))
LOW = [f"depth-{depth}" for depth in range(1, 5)]


def all_items(seed=0):
    return [task.item(number, seed) for task in rbr.suite(3).values() for number in range(36)]


def test_the_questions_never_change():
    """If this fails, the generator has changed. Its change belongs in a new suite."""
    rows = [[item.prompt, item.answer] for item in all_items()]
    assert len({prompt for prompt, _ in rows}) == 576
    assert hashlib.sha256(json.dumps(rows).encode()).hexdigest() == (
        "777aed70cd027c4b37df2fa72b403d53e3609b2744c55117fdbe3c03b017f56b"
    )


def test_no_question_of_the_suite_is_among_those_to_train_on():
    first = rbr.suite(3)["depth-1"]
    training = {item.prompt for item in rbr.questions(36, depth=1, players=3, actions=4)}
    assert not training & {first.item(number).prompt for number in range(36)}


def test_a_subject_is_asked_the_items_and_gets_their_scores():
    prompts = []

    def first_action(question):
        prompts.append(question.prompt)
        return question.actions[0]

    result = rbr.score(first_action, suite=3, tasks=["depth-1", "depth-24"], episodes=5, seed=2)
    items = [rbr.suite(3)[name].item(number, 2) for name in result.tasks for number in range(6)]
    assert prompts == [item.prompt for item in items]
    frame = result.to_frame(by="question")
    assert list(frame.best_action) == [item.answer for item in items]
    assert list(frame.score) == pytest.approx([item.scores[item.actions[0]] for item in items])
    right = [item.answer == item.actions[0] for item in items[:6]]
    assert result.accuracy_by_depth["1"] == sum(right) / 6


@pytest.mark.parametrize("depth", [0, 1, 3, 4])
def test_the_deepest_depth_is_that_of_a_reasoner_of_limited_depth(depth):
    result = rbr.score(SUBJECTS["reasoner"](depth), suite=3, tasks=LOW, episodes=6)
    assert result.deepest == depth
    scores = [part.score for part in result.by_depth.values()]
    assert scores[:depth] == [1] * depth
    assert all(score <= 0.5 for score in scores[depth:])


def test_a_failed_depth_ends_the_climb():
    def bad_at_two(question):
        return SUBJECTS["reasoner"](0 if question.task.name == "depth-2" else 4)(question)

    result = rbr.score(bad_at_two, suite=3, tasks=LOW[:3], episodes=6)
    assert (result.by_depth["3"].score, result.deepest) == (1, 1)


@pytest.mark.parametrize("flags", [["--beliefs", "common"], ["--strategy", "level(k=2)"]])
def test_our_own_types_play_the_largest_games_and_do_not_beat_a_half(cli, flags):
    ran = cli("score", "--suite", 3, "--task", "depth-16", "--episodes", 6, *flags)
    assert "Score on 1 of the 16 tasks of suite 3" in ran.out
    assert "does not clearly beat that at depth 16" in ran.out


def test_a_command_gets_a_large_game_without_its_full_table_and_resumes(here):
    (here / "first.py").write_text(
        "import json, sys\n"
        "for line in sys.stdin:\n"
        "    asked = json.loads(line)\n"
        "    open('asked.jsonl', 'a').write(line)\n"
        "    print(json.dumps({'id': asked['id'], 'action': asked['actions'][0]}), flush=True)\n"
    )
    settings = {"suite": 3, "tasks": ["depth-16"], "episodes": 6, "transcript": "kept.jsonl"}
    result = rbr.score([sys.executable, "first.py"], **settings)
    again = rbr.score([sys.executable, "first.py"], resume=True, **settings)
    assert again.to_dict() == result.to_dict()
    asked = [json.loads(line) for line in (here / "asked.jsonl").read_text().splitlines()]
    assert len(asked) == 6
    (here / "game.json").write_text(json.dumps(asked[0]["game"]))
    assert rbr.load_game("game.json") == rbr.suite(3)["depth-16"].item(0).game
