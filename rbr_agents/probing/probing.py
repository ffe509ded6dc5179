"""Questioning a black box about one belief sequence after another."""

import logging
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import Any

from rbr_agents.arguments import (
    distinct_names,
    generator,
    probability,
    seat_number,
    whole_number,
)
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError, at, warn
from rbr_agents.formats.belief_file import graph_document
from rbr_agents.games.limits import check_agent_count
from rbr_agents.probing.sequential_tests import Names, SequentialTests
from rbr_agents.probing.simplest import simplest_graph
from rbr_agents.progress import or_lines
from rbr_agents.subjects.questions import Question, sequence_test
from rbr_agents.subjects.subjects import (
    Ask,
    LanguageModel,
    Subject,
    check_timeout,
    concurrency_for,
    questioning,
)
from rbr_agents.subjects.threads import results
from rbr_agents.subjects.transcript import Transcript, transcribing

FORMAT = 2
MAX_DEPTH = 12
MAX_ERROR_RATE = 0.4
MANY_QUESTIONS = 100_000

log = logging.getLogger("rbr_agents")


@dataclass(frozen=True)
class ProbeResult:
    """What `probe` found.

    Attributes:
        agents: The players of the games.
        seat: The one that the subject played.
        depth: The longest sequences that could be asked about.
        error_rate: How often the subject was allowed to slip.
        false_positive_bound: The most that the chance of wrongly finding any sequence held is.
        sequences: Those found held.
        evidence: For each that was asked about, the right answers and the questions.
        slips: The questions whose replies named no action. They count as wrong answers.
        tokens: A language model's `input` and `output` tokens.
        weaker_answers: The answers from a transcript of format 1, whose games were the weaker kind.
    """

    agents: Names
    seat: str
    depth: int
    error_rate: float
    false_positive_bound: float
    sequences: tuple[Names, ...]
    evidence: dict[Names, tuple[int, int]]
    slips: int = 0
    tokens: dict[str, int] = field(default_factory=lambda: {"input": 0, "output": 0})
    weaker_answers: int = 0

    @property
    def questions(self) -> int:
        """How many answers the verdicts rest on."""
        return sum(asked for _, asked in self.evidence.values())

    @property
    def order(self) -> int:
        """The largest k, up to the depth, with all sequences up to length k held."""
        missing = self.evidence.keys() - set(self.sequences)
        return min((len(sequence) - 1 for sequence in missing), default=self.depth)

    @property
    def graph(self) -> BeliefGraph:
        """The minimal graph that holds these sequences and no others."""
        return BeliefGraph.from_sequences(self.agents, self.sequences)

    @property
    def simplest_graph(self) -> BeliefGraph:
        """A graph with the fewest nodes that agrees up to the depth. Past it, this is a guess."""
        return simplest_graph(self.agents, self.sequences, self.depth)

    @property
    def meaning(self) -> str:
        """What the result does and does not say."""
        return (
            "The subject acts as if it held these beliefs in these games. Nothing is known past "
            f"depth {self.depth}."
        )

    def to_dict(self) -> dict[str, Any]:
        """The document that `rbr probe --json` prints."""
        keys = (
            "seat",
            "depth",
            "order",
            "questions",
            "false_positive_bound",
            "error_rate",
            "meaning",
            "slips",
            "tokens",
            "weaker_answers",
        )
        return {key: getattr(self, key) for key in keys} | {
            "agents": list(self.agents),
            "sequences": [list(sequence) for sequence in self.sequences],
            "graph": graph_document(self.graph),
            "simplest_graph": graph_document(self.simplest_graph),
            "evidence": [
                {
                    "sequence": list(sequence),
                    "held": sequence in self.sequences,
                    "right": right,
                    "asked": asked,
                }
                for sequence, (right, asked) in self.evidence.items()
            ],
        }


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
    depth, seed = whole_number(depth, "depth", 1, MAX_DEPTH), whole_number(seed, "seed", least=0)
    if probability(error_rate, "error_rate") > MAX_ERROR_RATE:
        raise RBRError(
            f"error_rate can be at most {MAX_ERROR_RATE}, since guessing errs half of the time"
        )
    if probability(risk, "risk") in (0, 1):
        raise RBRError("risk must be above 0 and below 1")
    check_timeout(timeout)
    concurrency, tell = concurrency_for(subject, concurrency), or_lines(progress, "sequences")
    tests, weaker = SequentialTests(agents, seat, depth, error_rate, risk), []

    def take(entry: dict[str, Any]) -> None:
        sequence, right = tuple(entry["sequence"]), {True: True, False: False}[entry["right"]]
        tests.record(sequence, entry.get("number", len(tests.verdicts[sequence])), right)
        weaker.append("number" not in entry)

    def next_job() -> Callable[[], tuple[Names, int, bool]] | None:
        due = tests.next_question(concurrency)
        return due and partial(_put, ask, record, next(ids), agents, seed, *due)

    model = subject.name if isinstance(subject, LanguageModel) else None
    heading = {"format": FORMAT, "agents": list(agents), "seat": seat, "seed": seed, "model": model}
    with (
        transcribing(transcript, heading, take, resume) as record,
        questioning(subject, framework, timeout, concurrency, error_rate > 0) as ask,
    ):
        _announce(tests, model, sum(weaker))
        ids = count(record.last_id + 1)
        for verdict in results(next_job, concurrency):
            tests.record(*verdict)
            tell(len(tests.evidence) - len(tests.open), len(tests.evidence))
    asked = sorted(tests.evidence, key=lambda own: (len(own), *map(agents.index, own)))
    return ProbeResult(
        agents,
        seat,
        depth,
        float(error_rate),
        tests.possible * 2.0**-tests.bits,
        tuple(sequence for sequence in asked if sequence in tests.held),
        {sequence: tests.evidence[sequence] for sequence in asked},
        record.slips,
        record.tokens,
        sum(weaker),
    )


def _announce(tests: SequentialTests, model: str | None, weaker: int) -> None:
    each, possible = tests.needed(), tests.possible
    if weaker:
        warn(
            f"{weaker:,} answers in this transcript of format 1 are to the weaker kind of game, in "
            "which a subject that adds up everyone's points also seems to hold beliefs; begin a "
            "new transcript to rule that out"
        )
    if model and tests.open:
        log.warning(
            f"Each belief sequence that is held takes about {each} questions, and each slip a few "
            f"more. A model that holds all {possible:,} is asked about {possible * each:,}."
        )
    elif possible * each > MANY_QUESTIONS:
        log.warning(
            f"A subject that holds all {possible:,} sequences would be asked {possible * each:,} "
            "questions; a lower --depth bounds that. The estimates below count only the sequences "
            "known to be due."
        )


def _put(
    ask: Ask, record: Transcript, id_: int, agents: Names, seed: int, sequence: Names, number: int
) -> tuple[Names, int, bool]:
    """A game depends only on the seed, its sequence and its number, so a probe can resume."""
    rng = generator(seed, number, *map(agents.index, sequence))
    game, rights = sequence_test(agents, sequence, rng)
    question = Question(id_, sequence[0], game)
    with at(f"question {id_}"):
        answer = ask(question)
    action = None if answer.action is None else question.actions[answer.action]
    entry = {"sequence": sequence, "number": number, "action": action, "right": action in rights}
    record.add(entry | question.to_dict(), answer)
    return sequence, number, action in rights
