"""The subjects of a population's types, for as long as one piece of work may ask them.

Replies cost money. So a type is asked only through a panel, which states the number of questions
first, holds to the user's limit, and keeps the replies.
"""

import logging
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import NamedTuple

from rbr_agents.arguments import whole_number
from rbr_agents.errors import RBRError, followed_by, listed, option, shown, warn
from rbr_agents.frameworks.players import PlayerKind, classify
from rbr_agents.frameworks.watchdog import unwatched
from rbr_agents.labels import counted
from rbr_agents.population.types import AgentType
from rbr_agents.progress import ProgressLines
from rbr_agents.randomness import seed_global_generators
from rbr_agents.runs.results import Replies
from rbr_agents.subjects.identity import identity_of
from rbr_agents.subjects.questions import Question
from rbr_agents.subjects.replies import Archive, KeptReplies, keeping_replies
from rbr_agents.subjects.slips import WARNING_OPENING, warn_of_slips
from rbr_agents.subjects.subjects import Answer, Attempt, attempting, concurrency_for, with_reminder
from rbr_agents.threads import overlapping, waiting

MAX_QUESTIONS = 2000
# A program gets as long for one reply as a model does by default.
COMMAND_SECONDS = 600.0

EXACTLY = ""
AT_MOST = "up to "
ABOUT = "about "

log = logging.getLogger("rbr_agents")

_PANEL: ContextVar["SubjectPanel | None"] = ContextVar("panel", default=None)


class Limits(NamedTuple):
    """The arguments of these names, which every call that may ask a type shares."""

    max_questions: int = MAX_QUESTIONS
    concurrency: int | None = None

    @classmethod
    def checked(cls, max_questions: int, concurrency: int | None) -> "Limits":
        """Refuse what is no number of questions."""
        concurrency_for(None, concurrency)
        return cls(whole_number(max_questions, "max_questions", least=0), concurrency)


class Need(NamedTuple):
    """How many questions some work asks, without reminders.

    Attributes:
        questions: The number.
        precision: `EXACTLY`, or `AT_MOST`, `ABOUT` or both: the words that go before the number.
        remedy: How to ask fewer.
    """

    questions: int
    precision: str
    remedy: str


class Account(NamedTuple):
    """What a result rests on.

    Attributes:
        replies: By type, how many it gave.
        of_prompts: The warning that the prompts could not tell the payoffs, if they could not.
        of_slips: The warning that the replies were mostly slips, if they were.
    """

    replies: dict[str, Replies]
    of_prompts: str | None
    of_slips: str | None

    @property
    def warning(self) -> str | None:
        """What the result must begin with."""
        return " ".join(filter(None, [self.of_prompts, self.of_slips])) or None


class _Member(NamedTuple):
    """A type's subject. `turns` holds it to its own concurrency."""

    attempt: Attempt
    turns: threading.Semaphore
    kept: KeptReplies
    answers: list[Answer]


class SubjectPanel:
    """Made by `convened`. Several threads may ask it."""

    def __init__(
        self,
        members: Mapping[str, _Member],
        max_questions: int,
        expected: int,
        life: str = "",
        seeds_globally: bool = False,
        sent: int = 0,
    ) -> None:
        self._seeds_globally = seeds_globally
        self.life = life
        self._members = members
        self._max_questions = max_questions
        self._expected = expected
        self._counting = threading.Lock()
        self._warned: list[str] = []
        self._tell = ProgressLines("questions")
        # How many requests have been sent, reminders included, and how many were answered.
        self.sent = sent
        self.bought = 0

    def ask(self, name: str, question: Question) -> Answer:
        """The answer of the type of this name, from its file if that has it."""
        if name not in self._members:
            raise unasked_here()
        member = self._members[name]
        answer = with_reminder(partial(self._attempt, member), question)
        member.answers.append(answer)
        if self._seeds_globally:
            seed_global_generators(question.id % 2**32)
        return answer

    def warn_once(self, warning: str) -> None:
        """Give a warning that every member of a type may come with."""
        with self._counting:
            if warning not in self._warned:
                self._warned.append(warning)
                warn(warning)

    def account(self, *, with_skipped: bool = False) -> Account:
        """What the result rests on. It warns where that is mostly slips.

        `with_skipped` is for work that, when it is resumed, does not play stored episodes again.
        """
        answers = {
            name: member.answers + (member.kept.skipped() if with_skipped else [])
            for name, member in self._members.items()
        }
        slips = {
            f"type {shown(name)}": [
                answer.slip_cause if answer.action is None else None for answer in of_type
            ]
            for name, of_type in answers.items()
        }
        return Account(
            {name: _counted(of_type) for name, of_type in answers.items()},
            next((text for text in self._warned if text.startswith(WARNING_OPENING)), None),
            warn_of_slips([slip for of_type in slips.values() for slip in of_type], slips),
        )

    def _attempt(self, member: _Member, question: Question, earlier: Answer | None) -> Answer:
        is_reminder = earlier is not None
        if (answer := member.kept.find(question, is_reminder)) is not None:
            return answer
        with unwatched(), waiting(member.turns):
            self._spend()
            answer = member.attempt(question, earlier)
            member.kept.add(question, is_reminder, answer)
        with self._counting:
            self.bought += 1
            self._tell(self.bought, self._expected)
        return answer

    def _spend(self) -> None:
        with self._counting:
            if self.sent >= self._max_questions:
                raise RBRError(
                    f"the limit of {counted(self._max_questions, 'question')} has been reached, "
                    f"reminders included; raise {option('max_questions', ...)}"
                )
            self.sent += 1


def current_panel() -> SubjectPanel:
    """The panel of the work that is under way."""
    panel = _PANEL.get()
    if panel is None:
        raise unasked_here()
    return panel


def unasked_here() -> RBRError:
    """The error for a subject whose questions nobody would count or keep."""
    return RBRError(
        "a subject is asked only where its questions are counted: as a type in run, tournament, "
        "evolve, simulate, sweep or score, or as a strategy in empirical_game; to play an "
        f"empirical game that has such a strategy by its means, give {option('engine', 'table')}"
    )


def subjects_among(types: Iterable[AgentType]) -> dict[str, AgentType]:
    """By name, the types that are asked questions."""
    found: dict[str, AgentType] = {}
    for agent_type in types:
        if agent_type.subject is None:
            continue
        if found.setdefault(agent_type.name, agent_type).subject != agent_type.subject:
            raise RBRError(
                f"two types with different subjects are both called {shown(agent_type.name)}; "
                "rename one"
            )
    return found


def refuse_workers(types: Iterable[AgentType], workers: int, scheduler: str | None) -> None:
    """Other processes could neither share one limit nor write to one file."""
    names = list(map(shown, subjects_among(types)))
    if names and (workers > 1 or scheduler is not None):
        given = option("workers" if scheduler is None else "scheduler", ...)
        raise RBRError(
            f"the questions to {listed(names)} are counted and kept by one process; leave out "
            f"{given}, and give {option('concurrency', ...)} to ask several at once"
        )


@contextmanager
def convened(
    types: Iterable[AgentType],
    need: Need,
    limits: Limits,
    archive: Archive | None,
    *,
    keeper: str | None = "out",
    life: str = "",
    seeds_globally: bool = False,
    timeout: float | None = None,
    sent: int | None = None,
) -> Iterator[SubjectPanel]:
    """Let these types be asked inside, unless the work needs too many questions.

    Args:
        types: Any types. Those without a subject are passed over.
        need: How many questions the work asks.
        limits: The user's.
        archive: Where the replies are kept, if anywhere.
        keeper: The option that would keep them, if there is one.
        life: In a simulation, what a subject is told of its meetings.
        seeds_globally: Seed the global generators after each answer, for an episode that draws from
            them and may have waited while others did.
        timeout: The seconds for one reply of a function or a command. A model has its own.
        sent: If this is a part of work that was announced whole, the requests of the earlier parts.
    """
    subjects = {name: kind.subject for name, kind in subjects_among(types).items()}
    if not subjects:
        yield SubjectPanel({}, 0, 0)
        return
    with ExitStack() as stack:
        files = {
            name: stack.enter_context(keeping_replies(archive, name, identity_of(subject, None)))
            for name, subject in subjects.items()
        }
        answered = min(sum(kept.answered for kept in files.values()), need.questions)
        if sent is None:
            announce(subjects, need, answered, limits.max_questions, None if archive else keeper)
        members = {
            name: _member(subject, limits.concurrency, timeout, files[name], stack)
            for name, subject in subjects.items()
        }
        widest = max(concurrency_for(subject, limits.concurrency) for subject in subjects.values())
        stack.enter_context(overlapping(widest))
        expected = need.questions - answered
        panel = SubjectPanel(
            members, limits.max_questions, expected, life, seeds_globally, sent or 0
        )
        stack.callback(_PANEL.reset, _PANEL.set(panel))
        try:
            yield panel
        except RBRError as error:
            if archive and panel.bought + answered:
                advice = (
                    f"The replies so far are in {archive.folder}; with {option('resume')} none of "
                    "them is asked for again"
                )
                error.args = (followed_by(error, advice),)
            raise


def _member(
    subject: object, given: int | None, timeout: float | None, kept: KeptReplies, stack: ExitStack
) -> _Member:
    player = classify(subject, subject=True)
    concurrency = concurrency_for(subject, given)
    if timeout is None and player.kind is PlayerKind.COMMAND:
        timeout = COMMAND_SECONDS
    attempt = stack.enter_context(attempting(player, timeout, concurrency, tolerant=True))
    return _Member(attempt, threading.Semaphore(concurrency), kept, [])


def announce(
    names: Iterable[str], need: Need, answered: int, limit: int, unused_keeper: str | None
) -> None:
    """State the number of questions, or refuse it. Name any option that would keep the replies."""
    left = need.questions - answered
    work = f"{need.precision}{counted(need.questions, 'question')} to {listed(map(shown, names))}"
    if answered:
        work += f", of which {answered:,} were answered earlier"
    if left > limit:
        raise RBRError(
            f"this would put {work}, and the limit is {limit:,}; {need.remedy}, or give "
            f"{option('max_questions', left)}, or somewhat more to allow for reminders"
        )
    log.warning(
        f"This will put {work}. An unreadable reply gets one reminder, and no more than "
        f"{limit:,} requests are sent in all."
    )
    if unused_keeper:
        log.warning(f"The replies will not be kept; {option(unused_keeper, ...)} keeps them.")


def _counted(answers: list[Answer]) -> Replies:
    return Replies(
        questions=len(answers),
        reminders=sum(len(answer.replies) > 1 for answer in answers),
        slips=sum(answer.action is None for answer in answers),
        input_tokens=sum(answer.tokens[0] for answer in answers),
        output_tokens=sum(answer.tokens[1] for answer in answers),
    )
