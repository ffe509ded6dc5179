"""The kinds of slip: what a subject plays when it does not play as its type does.

A slip is uniform, or a logit response to uniform play, or goes to a round number, or to what the
other subjects play. Our model and every quantal baseline have the same kinds.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import sparse

from rbr_agents.array_types import Floats
from rbr_agents.inference.observations import Observations
from rbr_agents.inference.predictions import Predictor

# The logit slips by name, with their precisions. Each name is also the rule that plays so.
LOGIT_SLIPS = {
    "uniform": 0.0,
    **{f"best_response(precision={precision})": precision for precision in (3, 6, 12, 48)},
}
ROUND_NUMBERS = "round numbers"
FREQUENCIES = "frequencies"


class Frequencies:
    """How often the other subjects chose each cell.

    A subject's own choices must never count towards the frequencies that predict it, so two
    subjects may get different chances for one cell. An *entry* is therefore a cell, with how often
    a subject chose it and how often that subject chose at its place.

    Attributes:
        counts: A sparse array, by subject and entry.
        cell_of: Each entry's cell.
    """

    def __init__(self, seen: Observations) -> None:
        self._seen = seen
        chosen = seen.counts.tocoo()
        subject_and_place = chosen.row.astype(np.int64) * len(seen.places)
        subject_and_place += seen.place_of[chosen.col]
        visit = np.unique(subject_and_place, return_inverse=True)[1]
        at_place = np.bincount(visit, chosen.data)[visit]
        triples = np.column_stack([chosen.col, chosen.data, at_place]).astype(np.intp)
        entries, entry_of = np.unique(triples, axis=0, return_inverse=True)
        self.cell_of, self._times_chosen, self._times_at_place = entries.T
        self.counts = sparse.csr_array((chosen.data, (chosen.row, entry_of.ravel())))

    def chances(self, weights: Floats, *, in_training: bool, smoothing: float = 1.0) -> Floats:
        """By entry, the frequency among the subjects of weight 1.

        Args:
            weights: 1 for each subject in training, and 0 for each that is held out.
            in_training: Whether the chances are for a subject of weight 1, whose own choices are
                then taken out.
            smoothing: How many imagined uniform choices are added at each place.
        """
        by_cell = self._seen.counts.T @ weights
        chosen = by_cell[self.cell_of]
        total = self._seen.place_totals(by_cell)[self.cell_of]
        if in_training:
            # An entry that only held-out subjects have could fall below 0, but is never used.
            chosen = np.maximum(chosen - self._times_chosen, 0)
            total = np.maximum(total - self._times_at_place, 0)
        imagined = smoothing * self._seen.uniform[self.cell_of]
        return np.asarray((chosen + imagined) / (total + smoothing))


class SlipKinds:
    """The kinds of slip that these games allow.

    Attributes:
        names: The kinds. The last is `frequencies`.
        by_cell: By cell, the chances under each kind but the last.
        frequencies: What the last kind goes by.
    """

    def __init__(self, predictor: Predictor) -> None:
        seen = predictor.seen
        precisions = np.array(list(LOGIT_SLIPS.values()))
        self.names = list(LOGIT_SLIPS)
        self.by_cell = predictor.predicted(
            lambda stack: [stack.responses(stack.uniform(), precisions)]
        )
        rounded = np.concatenate([round_numbers(place.labels) for place in seen.places])
        if not np.allclose(rounded, seen.uniform):
            self.names.append(ROUND_NUMBERS)
            self.by_cell = np.column_stack([self.by_cell, rounded])
        self.names.append(FREQUENCIES)
        self.frequencies = Frequencies(seen)

    def chances(self, weights: Floats, *, in_training: bool) -> Floats:
        """By entry and kind. The arguments are those of `Frequencies.chances`."""
        others = self.frequencies.chances(weights, in_training=in_training)
        return np.column_stack([self.by_cell[self.frequencies.cell_of], others])


@lru_cache(maxsize=64)
def round_numbers(labels: tuple[str, ...]) -> Floats:
    """Each action's chance under a slip to a round number, which is uniform if there are none.

    The slip draws a step from ..., 0.5, 1, 5, 10, 50, ... and then one of its multiples. A step
    counts if at least two actions are its multiples, but not all of them.
    """
    values = _as_numbers(labels)
    uniform = np.full(len(labels), 1 / len(labels))
    if values is None or not values.any():
        return uniform
    top = math.floor(math.log10(np.abs(values).max()))
    by_step = {}
    for power in range(top - 4, top + 1):
        for digit in (1, 5):
            ratios = values / (digit * 10.0**power)
            multiples = np.abs(ratios - ratios.round()) < 1e-9
            if 2 <= multiples.sum() < len(values):
                by_step[multiples.tobytes()] = multiples / multiples.sum()
    if not by_step:
        return uniform
    return np.asarray(np.mean(list(by_step.values()), axis=0))


def _as_numbers(labels: Sequence[str]) -> Floats | None:
    """The labels' values, if all are numbers of an ordinary size."""
    try:
        values = np.array([float(label) for label in labels])
    except ValueError:
        return None
    sizes = np.abs(values[values != 0])
    return values if np.all((sizes > 1e-100) & (sizes < 1e100)) else None
