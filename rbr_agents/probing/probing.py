"""Questioning a black box about one belief sequence after another."""

import logging
import os
from collections.abc import Callable, Iterable
from functools import partial
from itertools import count
from typing import NamedTuple

from rbr_agents.arguments import distinct_names, generator, probability, seat_number, whole_number
from rbr_agents.errors import RBRError, at, option, warn
from rbr_agents.frameworks.models import LanguageModel
from rbr_agents.frameworks.players import classify, say_how_taken
from rbr_agents.games.game import Game
from rbr_agents.games.limits import check_agent_count
from rbr_agents.probing.result import ProbeResult
from rbr_agents.probing.sequence_games import sequence_game
from rbr_agents.probing.sequential_tests import BeliefSequence, SequentialTests
from rbr_agents.progress import Progress, or_lines
from rbr_agents.storage.journal import Entry
from rbr_agents.subjects.identity import identity_of
from rbr_agents.subjects.questions import Question
from rbr_agents.subjects.slips import warn_of_slips
from rbr_agents.subjects.subjects import Ask, Subject, check_timeout, concurrency_for, questioning
from rbr_agents.subjects.transcript import (
    DamagedTranscriptError,
    Transcript,
    TranscriptOptions,
    slip_cause_of,
    transcribing,
)
from rbr_agents.threads import job_results

__all__ = ["ProbeResult", "probe"]

FORMAT = 3
MAX_DEPTH = 12
MAX_ERROR_RATE = 0.4
MANY_QUESTIONS = 100_000

log = logging.getLogger("rbr_agents")


def probe(
    subject: Subject,
    agents: Iterable[str],
    seat: str | int,
    depth: int,
    *,
    framework: str | None = None,
    error_rate: float = 0.0,
    risk: float = 1e-6,
    seed: int = 0,
    timeout: float | None = 30.0,
    transcript: str | os.PathLike[str] | None = None,
    resume: bool = False,
    progress: Callable[[int, int], None] | None = None,
    concurrency: int | None = None,
    same_subject: bool = False,
) -> ProbeResult:
    """Find the belief sequences of up to `depth` agents that a subject acts on.

    Args:
        subject: An `rbr_inspect.Model`, a command, or a function from a `Question` to an action's
            label or index.
        agents: The players of the games.
        seat: The one that the subject plays.
        depth: The longest belief sequence to ask about, at most 12.
        framework: With `openspiel` the subject is a function `(game, player_id)` that makes a bot,
            and with `pettingzoo` a function `(env, agent)` that makes a policy.
        error_rate: How often the subject may slip. Above 0, it may also answer in prose.
        risk: The most that the chance of any false positive may be.
        seed: For the games.
        timeout: The seconds for one answer of a command or a function. A model has its own.
        transcript: A file that keeps every question and reply.
        resume: Use the answers that the transcript already has.
        progress: Called now and then with the sequences decided and those known to be due.
        concurrency: How many questions are asked at once: by default 8 of a model, and otherwise 1.
        same_subject: Resume although the subject's code, command or settings have changed.

    Returns:
        The sequences held, as a graph too, with the evidence.

    Raises:
        RBRError: If an argument is invalid, or the subject fails. The answers so far are kept.

    Examples:
        >>> from rbr_agents import RBRAgent
        >>> def subject(question):
        ...     return RBRAgent(question.game, question.seat, "depth:2").act()
        >>> probe(subject, ["a", "b"], "a", depth=2).sequences
        (('a',), ('a', 'b'))
    """
    agents = distinct_names(agents, "agent")
    check_agent_count(len(agents))
    seat = agents[seat_number(seat, agents)]
    depth = whole_number(depth, "depth", 1, MAX_DEPTH)
    seed = whole_number(seed, "seed", least=0)
    _check_chances(error_rate, risk)
    check_timeout(timeout)
    concurrency = concurrency_for(subject, concurrency)
    player = classify(subject, framework, subject=True)
    say_how_taken({"the subject": player.as_asked})

    tests = SequentialTests(agents, seat, depth, error_rate, risk)
    interview = _Interview(tests, agents, seed)
    model = subject.name if isinstance(subject, LanguageModel) else None
    heading = {"format": FORMAT, "agents": list(agents), "seat": seat, "seed": seed, "model": model}
    options = TranscriptOptions(transcript, resume, same_subject)
    identity = identity_of(subject, player.framework)
    with (
        transcribing(options, heading, identity, interview.take_stored) as record,
        questioning(player, timeout, concurrency, tolerant=error_rate > 0) as ask,
    ):
        _announce(tests, model, interview.weaker_answers)
        interview.hold(ask, record, concurrency, or_lines(progress, "sequences"))

    asked = sorted(tests.evidence, key=lambda names: (len(names), *map(agents.index, names)))
    return ProbeResult(
        agents=agents,
        seat=seat,
        depth=depth,
        error_rate=float(error_rate),
        false_positive_bound=tests.false_positive_bound,
        sequences=tuple(sequence for sequence in asked if sequence in tests.held),
        evidence={sequence: tests.evidence[sequence] for sequence in asked},
        slips=record.slips,
        tokens=record.tokens,
        weaker_answers=interview.weaker_answers,
        warning=interview.slip_warning(asked),
    )


def _check_chances(error_rate: float, risk: float) -> None:
    if probability(error_rate, "error_rate") > MAX_ERROR_RATE:
        raise RBRError(
            f"error_rate can be at most {MAX_ERROR_RATE}, since guessing errs half of the time"
        )
    if probability(risk, "risk") in (0, 1):
        raise RBRError("risk must be above 0 and below 1")


def _announce(tests: SequentialTests, model: str | None, weaker_answers: int) -> None:
    """Say beforehand what the result will be weakened by, and what it may cost."""
    if weaker_answers:
        warn(
            f"{weaker_answers:,} answers in this transcript of format 1 are to the weaker kind of "
            "game, in which a subject that adds up everyone's points also seems to hold beliefs; "
            "begin a new transcript to rule that out"
        )
    per_sequence = tests.right_answers_needed()
    most = tests.sequence_count * per_sequence
    if model and tests.undecided:
        log.warning(
            f"Each belief sequence that is held takes about {per_sequence} questions, and each "
            f"slip a few more. A model that holds all {tests.sequence_count:,} is asked about "
            f"{most:,}."
        )
    elif most > MANY_QUESTIONS:
        log.warning(
            f"A subject that holds all {tests.sequence_count:,} sequences would be asked {most:,} "
            f"questions; a lower {option('depth', ...)} bounds that. The estimates below count "
            "only the sequences known to be due."
        )


class _Verdict(NamedTuple):
    """How a subject did on one of a sequence's numbered questions."""

    sequence: BeliefSequence
    number: int
    is_right: bool
    slip_cause: str | None


class _Interview:
    """Puts the questions that the tests call for, and hands them the answers."""

    def __init__(self, tests: SequentialTests, agents: tuple[str, ...], seed: int) -> None:
        self.weaker_answers = 0
        self._tests = tests
        self._agents = agents
        self._seed = seed
        self._slip_causes: dict[tuple[BeliefSequence, int], str | None] = {}

    def take_stored(self, line: int, entry: Entry) -> None:
        """Use an answer of a resumed transcript, unless it contradicts the others or its game."""
        sequence = tuple(entry["sequence"])
        earlier = self._tests.answers[sequence]
        number = entry.get("number", len(earlier))
        is_right = entry["right"]
        is_sound = isinstance(is_right, bool) and number not in earlier
        if "number" not in entry:
            # Format 1 counts on the order of its lines, and gave its questions ids without gaps.
            self.weaker_answers += 1
            is_sound = is_sound and entry["id"] == self.weaker_answers
        elif "by" not in entry:
            # Format 2 has no checks, but its games can be made again.
            _, right_actions = self._game(sequence, number)
            is_sound = is_sound and is_right == (entry["action"] in right_actions)
        if not is_sound:
            raise DamagedTranscriptError.at_line(line)
        self._record(_Verdict(sequence, number, is_right, slip_cause_of(entry)))

    def hold(self, ask: Ask, record: Transcript, concurrency: int, progress: Progress) -> None:
        """Ask until every sequence that is due has been decided."""
        ids = count(record.last_id + 1)

        def next_job() -> Callable[[], _Verdict] | None:
            due = self._tests.next_question(concurrency)
            if due is None:
                return None
            return partial(self._put, ask, record, next(ids), *due)

        for verdict in job_results(next_job, concurrency):
            self._record(verdict)
            due_count = len(self._tests.evidence)
            progress(due_count - len(self._tests.undecided), due_count)

    def slip_warning(self, sequences: Iterable[BeliefSequence]) -> str | None:
        """Warn if most answers were slips, or most of the wrong ones that refuted a sequence."""
        slips = []
        refuting_slips = {}
        for sequence in sequences:
            _, asked = self._tests.evidence[sequence]
            slips += [self._slip_causes[sequence, number] for number in range(asked)]
            if sequence not in self._tests.held:
                wrong = [n for n in range(asked) if not self._tests.answers[sequence][n]]
                name = f"the sequence ({', '.join(sequence)})"
                refuting_slips[name] = [self._slip_causes[sequence, number] for number in wrong]
        return warn_of_slips(slips, refuting_slips)

    def _record(self, verdict: _Verdict) -> None:
        self._slip_causes[verdict.sequence, verdict.number] = verdict.slip_cause
        self._tests.record(verdict.sequence, verdict.number, verdict.is_right)

    def _game(self, sequence: BeliefSequence, number: int) -> tuple[Game, list[str]]:
        """A game depends only on the seed, its sequence and its number, so a probe can resume."""
        rng = generator(self._seed, number, *map(self._agents.index, sequence))
        return sequence_game(self._agents, sequence, rng)

    def _put(
        self, ask: Ask, record: Transcript, question_id: int, sequence: BeliefSequence, number: int
    ) -> _Verdict:
        """Ask one question, and write it down with its answer."""
        game, right_actions = self._game(sequence, number)
        question = Question(question_id, sequence[0], game)
        with at(f"question {question_id}"):
            answer = ask(question)
        action = None if answer.action is None else question.actions[answer.action]
        is_right = action in right_actions
        entry = {"sequence": sequence, "number": number, "action": action, "right": is_right}
        written = record.add(entry | question.to_dict(), answer)
        return _Verdict(sequence, number, is_right, slip_cause_of(written))
