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
    count, columns = rows[0].shape
    strides = [1]
    while columns // strides[0] > 32:
        strides.insert(0, strides[0] * 13)
    samples = [[np.ascontiguousarray(row[:, ::stride]) for row in rows] for stride in strides]

    dominator = np.full(count, -1)
    standing = np.arange(count)
    strongest_first = np.argsort(samples[0][0].min(axis=1), kind="stable")[::-1]
    for action in strongest_first.tolist():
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
