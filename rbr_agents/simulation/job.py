"""A run cut into parts that can be played anywhere and in any order.

A part is a number of batches. Both sizes depend on the scenario alone, so sums are always taken in
the same order and any number of workers gives the same result to the last bit.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbr_agents.estimates.tally import Tally
from rbr_agents.games.trees.tree import Tree
from rbr_agents.population.scenario import Scenario
from rbr_agents.simulation.counting import Counting
from rbr_agents.simulation.episodes import Simulator


class Part(NamedTuple):
    """`parquet` holds every play, if the job records them."""

    tally: Tally
    parquet: bytes | None


def batch_size(scenario: Scenario) -> int:
    """Small enough for the processor's cache, but long enough to spread the cost of each seat."""
    game, seats = scenario.game, len(scenario.game.agents)
    if game.form == "look-ahead":
        return max(1, 8 // scenario.rounds)
    exact = all(bound_type.exact for bound_type in scenario.bound_types)
    if isinstance(game, Tree):
        width = seats + len(game.nodes.levels)  # Each level takes a draw.
        return max(1, min(2**14, (2**18 if exact else 2**14) // (width * scenario.rounds)))
    quick = scenario.engine == "table" and exact
    spread = min(4096, 2**20 // seats, 2**22 // (seats * scenario.rounds)) if quick else 0
    return max(1, spread, (2**15 if quick else 2**12) // (seats * scenario.rounds))


class Job:
    def __init__(self, scenario: Scenario, *, record: bool = False) -> None:
        self.scenario, self.record = scenario, record
        self.batch = batch_size(scenario)
        plays = self.batch * len(scenario.game.agents) * scenario.rounds
        batches = min(scenario.episodes // self.batch // 64, 2**26 // plays)
        self.part = self.batch * max(1, batches)

    def __len__(self) -> int:
        return -(-self.scenario.episodes // self.part)

    def episodes(self, part: int) -> range:
        return range(self.scenario.episodes)[part * self.part : (part + 1) * self.part]

    @property
    def runs_foreign_code(self) -> bool:
        """Whether a framework plays, or the user's own agent, rule or way to draw beliefs."""
        bound_types = self.scenario.bound_types
        own = any(
            not bound_type.exact or callable(bound_type.kind.beliefs) for bound_type in bound_types
        )
        return own or self.scenario.engine != "table"

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.scenario)

    def play(self, part: int, played: Callable[[int], None] = lambda count: None) -> Part:
        """`played` hears now and then how many of the part's episodes are over."""
        episodes, tally, recorder = self.episodes(part), None, None
        # Freeing one large block teaches glibc to keep freed memory. Otherwise it hands each
        # batch's arrays back to the system, and the page faults take twice as long as the playing.
        np.empty(2**24, dtype=np.uint8)
        if self.record:
            from rbr_agents.storage.records import Recorder  # PyArrow is slow to import.

            recorder = Recorder(self.scenario)
        for start in range(0, len(episodes), self.batch):
            batch = episodes[start : start + self.batch]
            seating = self.scenario.matching.seat(batch)
            rounds = self.simulator.play(batch, seating, lambda n, before=start: played(before + n))  # type: ignore[misc]
            counted = self._counting.count(
                seating.types, recorder.noting(batch, seating, rounds) if recorder else rounds
            )
            tally = tally + counted if tally else counted
        assert tally is not None
        return Part(tally, recorder.finish(tally, episodes) if recorder else None)

    @cached_property
    def _counting(self) -> Counting:
        return Counting(self.simulator)

    def __getstate__(self) -> dict[str, object]:
        return {key: vars(self)[key] for key in ("scenario", "record", "batch", "part")}
