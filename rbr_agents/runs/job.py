"""A run cut into parts that can be played anywhere and in any order.

A part is a number of batches. Both sizes depend on the scenario alone, so sums are always taken in
the same order and any number of workers gives the same result to the last bit.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from rbr_agents.population.matching import Seating
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.counting import Counting
from rbr_agents.runs.episodes import Listener, Round, unheard
from rbr_agents.runs.scenario_work import ScenarioWork
from rbr_agents.runs.tally import Tally

# A run is cut into about this many parts, unless they would hold more than so many plays each.
USUAL_PARTS = 64
MOST_PLAYS_A_PART = 2**26


class Part(NamedTuple):
    """`parquet` holds every play, if the job records them."""

    tally: Tally
    parquet: bytes | None


class Recorder(Protocol):
    """Keeps every play of one part."""

    def noting(self, episodes: range, seating: Seating, rounds: Iterable[Round]) -> Iterator[Round]:
        """Pass on the rounds of a batch."""

    def finish(self, tally: Tally, episodes: range) -> bytes:
        """The part's file."""


class Job(ScenarioWork[Part]):
    def __init__(
        self, scenario: Scenario, recorder: Callable[[Scenario], Recorder] | None = None
    ) -> None:
        super().__init__(scenario)
        self._recorder = recorder
        plays = self.batch * len(scenario.game.agents) * scenario.rounds
        batches = min(scenario.episodes // self.batch // USUAL_PARTS, MOST_PLAYS_A_PART // plays)
        self.part = self.batch * max(1, batches)

    def __len__(self) -> int:
        return -(-self.scenario.episodes // self.part)

    def episodes(self, part: int) -> range:
        return range(self.scenario.episodes)[part * self.part : (part + 1) * self.part]

    def play(self, part: int, progress: Listener = unheard) -> Part:
        keep_freed_memory()
        episodes = self.episodes(part)
        recorder = self._recorder(self.scenario) if self._recorder else None
        tally = None
        for start in range(0, len(episodes), self.batch):
            batch = episodes[start : start + self.batch]
            seating = self.scenario.matching.seat(batch)
            rounds = self.simulator.play(batch, seating, _after(start, progress))
            if recorder:
                rounds = recorder.noting(batch, seating, rounds)
            counted = self._counting.count(seating.types, rounds)
            tally = tally + counted if tally else counted
        assert tally is not None
        return Part(tally, recorder.finish(tally, episodes) if recorder else None)

    @cached_property
    def _counting(self) -> Counting:
        return Counting(self.simulator)

    def __getstate__(self) -> dict[str, object]:
        state = super().__getstate__()
        state.pop("_counting", None)
        return state


def _after(before: int, progress: Listener) -> Listener:
    """A listener for a batch that has this many episodes before it."""
    return lambda count: progress(before + count)


def keep_freed_memory() -> None:
    """Freeing one large block teaches glibc to keep freed memory.

    Otherwise it hands each batch's arrays back to the system, and the page faults take twice as
    long as the playing.
    """
    np.empty(2**24, dtype=np.uint8)
