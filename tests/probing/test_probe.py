import json
import runpy
import shlex
import shutil
import sys
import time
from contextlib import suppress
from itertools import product, repeat
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
from generators import generators, random_graph
from rbr_agents.choice_rules.named import RULES
from rbr_agents.probing.sequence_games import sequence_game
from rbr_openspiel import RBRBot
from rbr_pettingzoo import RBRPolicy

ABC = ["a", "b", "c"]
SUBJECT = """
import json, os, subprocess, sys, time
import rbr_agents as rbr
child = subprocess.Popen(["sleep", "300"], stdout=subprocess.DEVNULL)
open("pids", "w").write(f"{os.getpid()} {child.pid}")
for count, line in enumerate(sys.stdin):
    question = json.loads(line)
    game = rbr.load_game(question["game"])
    action = rbr.solve(game, "figure-1c").rationalisable[question["seat"]][0]
    if count == 30:
        exec(sys.argv[1])
    print(json.dumps({"id": question["id"], "action": action}), flush=True)
"""


def rational(beliefs, rng, rule="uniform"):
    return lambda question: rbr.RBRAgent(
        question.game, question.seat, beliefs, rule=rule, seed=rng
    ).act()


@given(generators, st.integers(2, 4), st.integers(1, 4))
def test_a_sequences_game_confines_exactly_those_who_hold_it(rng, agents, length):
    graph, naive = random_graph(rng, agents)
    seats = np.cumsum(rng.integers(1, agents, length)) % agents
    sequence = tuple(graph.agents[seat] for seat in seats)
    game, right = sequence_game(graph.agents, sequence, rng)
    tables = [game.payoffs(agent) for agent in game.agents]
    naive_game = paper.Game(game.shape, lambda agent, x, y: tables[agent][x] <= tables[agent][y])
    left = paper.doxastic_rationalisability(naive_game, naive)[seats[0]]
    share = np.mean([game.actions[sequence[0]][action] in right for action in left])
    assert share == (1 if sequence in graph.sequences(length) else 0.5)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@settings(max_examples=9)
@given(generators, st.integers(2, 4))
def test_random_graphs_are_recovered_exactly_to_depth_4(rule, rng, agents):
    graph = rbr.BeliefGraph.random(
        list("abcd")[:agents], int(rng.integers(agents, 9)), density=0.6, seed=rng
    )
    result = rbr.probe(rational(graph, rng, rule), graph.agents, "a", 4, timeout=None)
    assert (
        list(result.sequences) == graph.view("a").sequences(4) == result.simplest_graph.sequences(4)
    )
    assert result.graph.equivalent(graph.view("a").truncated(4))
    assert len(result.simplest_graph) <= len(graph.view("a").minimised())
    assert result.false_positive_bound < 1e-6


@pytest.mark.slow
def test_false_positives_keep_to_their_bound():
    rng = np.random.default_rng(0)
    results = [
        rbr.probe(rational("irrational", rng), ABC, "a", 1, risk=0.3, error_rate=rate, seed=seed)
        for seed, rate in product(range(200), (0, 0.2))
    ]
    assert (
        0.15
        < np.mean([result.order for result in results])
        < results[0].false_positive_bound + 0.04
    )


@pytest.mark.parametrize(
    "subject",
    [
        rational("irrational", np.random.default_rng(0)),
        lambda q: 0,
        lambda q: min(q.game.actions[q.seat]),
    ],
)
def test_a_player_that_ignores_payoffs_shows_nothing(subject):
    result = rbr.probe(subject, ABC, "b", 4)
    assert (result.sequences, result.order, len(result.graph), len(result.simplest_graph)) == (
        (),
        0,
        0,
        0,
    )


@pytest.mark.slow
def test_a_subject_that_slips_needs_an_error_rate():
    rng = np.random.default_rng(0)

    def slipping(question):
        return rational("irrational" if rng.random() < 0.3 else "depth:2", rng)(question)

    assert rbr.probe(slipping, ABC, "a", 3).order == 0
    assert rbr.probe(slipping, ABC, "a", 3, error_rate=0.15).sequences == (
        ("a",),
        ("a", "b"),
        ("a", "c"),
    )


@pytest.mark.parametrize(
    ("framework", "player"), [("openspiel", RBRBot), ("pettingzoo", RBRPolicy)]
)
def test_a_frameworks_players_are_probed_inside_it(framework, player):
    rng = np.random.default_rng(0)
    result = rbr.probe(
        lambda game, seat: player(game, seat, "depth:2", seed=rng), ABC, "b", 3, framework=framework
    )
    assert (result.order, len(result.sequences)) == (2, 3)


@pytest.mark.slow
def test_openspiels_regret_solver_acts_on_common_belief_and_its_uniform_bot_on_none():
    subjects = runpy.run_path(Path(__file__).parents[2] / "examples" / "openspiel_subjects.py")
    cfr, uniform = (
        rbr.probe(subjects[name], ABC, "a", 3, framework="openspiel", error_rate=0.1)
        for name in ("cfr", "uniform")
    )
    assert (cfr.order, uniform.order) == (3, 0)


def test_the_prompt_gives_every_payoff_that_the_game_has():
    game = sequence_game(ABC, ["a", "b", "a"], np.random.default_rng(0))[0]
    prompt = rbr.Question(1, "a", game).prompt
    for (n, own), (m, other) in product(enumerate(game.actions["a"]), enumerate(game.actions["b"])):
        points = int(game.payoffs("a")[n, m, 0])
        assert f"a chooses {own} and player b chooses {other}, player a earns {points} " in prompt


MOTIVES = {
    "total": lambda tables: tables.sum(axis=0),
    "others": lambda tables: tables[1:].sum(axis=0),
    "least": lambda tables: tables.min(axis=0),
    "equality": lambda tables: -tables.std(axis=0),
    "lead": lambda tables: tables[0] - tables[1:].max(axis=0),
}


@pytest.mark.slow
@pytest.mark.parametrize("motive", MOTIVES)
@pytest.mark.parametrize("outlook", [np.max, np.mean, np.min])
def test_weighing_others_payoffs_earns_no_belief_about_them(motive, outlook):
    rng = np.random.default_rng(0)
    for agents, sequence in (("ab", "ab"), ("abc", "abc"), ("ab", "abab")):
        right = []
        for _ in range(300):
            game, rights = sequence_game(list(agents), list(sequence), rng)
            worth = MOTIVES[motive](np.array([game.payoffs(agent) for agent in agents]))
            best = outlook(worth.reshape(len(worth), -1), axis=1).argmax()
            right.append(game.actions["a"][best] in rights)
        assert np.mean(right) == pytest.approx(0.5, abs=0.1)


@pytest.mark.filterwarnings("ignore:.*kept no digest")
def test_a_transcript_of_format_1_resumes_with_a_note(here):
    shutil.copy(Path(__file__).parent / "format-1" / "probe.jsonl", "t.jsonl")
    subject = rational("depth:2", np.random.default_rng(0))
    for _ in range(2):
        with pytest.warns(rbr.RBRWarning, match="5 answers .* weaker kind"):
            found = rbr.probe(subject, ["a", "b"], "a", 2, transcript="t.jsonl", resume=True)
        assert (found.order, found.weaker_answers, found.questions) == (2, 5, 42)
    assert len(Path("t.jsonl").read_text().splitlines()) == 43


@pytest.mark.filterwarnings("ignore:.*kept no digest")
def test_a_transcript_of_format_2_is_used_whole(here):
    shutil.copy(Path(__file__).parent / "format-2" / "probe.jsonl", "t.jsonl")
    found = rbr.probe(pytest.fail, ["a", "b"], "a", 1, risk=0.05, transcript="t.jsonl", resume=True)
    assert (found.order, found.weaker_answers, found.questions) == (1, 0, 5)


def chatty(question):
    """It depends on the game alone, so the order of the questions cannot matter."""
    rng = np.random.default_rng(int(question.game.payoffs(question.seat).sum()))
    action = question.actions[rational("depth:2", rng)(question)]
    if (mood := rng.random()) < 0.05 or (mood < 0.3 and not question.again):
        return "What a question!"
    return f"Well, I would go with {action}."


@pytest.mark.slow
def test_with_an_error_rate_prose_is_read_and_any_concurrency_gives_the_same_verdicts():
    alone, together = (
        rbr.probe(chatty, ABC, "a", 3, error_rate=0.1, concurrency=count) for count in (1, 7)
    )
    assert (alone.order, alone.evidence) == (2, together.evidence)
    assert 0 < alone.slips < 0.1 * alone.questions
    with pytest.raises(rbr.RBRError, match="error_rate="):
        rbr.probe(chatty, ABC, "a", 3)


@pytest.mark.slow
@pytest.mark.parametrize("trouble", ["print('thinking...')", "action = 'fold'"])
def test_with_an_error_rate_a_command_may_be_noisy(cli, trouble):
    found = probed(cli, trouble, "--error-rate", 0.1, "--concurrency", 2, "--json").json
    assert (len(found["sequences"]), found["slips"]) == (5, 0)


def probed(cli, trouble, *more):
    Path("subject.py").write_text(SUBJECT)
    command = shlex.join([sys.executable, "subject.py", trouble])
    return cli(
        "probe", "--command", command, "--agents", "a,b,c", "--seat", "c", "--depth", 3, *more
    )


def assert_nobody_is_left():
    patience = repeat(True, 1000)  # A signal takes a moment to land.
    for pid in Path("pids").read_text().split():
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(int(pid))
            while process.status() != psutil.STATUS_ZOMBIE:
                assert next(patience, False), "it is still running"
                time.sleep(0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        ("time.sleep(300)", "no answer within 6 s"),
        ("sys.exit(3)", "exit code 3"),
        ("print('thinking...')", 'printed "thinking..."'),
        ("action = 'fold'", 'named "fold"'),
        ("question['id'] = 7", "the id 7"),
    ],
)
def test_a_troubled_command_is_named_and_ended_and_its_answers_are_kept(cli, trouble, message):
    ran = probed(
        cli, trouble, "--transcript", "t.jsonl", "--timeout", 6 if "sleep" in trouble else 60
    )
    assert ran.code == 2
    assert "question 31" in ran.err
    assert message in ran.err
    assert len(Path("t.jsonl").read_text().splitlines()) == 31
    assert_nobody_is_left()


@pytest.mark.slow
def test_a_probe_resumes_to_the_same_result_without_asking_twice(cli):
    whole = probed(cli, "pass", "--json", "--plot", "graph.svg").json
    assert_nobody_is_left()
    assert whole["sequences"] == [
        list(s) for s in rbr.load_beliefs("figure-1c").view("c").sequences(3)
    ]
    kept = Path(probed(cli, "sys.exit()").err.split("--transcript ")[1].removesuffix(" --resume\n"))
    Path("t.jsonl").write_text(kept.read_text() + '{"sequence": ["c"], "act')
    kept.unlink()
    assert "--resume" in probed(cli, "pass", "--transcript", "t.jsonl").err
    assert (
        "another seed"
        in probed(cli, "pass", "--transcript", "t.jsonl", "--resume", "--seed", 1).err
    )
    resume = "--transcript", "t.jsonl", "--resume"
    assert "another subject" in probed(cli, "pass", *resume).err
    assert probed(cli, "pass", "--json", *resume, "--same-subject").json == whole
    ids = [json.loads(line)["id"] for line in Path("t.jsonl").read_text().splitlines()[1:]]
    assert ids == list(range(1, whole["questions"] + 1))
