"""A program that answers questions as lines of JSON."""

import json
import os
import signal
import subprocess
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from rbr_agents.errors import RBRError, option, shown
from rbr_agents.files import reason
from rbr_agents.frameworks.players import words_of
from rbr_agents.subjects.final_answers import announcement_in
from rbr_agents.subjects.prose import action_in
from rbr_agents.subjects.questions import Question

LONGEST_LINE = 2**20
SECONDS_TO_LEAVE = 2


def tolerance_advice() -> str:
    """How a probe can be made to read a reply that is no bare label."""
    return f"give {option('error_rate', ...)} to have prose read"


class Command:
    """One copy of a command.

    It is started at the first question, without a shell, as the leader of its own process group.
    """

    def __init__(self, command: str | Sequence[str], tolerant: bool) -> None:
        self._words = words_of(command)
        self._tolerant = tolerant
        self._process: Any = None
        self._asked_ids: set[str] = set()
        self._starting = threading.Lock()
        self._killed = False

    def ask(self, question: Question) -> object:
        """Send a question, and wait for the reply to it."""
        with self._starting:
            if not self._process and not self._killed:
                self._start()
        self._asked_ids.add(str(question.id))
        with suppress(OSError):  # It has gone, and what it printed or its exit code tells why.
            self._process.stdin.write(json.dumps(question.to_dict()).encode() + b"\n")
            self._process.stdin.flush()
        while line := self._process.stdout.readline(LONGEST_LINE):
            if line.isspace():
                continue
            reply = self._reply_in(line, question)
            if reply is not None:
                return reply
        exit_code = self._process.wait()
        raise RBRError(f"the command ended with exit code {exit_code} before it answered")

    def dismiss(self) -> None:
        """Close its input, and give it a moment to end by itself."""
        if self._process:
            with suppress(OSError, subprocess.TimeoutExpired):
                self._process.stdin.close()
                self._process.wait(SECONDS_TO_LEAVE)

    def kill(self) -> None:
        """End it for good, with any processes that it started."""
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

    def _reply_in(self, line: bytes, question: Question) -> str | None:
        """The reply in a line, or None for a line to pass over.

        A tolerant reader passes over noise, and over late answers to earlier questions.
        """
        try:
            answer = json.loads(line, parse_float=str)
            answered_id = str(answer["id"])
            action = str(answer["action"])
        except (ValueError, LookupError, TypeError, RecursionError):
            return self._prose_in(line, question)
        if answered_id == str(question.id):
            return action
        if self._tolerant and answered_id in self._asked_ids:
            return None
        raise RBRError(
            f"the command answered with the id {shown(answer['id'])}; repeat the question's"
        )

    def _prose_in(self, line: bytes, question: Question) -> str | None:
        """A line that is no JSON answer is a reply only if it chooses or announces something."""
        text = line.decode(errors="replace").strip()
        if not self._tolerant:
            raise RBRError(
                f"the command printed {shown(text)}, which is no answer like "
                '{"id": 1, "action": "KX"}; send anything else to standard error, or '
                f"{tolerance_advice()}"
            ) from None
        if action_in(text, question.actions) is None and announcement_in(text) is None:
            return None
        return text
