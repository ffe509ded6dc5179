"""Playing the waves of an estimate, here or on workers.

Episode e of an outcome has a seed of its own, and the series that it belongs to follows from the
counts alone. Series are packed into parts by the clock, which changes no result.
"""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.empirical.allocation import cut_down, first_targets, next_targets
from rbr_agents.empirical.checkpoints import Checkpoints
from rbr_agents.empirical.evidence import Evidence, Returns, summarised
from rbr_agents.errors import RBRError, warn
from rbr_agents.frameworks.referee import EpisodeSeries, Referee, StrategyVetoes
from rbr_agents.progress import Progress
from rbr_agents.runs.episodes import Listener, unheard
from rbr_agents.runs.workers import Crew, Work

# A series has so many episodes, or this share of what its outcome has had, if that is more.
SERIES_EPISODES = 64
SERIES_SHARE = 1 / 8
LONGEST_SERIES = 2**16
PART_SECONDS = 0.25
# Each outcome owns a stretch of the stream of seeds, which no budget can exhaust.
STRETCH = 2**64


class Stint(NamedTuple):
    """`length` episodes of an outcome, from its episode number `start` on."""

    outcome: int
    start: int
    length: int


class Timed(NamedTuple):
    """What a part gave, how long it took, its share of `Referee.truncations`, and its vetoes."""

    batch: Returns
    seconds: float
    truncations: Indices
    vetoes: list[StrategyVetoes]


class Stints(Work[Timed]):
    """A part is a list of stints."""

    def __init__(self, referee: Referee, seed: int, bounds: tuple[float, float] | None) -> None:
        self.referee = referee
        self.seed = seed
        self.bounds = bounds

    def play(self, part: list[Stint], progress: Listener = unheard) -> Timed:
        began = time.perf_counter()
        outcomes, _, counts = np.array(part).T
        shape = tuple(map(len, self.referee.strategies.values()))
        strategies = np.transpose(np.unravel_index(outcomes, shape)).tolist()
        schedule = list(map(EpisodeSeries, map(tuple, strategies), self._seeds(part)))
        before = self.referee.truncations.copy()
        vetoes: list[StrategyVetoes] = []
        returns = self.referee.play(schedule, self.bounds, progress, vetoes)
        batch = summarised(outcomes, counts, returns)
        return Timed(batch, time.perf_counter() - began, self.referee.truncations - before, vetoes)

    def _seeds(self, part: list[Stint]) -> Iterator[list[int]]:
        """They are below 2^31, since OpenSpiel's are signed 32-bit."""
        stream = np.random.PCG64(self.seed)
        position = 0
        for stint in part:
            first = stint.outcome * STRETCH + stint.start
            stream.advance(first - position)
            yield (stream.random_raw(stint.length) >> 33).tolist()
            position = first + stint.length


class Sampler:
    """Plays wave after wave, until nothing is undecided or the budget is spent."""

    def __init__(
        self, evidence: Evidence, checkpoints: Checkpoints, budget: int, progress: Progress
    ) -> None:
        self.evidence = evidence
        self.checkpoints = checkpoints
        self.budget = budget
        self.progress = progress
        self._played = int(evidence.counts.sum())
        # How many episodes fill a part, as far as the last one tells.
        self._part_episodes = 1.0
        self._truncations = np.zeros(2, dtype=np.intp)

    def settle(self, graph: BeliefGraph, crew: Crew[Timed]) -> None:
        """Add episodes to the evidence. What was played before a failure is kept."""
        evidence = self.evidence
        targets = self._opening_targets(graph)
        try:
            while (targets > evidence.counts).any():
                self._play_wave(targets, crew)
                targets = next_targets(evidence.game(), graph, self.budget)
        except RBRError:
            self.checkpoints.save(evidence)
            raise
        self.checkpoints.save(evidence)
        self.progress(self._played, self._played)
        truncated, paying = self._truncations.tolist()
        if truncated and not paying:
            warn(
                f"{truncated:,} of {self._played:,} episodes were truncated before anyone was "
                "paid, and count as 0; if the game should have gone on, raise the environment's "
                "limit on steps, or play it in its own framework"
            )

    def _opening_targets(self, graph: BeliefGraph) -> Indices:
        """A wave that was cut short comes first, so that the result is the same as without that."""
        counts = self.evidence.counts
        if not self._played:
            return first_targets(len(counts), self.budget)
        missing = np.maximum(self.checkpoints.targets - counts, 0)
        if missing.any():
            return counts + cut_down(missing, max(self.budget - self._played, 0))
        return next_targets(self.evidence.game(), graph, self.budget)

    def _play_wave(self, targets: Indices, crew: Crew[Timed]) -> None:
        self.checkpoints.begin_wave(targets)
        counts = self.evidence.counts.copy()
        fair_share = (targets - counts).sum() / crew.size
        parts = _packed(_stints(counts, targets), lambda: min(self._part_episodes, fair_share))
        for batch, seconds, truncations, vetoes in crew.in_order(parts, self._report):
            self.evidence.add(batch)
            self.evidence.add_vetoes(vetoes)
            self._truncations += truncations
            episodes = int(batch.moments.counts.sum())
            self._played += episodes
            # A quick outcome says little of the next, so parts grow only by steps.
            self._part_episodes = min(
                episodes * PART_SECONDS / max(seconds, 1e-6), 4 * max(self._part_episodes, episodes)
            )
            self.checkpoints.save_now_and_then(self.evidence)
            self._report(0)

    def _report(self, in_this_part: int) -> None:
        self.progress(self._played + in_this_part, max(self.budget, self._played))


def _stints(counts: Indices, targets: Indices) -> Iterator[Stint]:
    for outcome in np.flatnonzero(targets > counts).tolist():
        start = int(counts[outcome])
        target = int(targets[outcome])
        while start < target:
            longest = min(max(SERIES_EPISODES, int(start * SERIES_SHARE)), LONGEST_SERIES)
            length = min(longest, target - start)
            yield Stint(outcome, start, length)
            start += length


def _packed(stints: Iterator[Stint], size: Callable[[], float]) -> Iterator[list[Stint]]:
    """Parts of at least `size()` episodes, but for the last."""
    part = []
    episodes = 0
    for stint in stints:
        part.append(stint)
        episodes += stint.length
        if episodes >= size():
            yield part
            part = []
            episodes = 0
    if part:
        yield part
