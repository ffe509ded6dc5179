"""Putting a question to a command or to a Python function, within a time limit."""

import json
import os
import shlex
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

from rbr_agents.diagnosis.questions import Question
from rbr_agents.errors import RBRError, blaming, listed, shown
from rbr_agents.files import reason
from rbr_agents.formats.adapters import adapter

Subject = str | Sequence[str] | Callable[..., Any]
Ask = Callable[[Question], object]

LONGEST_LINE = 2**20
SECONDS_TO_LEAVE = 2


@contextmanager
def questioning(subject: Subject, framework: str | None, timeout: float | None) -> Iterator[Ask]:
    """A function from a question to the subject's answer. A command is ended afterwards."""
    if callable(subject):
        ask = _in_python(subject, framework)
        yield lambda question: _within(timeout, ask, question, "")
        return
    if framework is not None:
        raise RBRError(
            "a framework goes with a Python function that makes bots, not with a command"
        )
    command = _Command(subject)
    advice = "; it must print a line of JSON for each question, and flush it"
    try:
        yield lambda question: _within(timeout, command.ask, question, advice)
        command.dismiss()
    finally:
        command.kill()


def _in_python(subject: Callable[..., Any], framework: str | None) -> Ask:
    found = None if framework is None else adapter(framework)

    def ask(question: Question) -> object:
        with blaming("the subject failed", users=True):
            return (
                found.choice(subject, question.game, question.seat) if found else subject(question)
            )

    return ask


def _within(timeout: float | None, ask: Ask, question: Question, advice: str) -> object:
    """A thread cannot be stopped, so one that overruns is left behind, as a daemon."""
    if timeout is None:
        return ask(question)
    answer: Future[object] = Future()

    def work() -> None:
        try:
            answer.set_result(ask(question))
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        return answer.result(min(timeout, threading.TIMEOUT_MAX))
    except TimeoutError:
        raise RBRError(
            f"timed out: no answer within {timeout:g} s (see --timeout){advice}"
        ) from None


class _Command:
    """Started at the first question, without a shell, as the leader of its own process group."""

    def __init__(self, command: str | Sequence[str]) -> None:
        with blaming(f"cannot read the command {shown(command)}"):
            posix = os.name == "posix"
            self._words = (
                shlex.split(command, posix=posix)
                if isinstance(command, str)
                else list(map(os.fspath, command))
            )
        if not self._words:
            raise RBRError("the command is empty")
        self._process: Any = None
        self._starting, self._killed = threading.Lock(), False

    def ask(self, question: Question) -> object:
        with self._starting:
            if not self._process and not self._killed:
                self._start()
        with suppress(OSError):  # It has gone, and what it printed or its exit code tells why.
            self._process.stdin.write(json.dumps(question.to_dict()).encode() + b"\n")
            self._process.stdin.flush()
        line = b"\n"
        while line.isspace():
            line = self._process.stdout.readline(LONGEST_LINE)
        if not line:
            raise RBRError(
                f"the command ended with exit code {self._process.wait()} before it answered"
            )
        try:
            answer = json.loads(line, parse_float=str)
            number, action = answer["id"], answer["action"]
        except (ValueError, LookupError, TypeError, RecursionError):
            raise RBRError(
                f"the command printed {shown(line.decode(errors='replace').strip())}, which is no "
                'answer like {"id": 1, "action": "KX"}; send anything else to standard error'
            ) from None
        if str(number) != str(question.id):
            raise RBRError(
                f"the command answered with the id {shown(number)}; repeat the question's"
            )
        return str(action)

    def dismiss(self) -> None:
        if self._process:
            with suppress(OSError, subprocess.TimeoutExpired):
                self._process.stdin.close()
                self._process.wait(SECONDS_TO_LEAVE)

    def kill(self) -> None:
        with self._starting:
            self._killed = True
        if not self._process:
            return
        with suppress(OSError):
            if hasattr(os, "killpg"):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            # The raw file takes no lock, which a thread that still waits on the pipe may hold.
            pipe.raw.close()

    def _start(self) -> None:
        try:
            self._process = subprocess.Popen(
                self._words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
            )
        except (OSError, ValueError) as error:
            raise RBRError(f"cannot start {shown(self._words[0])}: {reason(error)}") from None


def illegal(answer: object, question: Question) -> RBRError:
    labels = listed(question.game.actions[question.seat])
    return RBRError(
        f"the subject named {shown(answer)}, which is not one of its actions ({labels})"
    )
