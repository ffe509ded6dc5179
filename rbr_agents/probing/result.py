"""What a probe found."""

from dataclasses import dataclass, field
from typing import Any

from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.display import Displayed, one_line
from rbr_agents.formats.belief_file import graph_document
from rbr_agents.probing.sequential_tests import BeliefSequence
from rbr_agents.probing.simplest import simplest_graph


@dataclass(frozen=True)
class ProbeResult(Displayed):
    """What `probe` found.

    Attributes:
        agents: The players of the games.
        seat: The one that the subject played.
        depth: The longest sequences that could be asked about.
        error_rate: How often the subject was allowed to slip.
        false_positive_bound: The most that the chance of wrongly finding any sequence held is.
        sequences: Those found held.
        evidence: For each that was asked about, the right answers and the questions.
        slips: The questions that got no usable reply. They count as wrong answers.
        tokens: A language model's `input` and `output` tokens.
        weaker_answers: The answers from a transcript of format 1, whose games were the weaker kind.
        warning: Says that the result or a verdict rests mostly on slips, if one does.
    """

    agents: tuple[str, ...]
    seat: str
    depth: int
    error_rate: float
    false_positive_bound: float
    sequences: tuple[BeliefSequence, ...]
    evidence: dict[BeliefSequence, tuple[int, int]]
    slips: int = 0
    tokens: dict[str, int] = field(default_factory=lambda: {"input": 0, "output": 0})
    weaker_answers: int = 0
    warning: str | None = None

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
        evidence = [
            {
                "sequence": list(sequence),
                "held": sequence in self.sequences,
                "right": right,
                "asked": asked,
            }
            for sequence, (right, asked) in self.evidence.items()
        ]
        return {
            "warning": self.warning,
            "seat": self.seat,
            "depth": self.depth,
            "order": self.order,
            "questions": self.questions,
            "false_positive_bound": self.false_positive_bound,
            "error_rate": self.error_rate,
            "meaning": self.meaning,
            "slips": self.slips,
            "tokens": self.tokens,
            "weaker_answers": self.weaker_answers,
            "agents": list(self.agents),
            "sequences": [list(sequence) for sequence in self.sequences],
            "graph": graph_document(self.graph),
            "simplest_graph": graph_document(self.simplest_graph),
            "evidence": evidence,
        }

    def __repr__(self) -> str:
        found = f"order {self.order}, {len(self.sequences):,} sequences held"
        return one_line(f"<ProbeResult as {self.seat}: {found}>")
