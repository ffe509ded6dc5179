"""Dominance by a pure action, in a table.

Action t dominates s in a scene if the agent strictly prefers t against every combination of the
others' actions in that scene (the paper's Definition 3). It weakly dominates s if it is at least as
good against every combination, and better against one. That is our extension.
"""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats
from rbr_agents.array_types import Mask as Mask

# Some actions of one seat, by their positions. On a tree they are sequences.
Actions = NDArray[np.intp]

# For each seat, the actions that it may play.
Scene = Sequence[Actions]
# For each seat, a probability for each of its actions.
Mixtures = Sequence[Floats]

# One array an objective, whose last axis runs over the combinations of the others' actions.
Rows = Sequence[NDArray[Any]]
# Where the first rows are strictly better than the second.
Prefers = Callable[[Rows, Rows], Mask]

# Other seats, each with the actions that it may no longer play.
Losses = Sequence[tuple[int, Actions]]


class Elimination(Protocol):
    """One seat's actions in a shrinking scene. It looks again only at what a loss bears on."""

    def narrow(self, losses: Losses) -> Actions | None:
        """The seat's actions that are newly dominated, or None to give up as too costly.

        The first call has no losses, and judges the scene with which the elimination began.
        """


def rows_against(table: NDArray[Any], seat: int, scene: Scene) -> NDArray[Any]:
    """`table` with a row for each action of `seat` and a column for each combination in `scene`."""
    for other, actions in enumerate(scene):
        if other != seat and len(actions) < table.shape[other]:
            table = table.take(actions, axis=other)
    return np.moveaxis(table, seat, 0).reshape(table.shape[seat], -1)


def dominates(prefers: Prefers, rows: Rows, action: int, others: Actions) -> Mask:
    """Whether `action` dominates each of `others`."""
    better = prefers([row[action] for row in rows], [row[others] for row in rows])
    return np.asarray(better.all(axis=-1))


def dominating_rows(
    prefers: Prefers, rows: Rows, *, transitive: bool, overall: Prefers | None = None
) -> Actions:
    """For each row, one that `prefers` puts above it in every column, or -1.

    `overall`, if given, compares two whole rows and must agree too.

    One column is enough to refute a dominance, so each pair meets a thin sample of the columns
    first, and only the pairs that pass go on to denser ones.
    """
    samples = _denser_and_denser(rows)
    dominator = np.full(len(rows[0]), -1)
    standing = np.arange(len(rows[0]))
    for action in _strongest_first(samples[0]).tolist():
        # Under a transitive preference, whatever beats this action beats all that it beats.
        if transitive and dominator[action] >= 0:
            continue
        beaten = standing
        for sample in samples:
            beaten = beaten[dominates(prefers, sample, action, beaten)]
            if not len(beaten):
                break
        else:
            if overall is not None:
                beaten = beaten[
                    overall([row[action] for row in rows], [row[beaten] for row in rows])
                ]
            dominator[beaten] = action
            standing = np.flatnonzero(dominator < 0)
    return dominator


def rows_that_dominate(
    prefers: Prefers, rows: Rows, beaten: Actions, overall: Prefers | None = None
) -> Actions:
    """What `dominating_rows` gives for the rows `beaten`, in less time if they are few.

    Both give the strongest row that dominates. This takes a step for each of `beaten`, and
    `dominating_rows` one for each row that is undominated.
    """
    samples = _denser_and_denser(rows)
    strongest_first = _strongest_first(samples[0])
    dominator = np.full(len(beaten), -1)
    for place, action in enumerate(beaten.tolist()):
        rivals = strongest_first
        for sample in samples:
            better = prefers([row[rivals] for row in sample], [row[action] for row in sample])
            rivals = rivals[better.all(axis=-1)]
        if overall is not None:
            rivals = rivals[overall([row[rivals] for row in rows], [row[action] for row in rows])]
        if len(rivals):
            dominator[place] = rivals[0]
    return dominator


def _denser_and_denser(rows: Rows) -> list[Rows]:
    """Samples of the columns, of which the last has them all."""
    strides = [1]
    while rows[0].shape[1] // strides[0] > 32:
        strides.insert(0, strides[0] * 13)
    return [[np.ascontiguousarray(row[:, ::stride]) for row in rows] for stride in strides]


def _strongest_first(sample: Rows) -> Actions:
    return np.argsort(sample[0].min(axis=1), kind="stable")[::-1]
