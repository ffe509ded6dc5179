"""The map at some steps, in the few bytes in which checkpoints and results hold it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats, Indices
from rbr_agents.beliefs.depths import COMMON
from rbr_agents.simulations.belief_names import NO_DEPTH
from rbr_agents.simulations.maps import MapLayout
from rbr_agents.simulations.meeting import IDLE, Arrays, OptionLabels, Step

# How a frame stores common belief. Any deeper finite belief is stored as 1 less.
COMMON_IN_FRAMES = 2**15 - 1
# What a checkpoint calls each part of its frames.
ARRAY_NAMES = "frames", "frame actions", "frame payoffs", "frame trust"


class Frame(NamedTuple):
    """One step. `trust` has an entry a link on the map, and the others an entry an individual.

    `cells` has two rows, for type and depth.
    """

    cells: NDArray[Any]
    actions: NDArray[Any]
    payoffs: NDArray[Any]
    trust: NDArray[Any]

    @classmethod
    def of(cls, step: Step, on_map: Indices, labels: OptionLabels, has_payoffs: bool) -> "Frame":
        cells = [step.types.take(on_map), _stored(step.depths.take(on_map))]
        actions = labels.places_of(step.options.take(on_map))
        payoffs = step.per_play(step.payoffs).take(on_map)
        if not has_payoffs:
            payoffs[:] = np.nan
        trust = _stored(step.trust())
        return cls(np.array(cells, dtype=np.int16), actions.astype(np.int32), payoffs, trust)

    @classmethod
    def with_cells_alone(cls, cells: NDArray[Any], links: int) -> "Frame":
        """A frame of format 1, which did not keep the rest."""
        size = cells.shape[1]
        unknown_trust = np.full(links, NO_DEPTH, dtype=np.int16)
        return cls(cells, np.full(size, IDLE, dtype=np.int32), np.full(size, np.nan), unknown_trust)


class Frames(NamedTuple):
    """The map of the first run at some steps. The arrays are those of `Frame`, by frame."""

    layout: MapLayout
    steps: Sequence[int]
    cells: NDArray[Any]
    actions: NDArray[Any]
    payoffs: NDArray[Any]
    trust: NDArray[Any]

    @classmethod
    def of(cls, layout: MapLayout, arrays: Arrays) -> "Frames":
        return cls(layout, arrays["frame steps"].tolist(), *(arrays[name] for name in ARRAY_NAMES))

    def at_most(self, count: int) -> "Frames":
        """The last frame, and before it some at even distances."""
        kept = evenly_spaced(len(self.steps), count)
        arrays = self.cells, self.actions, self.payoffs, self.trust
        steps = [self.steps[frame] for frame in kept]
        return Frames(self.layout, steps, *(array[kept] for array in arrays))

    def to_dict(self) -> dict[str, Any]:
        """With the last frame alone and without trust, which is all that a report shows."""
        payoffs = np.where(np.isnan(self.payoffs[-1]), np.array(None), self.payoffs[-1])
        last = {"step": self.steps[-1], "cells": self.cells[-1].tolist()}
        last |= {"actions": self.actions[-1].tolist(), "payoffs": payoffs.tolist()}
        return self.layout.to_dict() | last

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Frames":
        frame = Frame.with_cells_alone(np.array(data["cells"]), links=0)
        if "actions" in data:
            payoffs = np.array(data["payoffs"], dtype=float)
            frame = frame._replace(actions=np.array(data["actions"]), payoffs=payoffs)
        layout = MapLayout.from_dict(data, frame.cells.shape[1])
        return cls.of(layout, stacked({data["step"]: frame}))


def evenly_spaced(count: int, most: int) -> list[int]:
    """At most `most` of the numbers below `count`, at even distances, and always the last."""
    if most < 2:
        return [count - 1]
    stride = max(-(-(count - 1) // (most - 1)), 1)
    return [*range(0, count - 1, stride), count - 1]


def stacked(frames: Mapping[int, Frame]) -> dict[str, NDArray[Any]]:
    """Frames by their steps, as a checkpoint holds them."""
    parts = map(np.array, zip(*frames.values(), strict=True))
    return {"frame steps": np.array(list(frames)), **dict(zip(ARRAY_NAMES, parts, strict=True))}


def unstacked(arrays: Arrays, links: int) -> dict[int, Frame]:
    """The inverse of `stacked`, for a map with so many links."""
    frames = [Frame.with_cells_alone(cells, links) for cells in arrays["frames"]]
    if all(name in arrays for name in ARRAY_NAMES):
        frames = list(map(Frame, *(arrays[name] for name in ARRAY_NAMES)))
    return dict(zip(arrays["frame steps"].tolist(), frames, strict=True))


def depths_in(stored: NDArray[Any]) -> Floats:
    """Stored depths as numbers: infinite for common belief, and NaN where there is none."""
    return np.where(stored == COMMON_IN_FRAMES, np.inf, np.where(stored < 0, np.nan, stored))


def _stored(depths: Indices) -> NDArray[np.int16]:
    finite = np.minimum(depths, COMMON_IN_FRAMES - 1).astype(np.int16)
    finite += depths == COMMON
    return finite
