"""The counts and sums of some episodes, which add up to those of a run."""

import json
import zlib
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats
from rbr_agents.games.dominance import Actions
from rbr_agents.population.scenario import Scenario
from rbr_agents.statistics.means import merged, unit_for

# The depth that stands for a belief that was never lowered.
KEPT = -1
MOST_LISTED = 100_000
MOST_SEATS_APART = 32
SERIES = "plays", "first objective", "surprises", "options left", "nodes", "actions as numbers"


@dataclass
class Tally:
    # By type and action, with all seats' actions in one row: plays, and whether any member could.
    counts: Actions
    allowed: Actions
    # By sum, objective and type, as `Sums` names them. `objectives_apart` follow the usual ones.
    sums: Floats
    # By round and type, the total of each of `SERIES`. The last needs labels that are numbers.
    series: Floats
    # By type and depth: how many beliefs about a partner ended an episode at that depth.
    revised: Counter[tuple[int, int]]
    # By objective and type, as `group_sums` gives them. It is empty without a pool.
    pool: Floats
    # By type, the choices that were replaced and all choices. It is empty without a guarded type.
    vetoes: Floats = field(default_factory=lambda: np.zeros((0, 2)))

    def __add__(self, other: "Tally") -> "Tally":
        # The parts that a release stored lack the objectives that are kept apart.
        objectives = min(self.sums.shape[1], other.sums.shape[1])
        # They lack the last series too.
        width = min(self.series.shape[-1], other.series.shape[-1])
        return Tally(
            self.counts + other.counts,
            self.allowed | other.allowed,
            merged(self.sums[:, :objectives], other.sums[:, :objectives]),
            self.series[..., :width] + other.series[..., :width],
            self.revised + other.revised,
            self.pool[:objectives] + other.pool[:objectives],
            self.vetoes + other.vetoes,
        )

    def to_bytes(self) -> bytes:
        """As the parts of a run folder hold it."""
        arrays = self.counts, self.allowed, self.sums, self.series
        parts = [_listed(array) for array in arrays]
        document = [parts, list(self.revised.items()), self.pool.tolist(), self.vetoes.tolist()]
        while len(document) > 2 and not document[-1]:  # Only some runs have the last two.
            document.pop()
        return zlib.compress(json.dumps(document).encode())

    @classmethod
    def from_bytes(cls, data: bytes) -> "Tally":
        parts, revised, *optional = json.loads(zlib.decompress(data))
        pool, vetoes = optional + [[]] * (2 - len(optional))
        counts, allowed, sums, series = (_unlisted(*part) for part in parts)
        allowed = allowed.astype(np.intp)  # An empty list is read as floats.
        by_depth = Counter({(type_number, depth): count for (type_number, depth), count in revised})
        return cls(
            counts, allowed, sums, series, by_depth, np.array(pool), np.reshape(vetoes, (-1, 2))
        )


def _listed(array: NDArray[Any]) -> list[Any]:
    """Its shape and values. Of a large tree's counts, only those above 0, with their places."""
    if array.size < MOST_LISTED or array.dtype.kind == "f":
        return [array.shape, array.ravel().tolist()]
    return [array.shape, array[array > 0].tolist(), np.flatnonzero(array).tolist()]


def _unlisted(shape: list[int], values: list[Any], places: list[int] | None = None) -> NDArray[Any]:
    if places is None:
        return np.reshape(values, shape)
    array = np.zeros(shape, dtype=np.intp)
    array.flat[places] = values
    return array


def objectives_apart(scenario: Scenario) -> list[tuple[int, int]]:
    """Each seat with each of its objectives, if the seats differ too much for a mean over them."""
    seats = len(scenario.game.agents)
    if seats > MOST_SEATS_APART:
        return []
    counts = list(map(scenario.form.objectives, range(seats)))
    if len(set(counts)) == 1:
        return []
    return [(seat, objective) for seat in range(seats) for objective in range(counts[seat])]


def payoff_units(scenario: Scenario) -> list[float]:
    """For each objective, the unit in which its sums are kept."""
    return list(map(unit_for, scenario.form.largest_payoffs()))
