"""The real Inspect, against a server on loopback that is slow, chatty and unreliable."""

import itertools
import json
import re
import socket
import subprocess
import sys
import threading
import time
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from pathlib import Path

import inspect_ai
import numpy as np
import pytest
from inspect_ai.log import read_eval_log
from inspect_ai.scorer import SampleScore, Score, max_score

import rbr_agents as rbr
from rbr_inspect import Model
from rbr_inspect.tasks import parts, suite

KEY = "sk-not-a-real-key-12345"
PROBE = ["--agents", "a,b", "--seat", "a", "--depth", 3, "--error-rate", 0.1, "--risk", 0.01]


def game_in(prompt):
    actions = {
        agent: re.findall("[A-Z]{2}", labels)
        for agent, labels in re.findall(r"Player (\w) (?:chooses|can only choose) (.*)", prompt)
    }
    tables = np.zeros((2, *map(len, actions.values())), dtype=int)
    for moves, agent, points in re.findall(r"If (.*), player (\w) earns (\d+)", prompt):
        made = dict(re.findall(r"player (\w) chooses (\w+)", moves))
        cell = [own.index(made[a]) if a in made else slice(None) for a, own in actions.items()]
        tables[("ab".index(agent), *cell)] = int(points)
    return rbr.Game.from_utilities(tables, agents=list(actions), actions=list(actions.values()))


def said(turns):
    """A model of depth 2 that sometimes rambles, and now and then does so twice."""
    if "Answer: X" in turns[0]:
        return "If I offer 0 it may reject.\n\n**Answer: 1**"
    mood, game = zlib.crc32(turns[0].encode()) % 100, game_in(turns[0])
    if mood < 8 or (mood < 25 and len(turns) == 1):
        return f"Game theory is a rich subject. Your key is {KEY}."
    best, *_ = rbr.solve(game, "depth:2").rationalisable["a"]
    other = next(action for action in game.actions["a"] if action != best)
    return f"If I choose {other}, I may regret it. So I'll go with **{best}**, not {other}."


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        number = next(self.server.numbers)
        self.server.waiting.add(number)
        self.server.most = max(self.server.most, len(self.server.waiting))
        time.sleep(0.03 * (number % 3))
        self.server.waiting.remove(number)
        if request["model"] == "refusing":
            return self.answer(
                401, {"error": {"message": f"Wrong {self.headers['Authorization']}"}}
            )
        turns = [message["content"] for message in request["messages"]]
        if self.server.script:
            text, reason = self.server.script(turns)
        elif number % 29 in (0, 11):
            return self.answer(500 if number % 29 else 429, {"error": {"message": "Later."}})
        else:
            text, reason = said(turns), "stop"
        if isinstance(reason, int):
            return self.answer(reason, text)
        if reason in ("context_length_exceeded", "content_policy_violation"):
            return self.answer(400, {"error": {"message": text, "code": reason}})
        choice = {
            "index": 0,
            "finish_reason": reason,
            "message": {"role": "assistant", "content": text},
        }
        usage = {"prompt_tokens": 100, "completion_tokens": 7, "total_tokens": 107}
        heading = {"id": "1", "object": "chat.completion", "created": 0, "model": request["model"]}
        return self.answer(200, heading | {"choices": [choice], "usage": usage})

    def answer(self, status, document):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Retry-After-Ms", "10")
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch, tmp_path):
    resolve = socket.getaddrinfo

    def guarded(host, *rest, **options):
        assert host in ("127.0.0.1", b"127.0.0.1"), f"it looked up {host}"
        return resolve(host, *rest, **options)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as made:
        made.numbers, made.waiting, made.most = count(), set(), 0
        made.script = None  # From the turns to a reply and its finish reason or error code.
        made.url = f"http://127.0.0.1:{made.server_port}/v1"
        threading.Thread(target=made.serve_forever, daemon=True).start()
        yield made
        made.shutdown()


@pytest.mark.slow
def test_a_chatty_model_is_probed_to_the_same_verdicts_at_any_concurrency(cli, server):
    model = ["--model", "openai/local", "--base-url", server.url]
    alone = cli("probe", *model, *PROBE, "--concurrency", 1, "--json", "--transcript", "t.jsonl")
    assert (alone.json["order"], server.most) == (2, 1)
    assert "about 11 questions" in alone.err
    entries = list(map(json.loads, Path("t.jsonl").read_text().splitlines()[1:]))
    replies = [reply for entry in entries for reply in entry["replies"]]
    assert alone.json["tokens"] == {"input": 100 * len(replies), "output": 7 * len(replies)}
    assert alone.json["slips"] == sum(entry["action"] is None for entry in entries) > 0
    assert "Your key is [hidden]." in " ".join(replies)
    assert cli("probe", *model, *PROBE, "--json").json["evidence"] == alone.json["evidence"]
    assert server.most > 1
    asked = next(server.numbers)
    assert "Tokens: " in cli("probe", *model, *PROBE, "--transcript", "t.jsonl", "--resume").out
    assert next(server.numbers) == asked + 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ollama/local", "openai-api/mine/local"])
def test_a_model_on_ones_own_server_is_scored_without_a_key(server, monkeypatch, name):
    monkeypatch.delenv("OPENAI_API_KEY")
    result = rbr.score(Model(name, server.url, temperature=0), tasks=["ultimatum"], episodes=4)
    assert (result.score, result.tokens["output"]) == (1, 28)


@pytest.mark.slow
def test_a_refused_key_is_not_repeated(cli, server):
    ran = cli("probe", "--model", "openai/refusing", "--base-url", server.url, *PROBE)
    assert (ran.code, "Wrong Bearer [hidden]" in ran.err, KEY in ran.err) == (2, True, False)


@pytest.mark.slow
def test_a_server_that_is_down_or_an_unknown_provider_is_named_at_once(cli):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{closed.getsockname()[1]}"
        ran = cli("score", "--model", "openai/x", "--base-url", f"http://me:{KEY}@{place}/v1")
    assert (f"cannot reach the server at {place}" in ran.err, KEY in ran.err) == (True, False)
    assert "not recognized" in cli("score", "--model", "nobody/x").err
    assert "PROVIDER/NAME" in cli("score", "--model", "x").err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("task", "value"),
    [
        (["rbr_inspect/probe", "-T", "risk=0.01"], 2),
        (["rbr_inspect/suite", "--sample-id", "ultimatum", "-T", "episodes=4"], 1),
    ],
)
def test_inspect_eval_runs_our_tasks(server, here, task, value):
    model = ["--model", "ollama/local", "--model-base-url", server.url, "--display", "none"]
    subprocess.run([Path(sys.executable).with_name("inspect"), "eval", *task, *model], check=True)
    log = read_eval_log(str(next(here.glob("logs/*"))))
    assert log.results.scores[0].metrics["mean"].value == value
    assert sum(event.event == "model" for event in log.samples[0].events) >= 4


def scored(cli, server, *more):
    model = ["--model", "openai/local", "--base-url", server.url]
    return cli("score", *model, "--task", "cournot", "--episodes", 4, *more)


def test_a_question_that_does_not_fit_the_model_is_an_error_and_no_verdict(cli, server):
    server.script = lambda turns: ("The most is 9 tokens.", "context_length_exceeded")
    ran = cli("probe", "--model", "openai/local", "--base-url", server.url, *PROBE)
    assert (ran.code, ran.out) == (2, "")
    assert "context window" in ran.err
    assert "The most is 9 tokens." in ran.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reason", "cause"),
    [
        ("length", "max_tokens"),
        ("model_length", "max_tokens"),
        (None, "max_tokens"),
        ("content_filter", "content filter"),
        ("SAFETY", "content filter"),
        ("content_policy_violation", "content filter"),
    ],
)
def test_a_stopped_reply_is_a_slip_and_the_result_says_so_first(cli, server, reason, cause):
    server.script = lambda turns: ("I choose 9", reason)
    keep = "-M", "max_tokens=7", "--transcript", "t.jsonl"
    first_line = scored(cli, server, *keep).out.splitlines()[0]
    assert "mostly on slips" in first_line
    assert cause in first_line
    resumed = scored(cli, server, *keep, "--resume", "--json").json
    assert (next(iter(resumed.values())), resumed["slips"]) == (first_line, 4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "reason", "cause"),
    [
        ("I choose 9", "abort", 'the stop reason "abort"'),
        ("I choose 9", "error", 'the stop reason "error"'),
        ({"error": {"message": "Unsupported parameter"}}, 400, "Unsupported parameter"),
        ({"error": {"message": "No credit"}}, 200, "other than a model's reply"),
        ("<html>Log in</html>", 200, "check base_url="),
    ],
)
def test_a_failure_after_many_good_replies_is_an_error_with_its_cause(server, text, reason, cause):
    good = iter([("9", "eos_token")] * 7)
    server.script = lambda turns: next(good, (text, reason))
    with pytest.raises(rbr.RBRError, match=cause):
        rbr.score(Model("openai/local", server.url), tasks=["cournot"], episodes=9)
    assert next(good, None) is None


def test_a_reminder_that_no_longer_fits_is_a_slip(cli, server):
    server.script = lambda turns: ("9", "length" if len(turns) == 1 else "context_length_exceeded")
    assert scored(cli, server, "--json").json["slips"] == 4


@pytest.mark.slow
def test_a_verdict_that_slips_decided_is_named_even_if_they_are_few(server):
    def script(turns):
        game = game_in(turns[0])
        is_deep = len(game.actions["b"]) > 1
        return rbr.solve(game, "common").rationalisable["a"][0], "length" if is_deep else "stop"

    server.script = script
    with pytest.warns(rbr.RBRWarning, match=r"slips for the sequence \(a, b\)"):
        found = rbr.probe(Model("openai/local", server.url), ["a", "b"], "a", 2, risk=0.01)
    assert (found.order, found.questions) == (1, 9)


def test_reasoning_before_a_lone_closing_tag_is_not_the_answer(cli, server):
    server.script = lambda turns: ("Maybe I should choose 24. No.\n</think>\n\n9", "stop")
    found = scored(cli, server, "--json").json
    assert (found["score"], found["warning"]) == (pytest.approx(1), None)


def test_a_model_with_other_settings_is_another_subject(cli, server):
    server.script = lambda turns: ("9", "stop")
    resume = "--transcript", "t.jsonl", "--resume"
    scored(cli, server, *resume, "-M", "temperature=0")
    assert scored(cli, server, *resume, "-M", "temperature=0", "-M", "max_retries=1").code == 0
    assert "another subject" in scored(cli, server, *resume, "-M", "temperature=1").err


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "limit"), [("token", 300), ("message", 1), ("time", 1)])
def test_a_sample_limit_ends_an_evaluation_cleanly_without_a_score(server, here, kind, limit):
    server.script = lambda turns: ("9", "stop")
    (log,) = inspect_ai.eval(
        suite(episodes=5000),
        model="ollama/local",
        model_base_url=server.url,
        sample_id="cournot",
        display="none",
        **{f"{kind}_limit": limit},
    )
    (sample,) = log.samples
    assert (log.status, sample.limit.type) == ("success", kind)
    assert np.isnan(sample.scores["result"].value)


@pytest.mark.slow
def test_inspect_reports_suite_2_as_score_does_and_in_parts(server, here):
    server.script = lambda turns: (f"Answer: {re.findall('[B-Z]{2}', turns[0])[-1]}", "stop")
    tasks = ["ring-3-holds", "inferred-2-lacks"]
    (log,) = inspect_ai.eval(
        suite(version=2, episodes=6),
        model="ollama/local",
        model_base_url=server.url,
        sample_id=tasks,
        display="none",
    )
    found = {name: metric.value for name, metric in log.results.scores[0].metrics.items()}
    direct = rbr.score(lambda question: question.actions[-1], suite=2, tasks=tasks, episodes=6)
    assert found["mean"] == pytest.approx(direct.score)
    assert found["beliefs_inferred"] == pytest.approx(direct.by_beliefs["inferred"].score)
    assert found["wording_list"] == pytest.approx(direct.by_wording["list"].score)


@pytest.mark.slow
def test_suite_3_in_inspect_scores_as_it_does_directly(server, here):
    server.script = lambda turns: (f"Answer: {re.findall('[B-Z]{2}', turns[0])[-1]}", "stop")
    (log,) = inspect_ai.eval(
        suite(version=3, episodes=6),
        model="ollama/local",
        model_base_url=server.url,
        sample_id="depth-3",
        display="none",
    )
    direct = rbr.score(lambda asked: asked.actions[-1], suite=3, tasks=["depth-3"], episodes=6)
    assert log.results.scores[0].metrics["depth_3"].value == pytest.approx(direct.score)


@pytest.mark.slow
def test_the_parts_of_a_score_cover_all_epochs(server, here):
    asked = itertools.count()

    def script(turns):
        labels = re.findall("[B-Z]{2}", turns[0].rpartition("\n\n")[2])
        return f"Answer: {labels[-1 if next(asked) < 6 else -2]}", "stop"

    server.script = script
    (log,) = inspect_ai.eval(
        suite(version=2, episodes=6),
        model="ollama/local",
        model_base_url=server.url,
        limit=1,
        epochs=2,
        max_samples=1,
        display="none",
    )
    first, second = (sample.scores["result"].value for sample in log.samples)
    found = {name: metric.value for name, metric in log.results.scores[0].metrics.items()}
    assert first != second
    assert found["mean"] == pytest.approx((first + second) / 2)
    assert found["depth_1"] == found["beliefs_stated"] == pytest.approx(found["mean"])


def test_parts_are_left_out_where_a_reducer_kept_only_one_epoch():
    epochs = [
        Score(value=n, metadata={"score": n, "by_depth": {"1": {"score": n}}}) for n in (0, 1)
    ]
    with pytest.warns(rbr.RBRWarning, match="without a reducer"):
        assert parts()([SampleScore(score=max_score()(epochs))]) == {}
