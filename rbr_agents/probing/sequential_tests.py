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

Names = tuple[str, ...]


class SequentialTests:
    """`evidence` has the right answers and the questions that each sequence's test has counted."""

    def __init__(
        self, agents: Names, seat: str, depth: int, error_rate: float, risk: float
    ) -> None:
        self._agents, self._depth, self._error_rate = agents, depth, error_rate
        self.possible = sum((len(agents) - 1) ** length for length in range(depth))
        # The threshold for the ratio, which is the number of right answers needed without slips.
        self.bits = math.floor(math.log2(self.possible) - math.log2(risk)) + 1
        self.evidence: dict[Names, tuple[int, int]] = {(seat,): (0, 0)}
        self.held: set[Names] = set()
        self.verdicts: dict[Names, dict[int, bool]] = defaultdict(dict)
        # The undecided sequences, oldest first, with the questions that await an answer.
        self.open: dict[Names, set[int]] = {(seat,): set()}

    def needed(self, right: int = 0, asked: int = 0) -> int:
        """How many more right answers in a row would show that a sequence is held."""
        return math.ceil((self.bits - self._weight(right, asked - right)) / self._weight(1, 0))

    def next_question(self, concurrency: int) -> tuple[Names, int] | None:
        for sequence in sorted(islice(self.open, concurrency), key=lambda s: len(self.open[s])):
            (right, asked), awaited = self.evidence[sequence], self.open[sequence]
            for number in range(asked, asked + max(self.needed(right, asked), 1)):
                if number not in awaited and number not in self.verdicts[sequence]:
                    awaited.add(number)
                    return sequence, number
        return None

    def record(self, sequence: Names, number: int, right: bool) -> None:
        self.verdicts[sequence][number] = right
        if sequence in self.open:
            self.open[sequence].discard(number)
            self._advance(sequence)

    def _advance(self, sequence: Names) -> None:
        (right, asked), verdicts = self.evidence[sequence], self.verdicts[sequence]
        while abs(weight := self._weight(right, asked - right)) < self.bits and asked in verdicts:
            right, asked = right + verdicts[asked], asked + 1
        self.evidence[sequence] = right, asked
        if abs(weight) >= self.bits:
            del self.open[sequence]
        if weight >= self.bits:
            self.held.add(sequence)
            for agent in self._agents if len(sequence) < self._depth else ():
                if agent != sequence[-1]:
                    longer = (*sequence, agent)
                    self.evidence[longer], self.open[longer] = (0, 0), set()
                    self._advance(longer)

    def _weight(self, right: int, wrong: int) -> float:
        """The evidence for holding the sequence, as the likelihood ratio's logarithm to base 2."""
        if not (rate := self._error_rate):
            return -math.inf if wrong else right
        return right * math.log2(2 * (1 - rate)) + wrong * math.log2(2 * rate)
