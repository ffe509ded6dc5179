"""What is kept of a simulation as it goes: a few means a step, and a short film of its map."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats, Indices
from rbr_agents.simulations.frames import Frame, stacked, unstacked
from rbr_agents.simulations.meeting import Arrays, Meeting, Step

# The last is kept only where some type is guarded.
MEASURES = "share", "mean_payoff", "surprised", "mean_action", "vetoed"
# The share of each action is followed if the labels are few, or if steps times labels is at most so
# many.
FEW_LABELS = 12
MOST_ACTION_SHARES = 2_000_000
# When the film has more frames than this, every other one is dropped.
MOST_FRAMES = 48


class Course:
    """Each list has an entry a step.

    Attributes:
        measures: By type, each of `MEASURES`. It is NaN where there is nothing to take a mean of.
        beliefs: The share of the individuals that held each of the beliefs named so far.
        actions: The share of the plays with each label, if those are followed.
        idle: How often an individual could start no encounter.
    """

    def __init__(self, meeting: Meeting, on_map: Indices, steps: int) -> None:
        self._labels = meeting.labels
        self._has_payoffs = meeting.has_payoffs
        self._on_map = on_map
        count = len(self._labels.names)
        self._follows_actions = count <= FEW_LABELS or count * steps <= MOST_ACTION_SHARES
        self.measures: list[Floats] = []
        self.beliefs: list[Floats] = []
        self.actions: list[Floats] = []
        self.idle = 0
        self._frames: dict[int, Frame] = {}
        # The last step, whose frame is made only if it is kept or asked for.
        self._unfilmed: Step | None = None

    def add(self, step: Step, idle: int) -> None:
        self.idle += idle
        self.measures.append(self._measures(step))
        self.beliefs.append(_shares_of(step.beliefs))
        if self._follows_actions:
            counts = step.counts.sum(axis=0)
            labels = self._labels
            by_label = np.bincount(labels.places + 1, counts, len(labels.names) + 1)[1:]
            self.actions.append(by_label / max(by_label.sum(), 1))
        self._unfilmed = step

    def move_on(self) -> None:
        """Another step is about to be played. Of the earlier ones, evenly spaced frames stay."""
        steps = len(self.measures)
        stride = 1 << (steps // MOST_FRAMES).bit_length()
        if (steps - 1) % stride == 0:
            self._film()
        self._unfilmed = None
        self._frames = {at: frame for at, frame in self._frames.items() if (at - 1) % stride == 0}

    def arrays(self) -> dict[str, NDArray[Any]]:
        """All of it, as a checkpoint holds it."""
        self._film()
        beliefs = np.zeros((len(self.beliefs), max(map(len, self.beliefs))))
        for row, shares in zip(beliefs, self.beliefs, strict=True):
            row[: len(shares)] = shares
        return {
            "measures": np.array(self.measures),
            "beliefs": beliefs,
            "actions": np.array(self.actions),
            "idle": np.array(self.idle),
            **stacked(self._frames),
        }

    def restore(self, arrays: Arrays, links: int) -> None:
        """`links` is the number of those on the map."""
        self.measures = list(arrays["measures"])
        self.beliefs = list(arrays["beliefs"])
        self.actions = list(arrays["actions"])
        if len(self.actions) < len(self.measures) or not self._follows_actions:
            self._follows_actions = False
            self.actions = []
        self.idle = int(arrays["idle"])
        self._frames = unstacked(arrays, links)
        self._unfilmed = None

    def _measures(self, step: Step) -> Floats:
        count = len(step.counts)
        totals: NDArray[Any]
        if step.totals is None:
            members = np.bincount(step.types, minlength=count)
            plays = np.bincount(step.types, step.plays, count)
            totals = np.bincount(step.types, step.payoffs, count)
        else:
            members = plays = step.counts.sum(axis=1)
            totals = step.totals
        measures = np.full((count, len(MEASURES)), np.nan)
        measures[:, 0] = members / len(step.types)
        surprised = np.flatnonzero(step.surprises != 0)
        surprises = np.bincount(step.types.take(surprised), step.surprises.take(surprised), count)
        with np.errstate(invalid="ignore"):
            if self._has_payoffs:
                measures[:, 1] = totals / plays
            measures[:, 2] = surprises / plays
            if self._labels.values is not None:
                measures[:, 3] = step.counts @ self._labels.values / step.counts.sum(axis=1)
            if step.vetoes is None:
                return measures[:, :4]
            measures[:, 4] = step.vetoes[:, 0] / step.vetoes[:, 1]
        return measures

    def _film(self) -> None:
        if self._unfilmed is not None:
            frame = Frame.of(self._unfilmed, self._on_map, self._labels, self._has_payoffs)
            self._frames[len(self.measures)] = frame
            self._unfilmed = None


def _shares_of(numbers: Indices) -> Floats:
    """How often each number occurs. Seeing that all are equal is quicker than counting."""
    if (numbers == numbers[0]).all():
        return np.eye(1, numbers[0] + 1, numbers[0]).ravel()
    return np.bincount(numbers) / len(numbers)
