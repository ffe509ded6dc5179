"""Dominance in large tables, reading as little of them as possible.

Three steps each settle some actions, the cheapest first:

1. An action that is alone at the top of one of the scene's columns stays.
2. One that its neighbour in the table clearly beats goes. In smooth games that is most of them.
3. The rest meet every rival whose signature, a rough copy of a few columns, leaves it a chance.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.frozen import read_only
from rbr_agents.games.dominance import Actions, Mask, Scene
from rbr_agents.games.dominance_kernel import (
    GUARDS,
    KernelRows,
    Offsets,
    clearly_ahead,
    sift,
    signatures,
)
from rbr_agents.games.payoffs import Payoffs

PROBES = 16
# Finding the top of every column costs a few passes, which only many scenes repay.
SCENES_BEFORE_TOPS = 24

# Each end is seen in two objectives.
_SPREAD = np.array([0, 1 - 1e-12, 1 - 1e-12, 0, *np.arange(4, PROBES) * 0.6180339887 % 1])
_NEIGHBOURS = np.array([[-1], [1], [0], [0]])


class Tops(NamedTuple):
    """The highest first objective by column, and for some actions a column in which it is theirs.

    `cells` gives those columns again, as an action a seat.
    """

    highest: NDArray[Any]
    actions: Actions
    columns: Actions
    cells: tuple[Actions, ...]


class Search:
    """For the tables of one preference. Without `pareto`, earlier objectives decide."""

    def __init__(self, objectives: Sequence[Payoffs], pareto: bool) -> None:
        self._tables = [part.keys for part in objectives]
        self._tolerances = np.array([part.tolerance for part in objectives], self._tables[0].dtype)
        self._pareto = pareto
        self._deciding = range(len(objectives) if pareto else 1)
        self.shape = self._tables[0].shape
        self._strides = [math.prod(self.shape[axis + 1 :]) for axis in range(len(self.shape))]
        self._scenes = Counter[int]()
        self._tops: dict[int, Tops] = {}

    def pays(self, seat: int) -> bool:
        """Whether the tables are of one type, and large enough or have cost enough time."""
        table = self._tables[0]
        alike = all(other.dtype == table.dtype for other in self._tables)
        return alike and sift.pays(table.size + table.shape[seat] ** 2 // 100)

    def dominated(self, seat: int, scene: Scene, weak: bool, transitive: bool) -> Mask:
        """Actions outside `scene[seat]` are taken as dominated."""
        actions = scene[seat]
        beaten = np.ones(self.shape[seat], dtype=bool)
        beaten[actions] = False
        open_ = ~(beaten | self._alone_at_a_top(seat, scene))
        places = open_[actions].nonzero()[0]
        if not len(places):
            return beaten
        rows, spacing, run = self.rows(seat, scene, weak)
        gone = self._beaten_by_neighbours(rows, actions, spacing, run, places)
        beaten[gone] = True
        open_[gone] = False
        if not open_.any():
            return beaten
        if transitive:
            rivals = np.flatnonzero(~beaten)
        elif weak:
            rivals = actions
        else:
            rivals = np.arange(len(beaten))
        self._sift(rows, rivals, spacing, beaten, open_, transitive)
        return beaten

    @cached_property
    def _flat(self) -> tuple[NDArray[Any], ...]:
        return tuple(read_only(table.ravel()) for table in self._tables)

    def rows(self, seat: int, scene: Scene, weak: bool) -> tuple[KernelRows, int, int]:
        """A scene for the kernels, the distance between two rows, and how many columns adjoin."""
        steps = [scene[s] * stride for s, stride in enumerate(self._strides) if s != seat]
        outer = _offsets(steps[:seat])
        inner = _offsets(steps[seat:])
        last: Any = steps[-1] if seat < len(steps) else ()
        run = len(last) if len(last) and last[-1] - last[0] < len(last) else 1
        rows = KernelRows(self._flat, self._tolerances, outer, inner, self._pareto, weak)
        return rows, self._strides[seat], run

    def tops(self, seat: int) -> Tops:
        """The top of each column, and the actions that are alone at one."""
        if seat not in self._tops:
            table = self._tables[0]
            highest = table.max(axis=seat, keepdims=True)
            near = np.flatnonzero(table >= highest - 2 * self._tolerances[0])
            spacing = self._strides[seat]
            outer, inner = np.divmod(near, spacing)
            outer, actions = np.divmod(outer, table.shape[seat])
            columns = outer * spacing + inner
            alone = np.bincount(columns)[columns] == 1
            actions, first = np.unique(actions[alone], return_index=True)
            cells = np.unravel_index(near[alone][first], table.shape)
            self._tops[seat] = Tops(highest.ravel(), actions, columns[alone][first], cells)
        return self._tops[seat]

    def _alone_at_a_top(self, seat: int, scene: Scene) -> Mask:
        """Some actions that are surely undominated. None are named for the first few scenes."""
        safe = np.zeros(self.shape[seat], dtype=bool)
        self._scenes[seat] += 1
        if self._scenes[seat] <= SCENES_BEFORE_TOPS:
            return safe
        tops = self.tops(seat)
        present: Any = True
        for other in (*range(seat), *range(seat + 1, len(self.shape))):
            allowed = np.zeros(self.shape[other], dtype=bool)
            allowed[scene[other]] = True
            present &= allowed.take(tops.cells[other])
        safe[tops.actions] = present
        return safe

    def _beaten_by_neighbours(
        self, rows: KernelRows, actions: Actions, spacing: int, run: int, places: Actions
    ) -> Actions:
        """Of the actions at these places in `actions`, those that the one before or after beats."""
        pairs = actions.take((places + _NEIGHBOURS).reshape(2, -1), mode="clip")
        # A tie in the first objective leaves the verdict to the later ones.
        weak = rows.weak and len(self._deciding) == len(rows.tables)
        for objective in self._deciding:
            margin = 2 * self._tolerances[objective]
            offsets = (pairs * spacing).view(np.uint64)
            ahead = clearly_ahead.for_size(clearly_ahead.large)(
                rows.tables[objective],
                margin,
                weak,
                rows.outer,
                rows.inner,
                run,
                offsets[0],
                offsets[1],
            )
            pairs = pairs.compress(ahead, axis=1)
        return np.asarray(pairs[1])

    def _sift(
        self,
        rows: KernelRows,
        rivals: Actions,
        spacing: int,
        beaten: Mask,
        open_: Mask,
        transitive: bool,
    ) -> None:
        """Mark as `beaten` those `open_` actions that one of the rivals dominates."""
        offsets = (rivals * spacing).astype(np.uint64)
        probes = _probes(rows.outer, rows.inner)
        sign = signatures.for_size(signatures.large)
        marks, floors, (strength, needed), blend = sign(rows, offsets, probes, len(self._deciding))
        order = (blend - strength).argsort()
        reach = (-strength[order]).searchsorted(-needed[order], "right")
        rivals = rivals[order]
        found = beaten[rivals]
        sift.for_size(sift.large)(
            rows,
            offsets[order],
            _packed(marks, order) | GUARDS,
            _packed(floors, order),
            reach,
            found,
            open_[rivals],
            transitive,
            np.concatenate([probes, probes]),
        )
        beaten[rivals] |= found


def _probes(outer: Offsets, inner: Offsets) -> Offsets:
    """The first and last columns and a golden-ratio spread between, or all of a few."""
    count = len(outer) * len(inner)
    columns = (_SPREAD * count).astype(np.intp) if count > PROBES else np.arange(PROBES) % count
    return outer[columns // len(inner)] + inner[columns % len(inner)]


def _packed(levels: NDArray[np.uint8], order: Actions) -> NDArray[np.uint64]:
    return levels.view(np.uint64).T.take(order, axis=1)


def _offsets(steps: Sequence[Actions]) -> Offsets:
    offsets = steps[0] if steps else np.zeros(1, dtype=np.intp)
    for each in steps[1:]:
        offsets = (offsets[:, None] + each).ravel()
    return offsets.view(np.uint64)
