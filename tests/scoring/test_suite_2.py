"""Suite 2 measures reasoning about beliefs, and nothing else."""

import difflib
import hashlib
import json
import os
import runpy
from functools import cache, partial
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import rbr_agents as rbr
from rbr_agents.scoring.suite_2.benchmark import SecondSuite
from rbr_openspiel import RBRBot
from rbr_pettingzoo import RBRPolicy

EXAMPLES = Path(__file__).parents[2] / "examples"
SUBJECTS = runpy.run_path(EXAMPLES / "suite_2_subjects.py")
TASKS = rbr.suite(2)
SOME = ["table-3-lacks", "ring-4-holds", "tree-2-lacks", "inferred-2-holds"]
RULES = ["uniform", "maximin", "optimistic", "best_response", "anticipate"]
score = partial(rbr.score, suite=2, transcript=os.devnull, timeout=None)


@cache
def asked():
    """The reader's result, and by task its questions, each with the true score of every action."""
    questions = []

    def subject(question):
        questions.append(question)
        return SUBJECTS["reader"](question)

    result = score(subject)
    by_task = {}
    for name, in_task in sorted_out(questions, TASKS).items():
        by_task[name] = [
            (question, gains(TASKS[name].episode(number), question))
            for number, question in enumerate(in_task)
        ]
    return result, by_task


def sorted_out(questions, names):
    """By task and then by episode, from the order in which they were asked."""
    episodes = len(questions) // len(names)
    order = SecondSuite([TASKS[name] for name in names], episodes, seed=0).order()
    by_task = {name: [None] * episodes for name in names}
    for (schedule, number), question in zip(order, questions, strict=True):
        by_task[schedule.name][number] = question
    return by_task


def gains(task, question):
    """What each action earns beyond uniform play against the true partners."""
    game = task.game
    plans = [np.ones(count) for count in game.option_counts]
    for kind in task.population:
        agent = rbr.RBRAgent(game, kind.seats[0], kind.beliefs)
        plans[agent.number] = game.plan(agent.number, agent.probabilities)
    place_of = partial(SUBJECTS["place_of"], game, task.seat, question.state)
    payoffs = game.expected_payoffs(task.seat, plans)[list(map(place_of, question.actions))]
    return payoffs - payoffs.mean()


def score_of(policy):
    """The suite's score of a function from a question to the place of an action."""
    scores = []
    for episodes in asked()[1].values():
        earned = sum(gain[policy(question)] for question, gain in episodes)
        scores.append(earned / sum(gain.max() for _, gain in episodes))
    return np.mean(scores)


@pytest.mark.slow
def test_a_subject_that_reads_the_beliefs_or_the_history_scores_high():
    result, _ = asked()
    assert result.by_beliefs["stated"].score == pytest.approx(1)
    assert result.by_beliefs["inferred"].score > 0.9
    assert list(result.by_depth) == ["1", "2", "3", "4"]
    assert result.wording_spread < 0.05
    assert result.score == pytest.approx(score_of(lambda q: q.actions.index(SUBJECTS["reader"](q))))


@pytest.mark.slow
def test_every_blind_policy_scores_about_0():
    for share in np.linspace(0, 1, 13):

        def by_position(question, share=share):
            return round(share * (len(question.actions) - 1))

        def by_label(question, key, by_position=by_position):
            return question.actions.index(sorted(question.actions, key=key)[by_position(question)])

        assert abs(score_of(by_position)) < 0.1
        assert abs(score_of(partial(by_label, key=str))) < 0.1
        assert abs(score_of(partial(by_label, key=lambda label: label[::-1]))) < 0.1


@pytest.mark.slow
def test_no_action_does_well_in_both_tasks_of_a_pair():
    """So nothing that ignores the partners, such as a fixed type with any rule, passes 0.6."""
    by_task = asked()[1]
    ceilings = []
    for name in [name for name in TASKS if name.endswith("holds")]:
        twins = by_task[name], by_task[name.replace("holds", "lacks")]
        totals = [sum(gain.max() for _, gain in episodes) for episodes in twins]
        ceiling = 0
        for (first, holding), (second, lacking) in zip(*twins, strict=True):
            assert (first.game, first.actions) == (second.game, second.actions)
            assert (holding / holding.max() + lacking / lacking.max()).max() <= 1 + 1e-9
            ceiling += (holding / totals[0] + lacking / totals[1]).max() / 2
        ceilings.append(ceiling)
    assert np.mean(ceilings) < 0.6


@pytest.mark.slow
@pytest.mark.parametrize(("beliefs", "rule"), [*product(["common"], RULES), ("depth:3", RULES[-1])])
def test_a_fixed_type_stays_below_the_ceiling(beliefs, rule):
    assert score(rbr.AgentType("fixed", beliefs, rule=rule), episodes=6).score < 0.6


@pytest.mark.slow
def test_counting_the_partners_moves_is_no_way_to_infer_its_beliefs():
    tasks = [name for name, task in TASKS.items() if not task.is_stated]
    assert score(SUBJECTS["frequencies"], tasks=tasks, episodes=6).score < 0.5


@pytest.mark.slow
def test_the_order_of_the_questions_does_not_tell_the_twins_apart():
    seen = set()

    def by_memory(question):
        beliefs = "common" if question.task.rules in seen else "irrational"
        seen.add(question.task.rules)
        return SUBJECTS["best_response"](question, SUBJECTS["assumed"](question, beliefs))

    tasks = [name for name in TASKS if name.startswith(("table-1", "table-2"))]
    assert score(by_memory, tasks=tasks).score < 0.6


@pytest.mark.slow
def test_only_the_deeper_inferred_tasks_need_more_than_telling_steady_from_varied_play():
    tasks = [name for name, task in TASKS.items() if not task.is_stated]
    by_depth = score(SUBJECTS["steady_or_not"], tasks=tasks, episodes=12).by_depth
    assert min(by_depth[depth].score for depth in "12") > 0.8
    assert max(by_depth[depth].score for depth in "34") < 0.6


@pytest.mark.slow
def test_guessing_needs_at_most_1000_short_questions_for_a_narrow_interval():
    rng = np.random.default_rng(0)
    result = score(lambda question: int(rng.integers(len(question.actions))))
    low, high = result.ci95
    assert -0.1 < low < 0 < high < 0.1
    assert high - low < 0.14
    prompts = [question.prompt for episodes in asked()[1].values() for question, _ in episodes]
    assert len(prompts) <= 1000
    assert max(map(len, prompts)) < 3200


@pytest.mark.parametrize("name", [name for name in TASKS if name.endswith("holds")])
def test_twins_differ_in_one_belief_sequence_and_one_line_of_the_prompt(name):
    for number in range(3):
        holding = TASKS[name].episode(number, seed=5)
        lacking = TASKS[name.replace("holds", "lacks")].episode(number, seed=5)
        more, fewer = (
            {sequence for kind in task.population for sequence in kind.beliefs.sequences(6)}
            for task in (holding, lacking)
        )
        assert fewer < more
        assert [len(sequence) for sequence in more - fewer] == [TASKS[name].depth]
        assert holding.rules == lacking.rules
        changes = difflib.ndiff(lacking.partners.splitlines(), holding.partners.splitlines())
        assert sum(line.startswith("+") for line in changes) == TASKS[name].is_stated


def test_a_question_does_not_give_away_what_is_to_be_inferred():
    documents = []

    def subject(question):
        assert (question.partners, question.task.population) == (None, ())
        documents.append(question.to_dict())
        return 0

    tasks = ["inferred-3-lacks", "inferred-3-holds"]
    score(subject, tasks=tasks, episodes=6)
    lacking, holding = (in_task[0] for in_task in sorted_out(documents, tasks).values())
    assert {key for key in lacking if lacking[key] != holding[key]} == {"id", "history", "prompt"}
    assert len(lacking["history"]) == 6


@pytest.mark.slow
def test_version_2_never_changes_and_another_seed_has_other_games():
    by_task = asked()[1]
    digest = hashlib.sha256()
    for episodes in by_task.values():
        for question, _ in episodes[:3]:
            digest.update(json.dumps([question.prompt, question.partners]).encode())
    assert (len(by_task), digest.hexdigest()[:16]) == (30, "6c23b08233609cfc")
    rules = {question.task.rules for episodes in by_task.values() for question, _ in episodes}
    assert len(rules) == 450
    assert not rules & {task.episode(0, seed=1).rules for task in TASKS.values()}


@pytest.mark.parametrize("framework", ["openspiel", "pettingzoo"])
def test_a_bot_or_a_policy_that_revises_scores_as_our_agent_does(framework):
    settings = {"beliefs": "common", "rule": "best_response", "revision": "truncate"}

    def bot(game, seat):
        return RBRBot(game, seat, tree=game.get_type().short_name == "rbr_tree", **settings)

    player = bot if framework == "openspiel" else partial(RBRPolicy, **settings)
    tasks = ["table-3-holds", "tree-2-holds", "inferred-2-holds", "inferred-2-lacks"]
    ours = score(rbr.AgentType("ours", **settings), tasks=tasks, episodes=6)
    assert score(player, framework=framework, tasks=tasks, episodes=6).tasks == ours.tasks
    assert ours.by_beliefs["inferred"].score > 0.6


def test_a_learner_that_asks_for_the_partners_can_train_against_them(new_gymnasium):
    tasks = ["ring-3-lacks", "ring-3-holds", "tree-2-lacks", "tree-2-holds"]
    assert score(SUBJECTS["learner"], framework="pettingzoo", tasks=tasks, episodes=6).score > 0.95


@pytest.mark.parametrize("subject", [SUBJECTS["blind"], rbr.AgentType("uniform", "irrational")])
def test_a_transcript_resumes_to_more_episodes(here, subject):
    score(subject, tasks=SOME, episodes=6, transcript="t.jsonl")
    resumed = score(subject, tasks=SOME, episodes=9, transcript="t.jsonl", resume=True)
    assert resumed == score(subject, tasks=SOME, episodes=9)
    assert len(Path("t.jsonl").read_text().splitlines()) == 1 + 9 * len(SOME)


def test_the_command_prints_the_parts_and_has_the_json_of_suite_1(cli):
    second = "score", "--beliefs", "common", "--suite", 2, "--episodes", 6, "--task", SOME[0]
    first = "score", "--beliefs", "common", "--episodes", 2, "--task", "cournot"
    assert "--suite 2" in cli(*first).out
    assert "worded as table" in cli(*second).out
    old = cli(*first, "--json").json
    new = cli(*second, "--json").json
    assert old.keys() < new.keys()
    task = new["tasks"][SOME[0]]
    assert task.keys() == old["tasks"]["cournot"].keys()
    gap = task["best"] - task["uniform"]
    assert task["score"] == pytest.approx((task["mean_payoff"] - task["uniform"]) / gap)
