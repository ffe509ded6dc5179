"""A subject as a type, here as a function or a command. `tests/adapters` has real models."""

import json
import random
import re
import shutil
import sys
import threading
import time
import zlib
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

import rbr_agents as rbr
from rbr_agents import AgentType, RBRError, RBRWarning, Scenario
from rbr_agents.storage.storing import Storing
from rbr_agents.subjects.identity import Identity
from rbr_agents.subjects.replies import Archive, keeping_replies

pytestmark = pytest.mark.filterwarnings("ignore:episodes is raised")

GUESS = "guess(players=2,high=5)"
DEEP = AgentType("deep", "common")


class Oracle:
    """Its answers follow from the question alone, but come in any order."""

    def __init__(self, delay=0.0, fails_at=None, rambles=0):
        self.asked = []
        self.waiting = []
        self.most = 0
        self.set_up(delay, fails_at, rambles)

    def set_up(self, delay=0.0, fails_at=None, rambles=0):
        self.delay, self.fails_at, self.rambles = delay, fails_at, rambles

    def __call__(self, question):
        if len(self.asked) == self.fails_at:
            raise ConnectionError("the line is dead")
        self.asked.append(question)
        self.waiting.append(question)
        self.most = max(self.most, len(self.waiting))
        time.sleep(self.delay * random.Random().random())
        self.waiting.remove(question)
        mood = zlib.crc32(f"{question.id} {question.prompt}".encode())
        if mood % 100 < self.rambles:
            return "What a fine game."
        return f"Answer: {question.actions[mood // 100 % len(question.actions)]}"

    @property
    def requests(self):
        return [(question.id, question.again) for question in self.asked]


class Dice:
    """An agent whose choices depend on the order in which it is asked."""

    def __init__(self, game, seat, rng):
        self.rng = rng

    def act(self, state=None):
        return int(self.rng.integers(2))


def scenario(subject, game=GUESS, beliefs=None, others=(DEEP,), **settings):
    types = [AgentType("asked", beliefs, subject=subject), *others]
    return Scenario(game, types, **{"episodes": 40} | settings)


def simulate(scenario, **options):
    return rbr.simulate(scenario.replace(episodes=10_000), 3, **options)


ADAPTING = {"beliefs": "depth:1", "revision": "adapt(memory=1)"}
RING = {"game": "stag_hunt", "network": "karate_club", "meet": "each"}
WORKS = {
    "run": (rbr.run, {"rounds": 2}),
    "guarded": (rbr.run, {"beliefs": "depth:2"}),
    "tree": (rbr.run, {"game": "centipede", "others": [AgentType("dice", agent=Dice)]}),
    "look-ahead": (rbr.run, {"game": "centipede", "horizon": 2}),
    "network": (rbr.run, RING | {"episodes": 2, "rounds": 2}),
    "tournament": (rbr.tournament, {}),
    "evolve": (rbr.evolve, {}),
    "simulate": (simulate, {"individuals": 8}),
    "simulate a tree": (
        simulate,
        {"game": "centipede", "individuals": 8, "others": [AgentType("dice", agent=Dice)]},
    ),
    "simulate guarded": (simulate, {"individuals": 8, "beliefs": "depth:2"}),
    "simulate a network": (simulate, RING),
    "simulate a guarded network": (simulate, RING | {"beliefs": "common"}),
}
each_work = pytest.mark.parametrize("name", WORKS)
quietly = pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")


@each_work
@quietly
def test_the_result_is_the_same_at_any_concurrency(name):
    work, settings = WORKS[name]
    alone, together = Oracle(rambles=20), Oracle(delay=0.002, rambles=20)
    result = work(scenario(alone, **settings))
    assert work(scenario(together, **settings), concurrency=5).to_dict() == result.to_dict()
    assert sorted(alone.requests) == sorted(together.requests)
    assert len(set(alone.requests)) == len(alone.requests)
    assert alone.most == 1
    assert together.most in ((1,) if name == "simulate a tree" else range(2, 6))
    replies = result.replies["asked"]
    assert replies.questions + replies.reminders == len(alone.asked)
    assert type(result).from_dict(result.to_dict()).replies == result.replies


@each_work
@quietly
def test_work_past_the_limit_is_refused_with_the_number_that_it_needs(name, here):
    work, settings = WORKS[name]
    oracle = Oracle()
    with pytest.raises(RBRError, match="this would put") as refusal:
        work(scenario(oracle, **settings), max_questions=1, out="out")
    assert (oracle.asked, list(here.iterdir())) == ([], [])
    precision, number = re.search(r"put ((?:up to )?(?:about )?)(\d+)", str(refusal.value)).groups()
    work(scenario(oracle, **settings), max_questions=int(number) * (1 + ("about" in precision)))
    if precision == "about ":
        assert len(oracle.asked) == pytest.approx(int(number), rel=0.5)
    else:
        assert len(oracle.asked) == int(number) or "up to" in precision


@pytest.mark.slow
@pytest.mark.parametrize("name", ["run", "tournament", "simulate a network"])
@quietly
def test_after_a_failure_no_reply_is_bought_twice(name, here):
    work, settings = WORKS[name]
    unbroken, oracle = Oracle(rambles=30), Oracle(delay=0.002, fails_at=25, rambles=30)
    expected = work(scenario(unbroken, **settings))
    with pytest.raises(RBRError, match=r"line is dead.*replies so far are in"):
        work(scenario(oracle, **settings), out="out", concurrency=4)
    oracle.set_up(rambles=30)
    resumed = work(scenario(oracle, **settings), out="out", resume=True)
    assert resumed.to_dict() == expected.to_dict()
    assert sorted(oracle.requests) == sorted(unbroken.requests)
    assert "reminders" in Path("out/report.html").read_text()


def test_the_limit_holds_for_reminders_and_a_reminder_alone_is_asked_after_a_stop(here):
    oracle = Oracle(rambles=100)
    alone = scenario(oracle, others=[], episodes=5)
    with pytest.raises(RBRError, match=r"limit of 11 questions has been reached.*max_questions="):
        rbr.run(alone, max_questions=11, out="out")
    assert len(oracle.asked) == 11
    with pytest.warns(RBRWarning, match="rests mostly on slips"):
        result = rbr.run(alone, max_questions=9, out="out", resume=True)
    assert len(oracle.asked) == len(set(oracle.requests)) == 20
    assert result.replies["asked"][:3] == (10, 10, 10)
    assert len(result.types["asked"].actions["player_0"]) > 1
    assert rbr.load_run("out") == result


@pytest.mark.slow
@quietly
def test_an_evolution_uses_the_replies_of_the_tournament_in_its_folder(here):
    oracle = Oracle()
    first = rbr.tournament(scenario(oracle), out="out")
    rbr.evolve(scenario(oracle), out="out", max_questions=0)
    assert rbr.tournament(scenario(oracle), out="out", resume=True).scores == first.scores
    assert len(oracle.asked) == 400
    with pytest.raises(RBRError, match="finished tournament that differs in its seed"):
        rbr.tournament(scenario(oracle), out="out", resume=True, seed=1)


def answering(label):
    return lambda question: label


def stopped_run(subject, **options):
    """Two episodes whose last question is never answered."""
    with pytest.raises(RBRError, match="limit of 3"):
        rbr.run(scenario(subject, others=[], episodes=1), out="out", max_questions=3, **options)


@quietly
def test_the_replies_of_another_subject_are_used_only_on_the_users_word(here):
    stopped_run(answering("Hm."))
    kept = Path("out/replies/asked.jsonl").read_bytes()
    changed = scenario(answering("2"), others=[], episodes=1)
    with pytest.raises(RBRError, match=r"replies of another subject.*same_players=True"):
        rbr.run(changed, out="out", resume=True)
    assert Path("out/replies/asked.jsonl").read_bytes() == kept
    assert rbr.run(changed, out="out", resume=True, same_players=True).replies["asked"].slips == 1


@quietly
def test_an_edited_file_of_replies_is_refused(here):
    stopped_run(answering("Hm."))
    path = Path("out/replies/asked.jsonl")
    path.write_text(path.read_text().replace("Hm.", "3", 1))
    with pytest.raises(RBRError, match="line 2 is not as it was written"):
        rbr.run(scenario(answering("Hm."), others=[], episodes=1), out="out", resume=True)


def test_the_stored_sample_of_replies_is_found_again(here):
    shutil.copytree(Path(__file__).with_name("replies-format-1"), "replies")
    question = rbr.Question(
        7, "a", rbr.Game.from_utilities([[[1], [0]], [[0], [0]]], agents=["a", "b"])
    )
    archive = Archive(Path("replies"), "game", "work", Storing())
    with keeping_replies(archive, "GPT 1", Identity("subject")) as kept:
        assert kept.answered == 1
        assert kept.find(question, is_reminder=False) == (None, ("Well,",), (90, 2), "cut off")
        assert kept.find(question, is_reminder=True).action == 1
        assert kept.find(replace(question, id=8), is_reminder=False) is None


def test_a_guarded_subject_plays_only_what_its_beliefs_allow():
    result = rbr.run(scenario(answering("defect"), "prisoners_dilemma", "depth:1"))
    assert result.types["asked"].vetoed == 0
    result = rbr.run(scenario(answering("cooperate"), "prisoners_dilemma", "depth:1"))
    assert result.types["asked"].vetoed == 1
    assert {label for seat in result.types["asked"].actions.values() for label in seat} == {
        "defect"
    }


def test_a_type_gets_the_prompts_of_score():
    as_type, scored = Oracle(), Oracle()
    partner = AgentType("partner", strategy={"2": 1})
    types = [AgentType("asked", subject=as_type, seats=["player_0"]), partner]
    rbr.run(Scenario(GUESS, types, episodes=8, rounds=2))
    rbr.score(scored, game=GUESS, against=partner, seat="player_0", rounds=2, episodes=2)
    assert as_type.asked[0].prompt == scored.asked[0].prompt


@quietly
def test_on_a_network_a_subject_sees_its_neighbours_alone_and_hears_of_a_new_game():
    oracle = Oracle()
    types = [AgentType("asked", subject=oracle, seats=["11"], share=100), DEEP]
    simulation = rbr.Simulation(Scenario(population=types, **RING))
    simulation.change(types={"11": "asked"})
    simulation.step(2)
    simulation.change(game="stag_hunt(stag=977)")
    simulation.step()
    assert [list(played) for played in oracle.asked[-1].history] == [["0", "11"]] * 2
    assert ["977" in question.prompt for question in oracle.asked] == [False, False, True]
    assert simulation.result().replies["asked"].questions == 3


def test_a_subject_is_an_opponent_in_score_and_is_not_asked_again_on_resuming(here):
    oracle = Oracle(rambles=30)
    against = AgentType("asked", subject=oracle)
    play = partial(rbr.score, DEEP, game=GUESS, against=against, episodes=5, rounds=2)
    with pytest.raises(RBRError, match="would put 20 questions"):
        play(max_questions=19, transcript="t.jsonl")
    with pytest.raises(RBRError, match="limit of 20"):
        play(max_questions=20, transcript="t.jsonl", resume=True)
    resumed = play(transcript="t.jsonl", resume=True)
    assert len(oracle.asked) == len(set(oracle.requests))
    assert "You play 2 rounds" in oracle.asked[0].prompt
    assert resumed.to_dict() == play(concurrency=4).to_dict()
    assert resumed.replies["asked"].questions == 20


def test_a_type_with_a_subject_is_scored_as_its_subject_unless_it_is_guarded():
    kind = AgentType("kind", subject=answering("cooperate"))
    play = partial(rbr.score, game="prisoners_dilemma", against="common", episodes=2)
    assert play(kind).to_dict() == play(kind.subject).to_dict()
    guarded = replace(kind, beliefs="depth:1")
    assert (play(kind).score, play(guarded).score) == (-1, 1)
    with pytest.raises(RBRError, match="a suite measures a subject without a guard"):
        rbr.score(guarded)


def test_a_tournament_says_first_that_it_raises_the_episodes(recwarn):
    class Paid:
        def __init__(self, game, seat, rng):
            assert "episodes is raised from 20 to 400" in str(recwarn[0].message)

        def act(self):
            return 0

    result = rbr.tournament(Scenario(GUESS, [AgentType("paid", agent=Paid), DEEP], episodes=20))
    assert result.notes == (str(recwarn[0].message),)


@pytest.mark.parametrize("work", [rbr.run, rbr.tournament, rbr.evolve, simulate])
@pytest.mark.parametrize("venue", [{"workers": 2}, {"scheduler": "tcp://127.0.0.1:1"}])
@quietly
def test_workers_are_refused_with_advice(work, venue):
    with pytest.raises(RBRError, match="give concurrency="):
        work(scenario(Oracle(), individuals=4), **venue)


def test_a_tournament_of_too_many_seats_is_refused_before_its_questions_are_counted():
    crowd = scenario(Oracle(), "stag_hunt", individuals=1600, network="lattice", meet="each")
    with pytest.raises(RBRError, match="use fewer types or seats"):
        rbr.tournament(crowd)


def test_nobody_is_asked_where_the_questions_would_not_be_counted():
    from rbr_agents.plugin import player_for

    oracle = Oracle()
    with pytest.raises(RBRError, match="only where its questions are counted"):
        player_for(rbr.load_game(GUESS), 0, [AgentType("asked", subject=oracle)]).act()
    assert oracle.asked == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"subject": Dice}, "give a class or a framework's player as agent"),
        ({"subject": 3}, "a subject is an agent, a model or a command"),
        ({"subject": "ollama/llama3.1"}, "for a model, give rbr_inspect.Model"),
        ({"subject": []}, "the command is empty"),
        ({"subject": print, "agent": Dice}, "exactly one"),
    ],
)
def test_what_cannot_be_asked_is_refused(arguments, message):
    with pytest.raises(RBRError, match=message):
        AgentType("asked", **arguments)


BOT = """import json, sys
for line in sys.stdin:
    question = json.loads(line)
    print(json.dumps({"id": question["id"], "action": question["actions"][-1]}), flush=True)
"""


def write_scenario(keys):
    Path("study").mkdir(exist_ok=True)
    Path("study/bot.py").write_text(BOT)
    text = f'game = "{GUESS}"\nepisodes = 6\n[[population]]\nname = "Bot 1"\n{keys}\n'
    Path("study/s.toml").write_text(text)
    return "study/s.toml"


@pytest.mark.slow
def test_a_command_beside_a_file_plays_and_its_folder_plays_again(cli, here):
    path = write_scenario(f"command = {json.dumps([sys.executable, 'bot.py'])}")
    threads = threading.active_count()
    code, out, err = cli("run", path, "--out", "out", "--concurrency", 2)
    assert code == 0
    assert "puts questions to the command" in err
    assert 'This will put 12 questions to "Bot 1"' in err
    assert re.search(r"Bot 1 +12 +0 +0", out)
    again = cli("run", "out/scenario.json", "--out", "out", "--resume", "--max-questions", 0)
    assert again.out == out
    assert "--max-questions 12" in cli("run", path, "--max-questions", 11).err
    assert threading.active_count() <= threads + 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('command = ["python", "bot.py"]', "--no-code refuses commands and models"),
        ('model = "openai/local"', "--no-code refuses commands and models"),
        ('function = "bot:main"', "--no-code refuses to run code"),
        ('model = "openai/local"\nbase_url = "http://127.0.0.1:1"', "cannot name a server's"),
        ('model = "a/b"\nmodel_options.base_url = "http://127.0.0.1:1"', "cannot name a server's"),
        ('model = "openai/http://127.0.0.1:1"', "cannot name a server's"),
        ('model = "a/b"\nmodel_options.api_key = "x"', "unknown model option"),
        ('model = "a/b"\ncommand = ["x"]', "this has model, command; keep one"),
        ('command = "python bot.py"', "command: expected"),
    ],
)
def test_a_file_is_refused_what_it_may_not_name(cli, here, keys, message):
    code, _, err = cli("tournament", write_scenario(keys), "--no-code")
    assert code == 2
    assert message in err
