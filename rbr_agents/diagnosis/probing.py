"""Questioning a black box about one belief sequence after another.

Each sequence gets a sequential test. A subject that does not hold it is right half of the time, so
the likelihood ratio of "right but for slips" to that is a martingale. By Ville's inequality it ever
reaches 1/a with a chance of at most a, and the risk is shared among all sequences that could be
asked.
"""

import logging
import math
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from rbr_agents.agents.policies import action_index
from rbr_agents.arguments import (
    distinct_names,
    generator,
    probability,
    real_number,
    seat_number,
    whole_number,
)
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.diagnosis.questions import Question, sequence_test
from rbr_agents.diagnosis.simplest import simplest_graph
from rbr_agents.diagnosis.subjects import Ask, Subject, illegal, questioning
from rbr_agents.diagnosis.transcript import Transcript, transcribing
from rbr_agents.errors import RBRError, at
from rbr_agents.formats.belief_file import graph_document
from rbr_agents.games.limits import check_agent_count
from rbr_agents.progress import or_lines

MAX_DEPTH = 12
MAX_ERROR_RATE = 0.4
MANY_QUESTIONS = 100_000

log = logging.getLogger("rbr_agents")

Names = tuple[str, ...]


@dataclass(frozen=True)
class ProbeResult:
    """`sequences` were found held. `evidence` has the right answers and the questions for all
    asked.
    """

    agents: Names
    seat: str
    depth: int
    error_rate: float
    false_positive_bound: float
    sequences: tuple[Names, ...]
    evidence: dict[Names, tuple[int, int]]

    @property
    def questions(self) -> int:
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
) -> ProbeResult:
    """Find the belief sequences of up to `depth` agents that a subject acts on.

    The subject is a command, or a function from a `Question` to an action's label or index. With
    `framework` it is a function `(game, player_id)` that makes an OpenSpiel bot, or `(env, agent)`
    that makes a PettingZoo policy. `error_rate` is how often it may slip, `risk` the most that the
    chance of any false positive may be, and `timeout` the seconds for one answer.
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
    if timeout is not None and not real_number(timeout, "timeout"):
        raise RBRError("timeout must be above 0")
    possible = sum((len(agents) - 1) ** length for length in range(depth))
    # The threshold for the ratio in bits, which is the number of right answers needed without
    # slips.
    bits = math.floor(math.log2(possible) - math.log2(risk)) + 1
    if possible * bits > MANY_QUESTIONS:
        log.warning(
            "A subject that holds all %s sequences would be asked %s questions; a lower --depth "
            "bounds that. The estimates below count only the sequences known to be due.",
            f"{possible:,}",
            f"{possible * bits:,}",
        )
    tell = or_lines(progress, "sequences")
    heading = {"agents": list(agents), "seat": seat, "seed": seed}
    held, evidence, waiting = [], {}, list[Names]([(seat,)])
    with (
        transcribing(transcript, heading, resume=resume) as record,
        questioning(subject, framework, timeout) as ask,
    ):
        for done, sequence in enumerate(waiting, start=1):
            right = 0
            for asked in count(1):
                if len(record.verdicts[sequence]) < asked:
                    _put(ask, record, agents, sequence, seed)
                right += record.verdicts[sequence][asked - 1]
                if abs(weight := _weight(right, asked - right, error_rate)) >= bits:
                    break
            evidence[sequence] = right, asked
            if weight > 0:
                held.append(sequence)
                waiting += [
                    (*sequence, a) for a in agents if a != sequence[-1] and len(sequence) < depth
                ]
            tell(done, len(waiting))
    return ProbeResult(
        agents, seat, depth, float(error_rate), possible * 2.0**-bits, tuple(held), evidence
    )


def _put(ask: Ask, record: Transcript, agents: Names, sequence: Sequence[str], seed: int) -> None:
    """A question depends on the seed, its sequence and how often that was asked, so probes
    resume.
    """
    rng = generator(seed, len(record.verdicts[tuple(sequence)]), *map(agents.index, sequence))
    game, right = sequence_test(agents, sequence, rng)
    question, labels = Question(record.answers + 1, sequence[0], game), game.actions[sequence[0]]
    with at(f"question {question.id}"):
        answer = ask(question)
        if (action := action_index(answer, labels)) is None:
            raise illegal(answer, question)
    record.add(sequence, question, labels[action], labels[action] in right)


def _weight(right: int, wrong: int, error_rate: float) -> float:
    """The evidence for holding the sequence, as the likelihood ratio's logarithm to base 2."""
    if not error_rate:
        return -math.inf if wrong else right
    return right * math.log2(2 * (1 - error_rate)) + wrong * math.log2(2 * error_rate)
