"""Putting a question to a language model, a command or a function, and reading its answer."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from queue import LifoQueue
from typing import Any, NamedTuple, Protocol, runtime_checkable

from rbr_agents.agents.policies import action_index
from rbr_agents.arguments import real_number, whole_number
from rbr_agents.errors import RBRError, blaming, listed, shown
from rbr_agents.formats.adapters import adapter
from rbr_agents.subjects.commands import TOLERATE, Command
from rbr_agents.subjects.prose import action_in
from rbr_agents.subjects.questions import Question
from rbr_agents.subjects.threads import started


class Reply(NamedTuple):
    """A language model's reply.

    Attributes:
        text: What it said.
        input_tokens: How many it read.
        output_tokens: How many it wrote.
    """

    text: str
    input_tokens: int = 0
    output_tokens: int = 0


# From the turns so far, the user's first and last, to the next. Several threads call it at once.
Chat = Callable[[Sequence[str]], Reply]


@runtime_checkable
class LanguageModel(Protocol):
    """What `probe` and `score` need of a model. It keeps its own time limit, and retries."""

    name: str

    def chatting(self, concurrency: int) -> AbstractContextManager[Chat]:
        """A way to ask it, for up to `concurrency` callers at once."""


class Answer(NamedTuple):
    """`action` is None if no reply named one. `tokens` are those read and those written."""

    action: int | None
    replies: tuple[str, ...]
    tokens: tuple[int, int] = (0, 0)


Subject = str | Sequence[str] | Callable[..., Any] | LanguageModel
Ask = Callable[[Question], Answer]

MODEL_CONCURRENCY = 8


def concurrency_for(subject: object, given: int | None) -> int:
    usual = MODEL_CONCURRENCY if isinstance(subject, LanguageModel) else 1
    return usual if given is None else whole_number(given, "concurrency", 1, 1000)


def check_timeout(timeout: float | None) -> None:
    if timeout is not None and not real_number(timeout, "timeout"):
        raise RBRError("timeout must be above 0")


@contextmanager
def questioning(
    subject: Subject, framework: str | None, timeout: float | None, concurrency: int, tolerant: bool
) -> Iterator[Ask]:
    """A function from a question to the subject's answer. A command is ended afterwards.

    A model, or any `tolerant` subject, may answer in prose and gets a second try.
    """
    if framework is not None and not callable(subject):
        raise RBRError(
            "a framework goes with a Python function that makes bots, not with a command or a model"
        )
    if isinstance(subject, LanguageModel):
        with subject.chatting(concurrency) as chat:
            yield partial(_chatted, chat)
    elif callable(subject):
        ask = partial(_within, timeout, _in_python(subject, framework), "")
        yield partial(_asked, ask, tolerant)
    else:
        with _running(subject, concurrency, tolerant) as send:
            advice = "; it must print a line of JSON for each question, and flush it"
            yield partial(_asked, partial(_within, timeout, send, advice), tolerant)


def _chatted(chat: Chat, question: Question) -> Answer:
    replies = [chat([question.prompt])]
    if (action := action_in(replies[0].text, question.actions)) is None:
        replies.append(chat([question.prompt, replies[0].text or "...", question.reminder]))
        action = action_in(replies[1].text, question.actions)
    texts, read, written = zip(*replies, strict=True)
    return Answer(action, texts, (sum(read), sum(written)))


def _asked(ask: Callable[[Question], object], tolerant: bool, question: Question) -> Answer:
    replies = []
    for again in (False, True):
        reply = ask(replace(question, again=True) if again else question)
        replies.append(str(reply))
        action = action_index(reply, question.actions)
        if action is None and not tolerant:
            raise RBRError(
                f"the subject named {shown(reply)}, which is not one of its actions "
                f"({listed(question.actions)}); {TOLERATE}"
            )
        if action is None and isinstance(reply, str):
            action = action_in(reply, question.actions)
        if action is not None:
            break
    return Answer(action, tuple(replies))


def _in_python(subject: Callable[..., Any], framework: str | None) -> Callable[[Question], object]:
    found = None if framework is None else adapter(framework)

    def ask(question: Question) -> object:
        with blaming("the subject failed", users=True):
            return (
                found.choice(subject, question.game, question.seat) if found else subject(question)
            )

    return ask


@contextmanager
def _running(
    line: str | Sequence[str], copies: int, tolerant: bool
) -> Iterator[Callable[[Question], object]]:
    """Each copy of the command has one question at a time, and starts when it is first needed."""
    commands, idle = [Command(line, tolerant) for _ in range(copies)], LifoQueue[Command]()

    def send(question: Question) -> object:
        command = idle.get()
        try:
            return command.ask(question)
        finally:
            idle.put(command)

    with ExitStack() as ending:
        for command in commands:
            idle.put(command)
            ending.callback(command.kill)
        yield send
        for command in commands:
            command.dismiss()


def _within(
    timeout: float | None, ask: Callable[[Question], object], advice: str, question: Question
) -> object:
    if timeout is None:
        return ask(question)
    try:
        return started(partial(ask, question)).result(min(timeout, threading.TIMEOUT_MAX))
    except TimeoutError:
        raise RBRError(
            f"timed out: no answer within {timeout:g} s (see --timeout){advice}"
        ) from None
