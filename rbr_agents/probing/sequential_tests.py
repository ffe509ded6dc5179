"""Which question to ask next, and when the answers about a belief sequence are enough.

Each sequence gets Wald's sequential probability ratio test. A subject that does not hold it is
right half of the time, so the likelihood ratio of "right but for slips" to that is a martingale. By
Ville's inequality it ever reaches 1/a with a chance of at most a, and the risk is shared among all
sequences that could be asked.

A sequence's questions are numbered, and its test takes their answers in that order. Asking ahead
can therefore waste a question, but never changes a verdict.
"""

import math
from collections import defaultdict
from itertools import islice

# Agents' names: ("a", "b") says that a is rational, and believes that b is.
BeliefSequence = tuple[str, ...]


class SequentialTests:
    """The tests of all sequences. A sequence is due once its beginning is held.

    Attributes:
        sequence_count: How many sequences could come to be asked about.
        evidence: For each that is due, the right answers and the questions that its test counted.
        held: The sequences that were found held.
        answers: By sequence and the question's number, whether the answer was right.
        undecided: The sequences still open, oldest first, with the questions that await an answer.
    """

    def __init__(
        self, agents: tuple[str, ...], seat: str, depth: int, error_rate: float, risk: float
    ) -> None:
        self._agents = agents
        self._depth = depth
        self._error_rate = error_rate
        self.sequence_count = sum((len(agents) - 1) ** length for length in range(depth))
        # The weight that decides a test, which is the number of right answers needed without slips.
        self._threshold = math.floor(math.log2(self.sequence_count) - math.log2(risk)) + 1
        self.evidence: dict[BeliefSequence, tuple[int, int]] = {}
        self.held: set[BeliefSequence] = set()
        self.answers: dict[BeliefSequence, dict[int, bool]] = defaultdict(dict)
        self.undecided: dict[BeliefSequence, set[int]] = {}
        self._begin((seat,))

    @property
    def false_positive_bound(self) -> float:
        """The most that the chance of wrongly finding any sequence held is."""
        return float(self.sequence_count * 2.0**-self._threshold)

    def right_answers_needed(self, right: int = 0, asked: int = 0) -> int:
        """How many more right answers in a row would show that a sequence is held."""
        missing_weight = self._threshold - self._weight(right, asked)
        return math.ceil(missing_weight / self._weight(right=1, asked=1))

    def next_question(self, concurrency: int) -> tuple[BeliefSequence, int] | None:
        """A sequence and a question's number, or None if all that may be needed are under way."""
        oldest = islice(self.undecided, concurrency)
        least_busy_first = sorted(oldest, key=lambda sequence: len(self.undecided[sequence]))
        for sequence in least_busy_first:
            right, asked = self.evidence[sequence]
            awaited = self.undecided[sequence]
            needed = max(self.right_answers_needed(right, asked), 1)
            for number in range(asked, asked + needed):
                if number not in awaited and number not in self.answers[sequence]:
                    awaited.add(number)
                    return sequence, number
        return None

    def record(self, sequence: BeliefSequence, number: int, is_right: bool) -> None:
        """Take an answer. It counts once those with lower numbers have come."""
        self.answers[sequence][number] = is_right
        if sequence in self.undecided:
            self.undecided[sequence].discard(number)
            self._advance(sequence)

    def _begin(self, sequence: BeliefSequence) -> None:
        self.evidence[sequence] = (0, 0)
        self.undecided[sequence] = set()
        self._advance(sequence)

    def _advance(self, sequence: BeliefSequence) -> None:
        """Count a sequence's answers in order, until one is missing or its test is decided."""
        right, asked = self.evidence[sequence]
        answers = self.answers[sequence]
        while asked in answers and abs(self._weight(right, asked)) < self._threshold:
            right += answers[asked]
            asked += 1
        self.evidence[sequence] = right, asked
        weight = self._weight(right, asked)
        if abs(weight) >= self._threshold:
            del self.undecided[sequence]
        if weight >= self._threshold:
            self._hold(sequence)

    def _hold(self, sequence: BeliefSequence) -> None:
        """Count a sequence as held, and begin the tests of those that continue it."""
        self.held.add(sequence)
        if len(sequence) < self._depth:
            for agent in self._agents:
                if agent != sequence[-1]:
                    self._begin((*sequence, agent))

    def _weight(self, right: int, asked: int) -> float:
        """The evidence for holding the sequence, as the likelihood ratio's logarithm to base 2."""
        wrong = asked - right
        rate = self._error_rate
        if rate > 0:
            return right * math.log2(2 * (1 - rate)) + wrong * math.log2(2 * rate)
        if wrong:
            return -math.inf
        return right
