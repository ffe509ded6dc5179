"""Models and other subjects as types, with the real Inspect on loopback and real frameworks."""

import json
import os
import random
import re
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from contextlib import nullcontext
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pyspiel
import pytest

import rbr_agents as rbr
from rbr_agents import AgentType, RBRError, Scenario
from rbr_agents.plugin import Reply

pytestmark = [
    pytest.mark.slow,
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning"),
]

KEY = "sk-not-a-real-key-12345"
MATCH = """game = "guess(players=2,high=5)"
episodes = 1

[[population]]
name = "low"
model = "openai/low"
model_options = { temperature = 0.5 }
seats = ["player_0"]

[[population]]
name = "chatty"
model = "openai/chatty"
seats = ["player_0"]

[[population]]
name = "naive"
beliefs = "depth:1"
seats = ["player_0"]

[[population]]
name = "deep"
beliefs = "common"
seats = ["player_1"]
"""


class Handler(BaseHTTPRequestHandler):
    """`low` answers 1. `chatty` answers 4, but only when it is reminded."""

    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        server = self.server
        with server.lock:
            is_held = len(server.answered) >= server.answers_until
            (server.held if is_held else server.answered).append(request)
        if is_held:
            server.released.wait(60)
            return
        text = "Answer: 1"
        if request["model"] == "chatty":
            text = "Answer: 4" if len(request["messages"]) > 1 else f"Is {KEY} yours?"
        choice = {"index": 0, "finish_reason": "stop"}
        choice["message"] = {"role": "assistant", "content": text}
        usage = {"prompt_tokens": 100, "completion_tokens": 7, "total_tokens": 107}
        heading = {"id": "1", "object": "chat.completion", "created": 0, "model": request["model"]}
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(heading | {"choices": [choice], "usage": usage}).encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as made:
        made.answered, made.held, made.answers_until = [], [], 10**9
        made.lock, made.released = threading.Lock(), threading.Event()
        monkeypatch.setenv("OPENAI_BASE_URL", f"http://127.0.0.1:{made.server_port}/v1")
        monkeypatch.setenv("OPENAI_API_KEY", KEY)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
        threading.Thread(target=made.serve_forever, daemon=True).start()
        yield made
        made.released.set()
        made.shutdown()


@pytest.mark.skipif(os.name != "posix", reason="it needs SIGKILL")
def test_a_tournament_of_models_is_killed_and_asks_no_answered_question_again(cli, server):
    Path("match.toml").write_text(MATCH)
    words = ["tournament", "match.toml", "--out", "out", "--json"]
    server.answers_until = 151
    with subprocess.Popen([sys.executable, "-m", "rbr_agents", *words]) as process:
        try:
            # Once all eight threads wait for the server, every earlier reply has been written.
            deadline = time.monotonic() + 200
            while len(server.held) < 8 and process.poll() is None and time.monotonic() < deadline:
                time.sleep(0.05)
        finally:
            process.kill()
    assert (process.returncode, len(server.held)) == (-signal.SIGKILL, 8)

    server.answers_until = 10**9
    resumed = cli(*words, "--resume")
    assert re.search(r'put 200 questions to "low", "chatty", of which 1\d\d were', resumed.err)
    assert "episodes is raised from 1 to 300" in resumed.err
    requests = Counter((request["model"], len(request["messages"])) for request in server.answered)
    assert requests == {("low", 1): 100, ("chatty", 1): 100, ("chatty", 3): 100}
    assert server.answered[0]["temperature"] == 0.5
    scores = {name: score["mean_payoff"] for name, score in resumed.json["scores"].items()}
    assert scores["low"] > scores["naive"] > scores["chatty"]
    assert list(resumed.json["replies"]["chatty"].values()) == [100, 100, 0, 20_000, 1400]
    stored = "".join(path.read_text() for path in Path("out").rglob("*.json*"))
    assert KEY not in stored

    again = cli("tournament", "out/scenario.json", *words[2:], "--resume", "--max-questions", 0)
    assert again.json == resumed.json


def test_a_model_is_a_strategy_of_an_empirical_game(cli, server):
    strategies = ["--strategy", "low=model:openai/low", "--strategy", "random"]
    words = ["estimate", "openspiel:matrix_pd", *strategies, "--json"]
    assert "would put up to 200,000 questions" in cli(*words).err
    replies = cli(*words, "--episodes", 16).json["replies"]["low"]
    assert replies["questions"] == 16
    assert len(server.answered) == 16 + replies["reminders"]


class Oracle:
    def __init__(self, delay=0.0):
        self.delay = delay
        self.asked = []
        self.waiting = []
        self.most = 0

    def __call__(self, question):
        self.asked.append(question)
        self.waiting.append(question)
        self.most = max(self.most, len(self.waiting))
        time.sleep(self.delay * random.Random().random())
        self.waiting.remove(question)
        return "Hm." if question.id % 7 == 0 else question.actions[question.id % 2 - 1]


class Unseeded(pyspiel.Bot):
    """It draws from the global generator, as many users' bots do."""

    def __init__(self, game, seat):
        pyspiel.Bot.__init__(self)
        self.seat = seat

    def restart_at(self, state):
        pass

    def step(self, state):
        return random.choice(state.legal_actions(self.seat))


@pytest.mark.parametrize(
    ("game", "rival", "beliefs"),
    [
        ("openspiel:kuhn_poker", Unseeded, None),
        ("openspiel:kuhn_poker", "random", "common"),
        ("openspiel:connect_four", "random", None),
        ("pettingzoo:classic/rps_v2(max_cycles=3)", "random", None),
        ("pettingzoo:classic/tictactoe_v3", "random", None),
    ],
)
def test_an_empirical_game_is_the_same_at_any_concurrency_and_after_a_stop(game, rival, beliefs):
    def estimate(oracle, **options):
        strategies = {"asked": AgentType("anything", beliefs, subject=oracle), "rival": rival}
        return rbr.empirical_game(game, strategies, episodes=16, bounds=(-3, 3), **options)

    alone, together = Oracle(), Oracle(delay=0.003)
    expected = estimate(alone)
    found = estimate(together, concurrency=4, out="game.json")
    assert together.most > 1
    assert (found.payoffs(0) == expected.payoffs(0)).all()
    assert found.replies == expected.replies
    assert sum(found.replies["asked"][:2]) == len(alone.asked) == len(together.asked)

    Path("game.json.journal").unlink()
    Path("game.json").unlink()
    for _ in "played again", "taken from the journal":
        resumed = estimate(together, out="game.json", resume=True)
        assert (resumed.payoffs(0) == expected.payoffs(0)).all()
        assert (resumed.replies, len(together.asked)) == (expected.replies, len(alone.asked))
    with pytest.raises(RBRError, match="give concurrency="):
        estimate(alone, workers=2)


def test_a_subject_that_joins_a_game_of_turns_makes_it_a_tree_and_that_is_said():
    deep = AgentType("deep", "common")
    before = Scenario("openspiel:kuhn_poker", [deep], episodes=4)
    after = before.replace(population=[deep, AgentType("asked", subject=Oracle())])
    with pytest.warns(rbr.RBRWarning, match="played on its tree"):
        assert (before.game.form, rbr.run(after).form) == ("normal", "tree")


def test_a_game_that_cannot_be_told_is_refused():
    with pytest.raises(RBRError, match=r"must be told the game.*asks your model itself$"):
        rbr.empirical_game("openspiel:hanabi", {"asked": AgentType("asked", subject=Oracle())})


def test_the_limit_on_a_move_holds_for_a_function_but_not_for_a_model():
    class Slow:
        name = "slow"

        def chatting(self, concurrency):
            return nullcontext(lambda turns: time.sleep(0.5) or Reply("Answer: Defect"))

    def estimate(player):
        return rbr.empirical_game("openspiel:matrix_pd", {"slow": player}, episodes=4, timeout=0.3)

    assert estimate(Slow()).replies["slow"][:3] == (8, 0, 0)
    with pytest.raises(RBRError, match=r"no answer within 0\.3 s"):
        estimate(AgentType("slow", subject=lambda question: time.sleep(2)))


@pytest.mark.parametrize(
    ("game", "form"), [("openspiel:kuhn_poker", "tree"), ("openspiel:connect_four", "look-ahead")]
)
def test_a_subject_makes_single_moves_against_a_frameworks_bot(game, form):
    def run(oracle, **options):
        types = [
            AgentType("asked", subject=oracle),
            AgentType("bot", strategy="mcts(simulations=5)"),
        ]
        return rbr.run(Scenario(game, types, episodes=12), **options)

    alone, together = Oracle(), Oracle(delay=0.003)
    result = run(alone)
    assert result.form == form
    assert run(together, concurrency=4) == result
    assert together.most > 1
    assert all(question.state is not None for question in alone.asked)
