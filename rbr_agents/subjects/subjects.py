"""Putting a question to a language model, a command or a function, and reading its answer."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from queue import LifoQueue
from typing import Any, NamedTuple

from rbr_agents.arguments import generator, real_number, whole_number
from rbr_agents.errors import IllegalMoveError, RBRError, blaming, listed, option, shown
from rbr_agents.external_players.policies import untried_policy
from rbr_agents.frameworks.models import Chat, CutOffReply, FilteredReply, LanguageModel
from rbr_agents.frameworks.players import ExternalPlayer, PlayerKind
from rbr_agents.games.action_labels import action_index
from rbr_agents.subjects.commands import Command, tolerance_advice
from rbr_agents.subjects.prose import action_in
from rbr_agents.subjects.questions import Question
from rbr_agents.subjects.slips import CUT_OFF, FILTERED, NO_ACTION
from rbr_agents.threads import in_thread


class Answer(NamedTuple):
    """What came of a question.

    Attributes:
        action: The place of the action that was chosen, or None after a slip.
        replies: What the subject said, once or twice.
        tokens: How many a model read and wrote.
        slip_cause: Why there is no action, where there is none.
    """

    action: int | None
    replies: tuple[str, ...]
    tokens: tuple[int, int] = (0, 0)
    slip_cause: str = NO_ACTION


Subject = str | Sequence[str] | Callable[..., Any] | LanguageModel
Ask = Callable[[Question], Answer]
# One request. With the answer that chose nothing, it is the reminder.
Attempt = Callable[[Question, Answer | None], Answer]
# Gives whatever a command or a function replied, which is yet to be read.
Send = Callable[[Question], object]

MODEL_CONCURRENCY = 8
MAX_CONCURRENCY = 1000


def concurrency_for(subject: object, given: int | None) -> int:
    """How many questions to ask at once: the number given, or else the subject's default."""
    if given is not None:
        return whole_number(given, "concurrency", 1, MAX_CONCURRENCY)
    if isinstance(subject, LanguageModel):
        return MODEL_CONCURRENCY
    return 1


def check_timeout(timeout: float | None) -> None:
    """Refuse a timeout that is not a positive number or None."""
    if timeout is not None and not real_number(timeout, "timeout"):
        raise RBRError("timeout must be above 0")


@contextmanager
def questioning(
    player: ExternalPlayer,
    timeout: float | None,
    concurrency: int,
    *,
    tolerant: bool,
) -> Iterator[Ask]:
    """A function from a question to the subject's answer. A command is ended afterwards.

    A model, or any `tolerant` subject, may answer in prose and gets a second try.
    """
    with attempting(player, timeout, concurrency, tolerant=tolerant) as attempt:
        yield partial(with_reminder, attempt)


@contextmanager
def attempting(
    player: ExternalPlayer, timeout: float | None, concurrency: int, *, tolerant: bool
) -> Iterator[Attempt]:
    """`questioning`, one request at a time."""
    subject = player.given
    if player.kind is PlayerKind.MODEL:
        with subject.chatting(concurrency) as chat:
            yield partial(_ask_model, chat)
    elif player.kind is PlayerKind.FRAMEWORK:
        send = _with_timeout(partial(_ask_player, player, tolerant), timeout)
        yield partial(_ask_program, send, tolerant)
    elif player.kind is not PlayerKind.COMMAND:
        send = _with_timeout(partial(_call, subject), timeout)
        yield partial(_ask_program, send, tolerant)
    else:
        advice = "; it must print a line of JSON for each question, and flush it"
        with _running(subject, concurrency, tolerant) as send:
            yield partial(_ask_program, _with_timeout(send, timeout, advice), tolerant)


def with_reminder(attempt: Attempt, question: Question) -> Answer:
    """Ask, and remind the subject once if its reply chose nothing."""
    first = attempt(question, None)
    if first.action is not None:
        return first
    return joined(first, attempt(question, first))


def joined(first: Answer, second: Answer) -> Answer:
    """What came of a question and its reminder."""
    tokens = first.tokens[0] + second.tokens[0], first.tokens[1] + second.tokens[1]
    cause = min(first.slip_cause, second.slip_cause, key=[CUT_OFF, FILTERED, NO_ACTION].index)
    return Answer(second.action, first.replies + second.replies, tokens, cause)


def _ask_model(chat: Chat, question: Question, earlier: Answer | None) -> Answer:
    turns = [question.prompt]
    if earlier is not None:
        said = earlier.replies[0]
        if not said or earlier.slip_cause == FILTERED:  # A filter's words are not the model's.
            said = "..."
        turns += [said, question.reminder]
    reply = chat(turns)
    tokens = reply.input_tokens, reply.output_tokens
    if isinstance(reply, CutOffReply | FilteredReply):
        cause = CUT_OFF if isinstance(reply, CutOffReply) else FILTERED
        return Answer(None, (reply.text,), tokens, cause)
    return Answer(action_in(reply.text, question.actions), (reply.text,), tokens)


def _ask_program(send: Send, tolerant: bool, question: Question, earlier: Answer | None) -> Answer:
    """Ask a command or a function."""
    reply = send(question if earlier is None else replace(question, again=True))
    return Answer(_action_named(reply, question, tolerant), (str(reply),))


def _action_named(reply: object, question: Question, tolerant: bool) -> int | None:
    """The action that a reply gives by its label or index, or if `tolerant` in prose."""
    action = action_index(reply, question.actions)
    if action is not None:
        return action
    if not tolerant:
        raise RBRError(
            f"the subject named {shown(reply)}, which is not one of its actions "
            f"({listed(question.actions)}); {tolerance_advice()}"
        )
    if isinstance(reply, str):
        return action_in(reply, question.actions)
    return None


def _call(subject: Callable[[Question], object], question: Question) -> object:
    with blaming("the subject failed", users=True):
        return subject(question)


def _ask_player(player: ExternalPlayer, tolerant: bool, question: Question) -> int | None:
    """A framework's player's action, or None for an illegal one that is tolerated."""
    policy = untried_policy(player, question.game, question.game.agents.index(question.seat))
    draw = generator(question.id).random
    try:
        return policy.begun(draw()).move_for(None, draw())
    except IllegalMoveError as error:
        if tolerant:
            return None
        advice = f"give {option('error_rate', ...)} to count that as a slip"
        raise RBRError(f"{error}; {advice}") from None


@contextmanager
def _running(line: str | Sequence[str], copies: int, tolerant: bool) -> Iterator[Send]:
    """Send questions to copies of a command. Each takes one at a time, and starts when needed."""
    commands = [Command(line, tolerant) for _ in range(copies)]
    idle = LifoQueue[Command]()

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


def _with_timeout(send: Send, timeout: float | None, advice: str = "") -> Send:
    """Give up on a reply after `timeout` seconds, with `advice` at the end of the message."""
    if timeout is None:
        return send

    def send_in_time(question: Question) -> object:
        reply = in_thread(partial(send, question))
        try:
            return reply.result(min(timeout, threading.TIMEOUT_MAX))
        except TimeoutError:
            raise RBRError(
                f"timed out: no answer within {timeout:g} s (see {option('timeout', ...)}){advice}"
            ) from None

    return send_in_time
