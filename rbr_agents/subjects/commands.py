"""A program that answers questions as lines of JSON."""

import json
import os
import shlex
import signal
import subprocess
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from rbr_agents.errors import RBRError, blaming, shown
from rbr_agents.files import reason
from rbr_agents.subjects.prose import action_in
from rbr_agents.subjects.questions import Question

LONGEST_LINE = 2**20
SECONDS_TO_LEAVE = 2
TOLERATE = "give --error-rate to have prose read"


class Command:
    """Started at the first question, without a shell, as the leader of its own process group."""

    def __init__(self, command: str | Sequence[str], tolerant: bool) -> None:
        self._tolerant = tolerant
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
        self._asked: set[str] = set()
        self._starting, self._killed = threading.Lock(), False

    def ask(self, question: Question) -> object:
        with self._starting:
            if not self._process and not self._killed:
                self._start()
        self._asked.add(str(question.id))
        with suppress(OSError):  # It has gone, and what it printed or its exit code tells why.
            self._process.stdin.write(json.dumps(question.to_dict()).encode() + b"\n")
            self._process.stdin.flush()
        while line := self._process.stdout.readline(LONGEST_LINE):
            if not line.isspace() and (reply := self._reply_in(line, question)) is not None:
                return reply
        raise RBRError(
            f"the command ended with exit code {self._process.wait()} before it answered"
        )

    def _reply_in(self, line: bytes, question: Question) -> str | None:
        """A tolerant reader passes over noise, and over late answers to earlier questions."""
        try:
            answer = json.loads(line, parse_float=str)
            number, action = str(answer["id"]), str(answer["action"])
        except (ValueError, LookupError, TypeError, RecursionError):
            text = line.decode(errors="replace").strip()
            if self._tolerant:
                return None if action_in(text, question.actions) is None else text
            raise RBRError(
                f"the command printed {shown(text)}, which is no answer like "
                f'{{"id": 1, "action": "KX"}}; send anything else to standard error, or {TOLERATE}'
            ) from None
        if number == str(question.id):
            return action
        if self._tolerant and number in self._asked:
            return None
        raise RBRError(
            f"the command answered with the id {shown(answer['id'])}; repeat the question's"
        )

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
