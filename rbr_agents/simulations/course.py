"""What is kept of a simulation as it goes: a few means a step, and a short film of its map."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats, Indices
from rbr_agents.beliefs.depths import COMMON
from rbr_agents.population.scenario import Scenario
from rbr_agents.simulations.plays import Step

# The last is kept only where some type is guarded.
MEASURES = "share", "mean_payoff", "surprised", "mean_action", "vetoed"
# The share of each action is followed where there are at most this many labels.
MOST_LABELS = 12
# When the film has more frames than this, every other one is dropped.
MOST_FRAMES = 48
# How a frame stores common belief. Any deeper finite belief is stored as 1 less.
COMMON_IN_FRAMES = 2**15 - 1


class OptionLabels:
    """The labels of all seats' options in a row.

    Attributes:
        names: Each label once.
        places: For each option the place of its label, or -1 if it is no move.
        values: For each option its label as a number, if all labels are numbers.
    """

    def __init__(self, scenario: Scenario) -> None:
        game = scenario.game
        self.names = list(dict.fromkeys(name for seat in game.actions.values() for name in seat))
        numbers = {name: place for place, name in enumerate(self.names)}
        by_seat = []
        for seat, labels in enumerate(game.actions.values()):
            # The last entry serves the options that are no move.
            places = np.array([*(numbers[label] for label in labels), -1])
            by_seat.append(places[scenario.form.label_places(seat)])
        self.places: Indices = np.concatenate(by_seat)
        self.values: Floats | None = None
        try:
            values = np.array([float(name) for name in self.names])
        except ValueError:
            return
        if len(values) and np.isfinite(values).all():
            self.values = values[self.places]


class Course:
    """Each list has an entry a step.

    Attributes:
        measures: By type, each of `MEASURES`. It is NaN where there is nothing to take a mean of.
        beliefs: The share of the individuals that held each of the beliefs named so far.
        actions: The share of the plays with each label, if the labels are few.
        idle: How often an individual could start no encounter.
        frames: By step, two rows with an entry for each individual on the map: type and depth.
    """

    def __init__(self, scenario: Scenario, on_map: Indices) -> None:
        self.labels = OptionLabels(scenario)
        self.on_map = on_map
        seats = range(len(scenario.game.agents))
        self.has_payoffs = all(scenario.form.objectives(seat) == 1 for seat in seats)
        self.measures: list[Floats] = []
        self.beliefs: list[Floats] = []
        self.actions: list[Floats] = []
        self.idle = 0
        self.frames: dict[int, NDArray[np.int16]] = {}

    def add(self, step: Step) -> None:
        self.measures.append(self._measures(step))
        self.beliefs.append(np.bincount(step.beliefs) / len(step.beliefs))
        if len(self.labels.names) <= MOST_LABELS:
            counts = step.counts.sum(axis=0)
            by_label = np.bincount(self.labels.places + 1, counts, len(self.labels.names) + 1)[1:]
            self.actions.append(by_label / max(by_label.sum(), 1))
        self._film(step)

    def arrays(self) -> dict[str, NDArray[Any]]:
        """All of it, as a checkpoint holds it."""
        beliefs = np.zeros((len(self.beliefs), max(map(len, self.beliefs))))
        for row, shares in zip(beliefs, self.beliefs, strict=True):
            row[: len(shares)] = shares
        return {
            "measures": np.array(self.measures),
            "beliefs": beliefs,
            "actions": np.array(self.actions),
            "idle": np.array(self.idle),
            "frame steps": np.array(list(self.frames)),
            "frames": np.array(list(self.frames.values())),
        }

    def restore(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        self.measures = list(arrays["measures"])
        self.beliefs = list(arrays["beliefs"])
        self.actions = list(arrays["actions"])
        self.idle = int(arrays["idle"])
        self.frames = dict(zip(arrays["frame steps"].tolist(), arrays["frames"], strict=True))

    def _measures(self, step: Step) -> Floats:
        kinds = len(step.counts)
        members = np.bincount(step.types, minlength=kinds)
        plays = np.bincount(step.types, step.plays, kinds)
        measures = np.full((kinds, len(MEASURES)), np.nan)
        measures[:, 0] = members / len(step.types)
        with np.errstate(invalid="ignore"):
            if self.has_payoffs:
                measures[:, 1] = np.bincount(step.types, step.payoffs, kinds) / plays
            measures[:, 2] = np.bincount(step.types, step.surprises, kinds) / plays
            if self.labels.values is not None:
                measures[:, 3] = step.counts @ self.labels.values / step.counts.sum(axis=1)
            if step.vetoes is None:
                return measures[:, :4]
            measures[:, 4] = step.vetoes[:, 0] / step.vetoes[:, 1]
        return measures

    def _film(self, step: Step) -> None:
        """Keep evenly spaced frames from the first step on, and the latest."""
        number = len(self.measures)
        stride = 1 << ((number - 1) // MOST_FRAMES).bit_length()
        self.frames = {at: frame for at, frame in self.frames.items() if (at - 1) % stride == 0}
        depths = step.depths.take(self.on_map)
        stored = np.where(
            depths == COMMON, COMMON_IN_FRAMES, np.minimum(depths, COMMON_IN_FRAMES - 1)
        )
        self.frames[number] = np.array([step.types.take(self.on_map), stored], dtype=np.int16)
