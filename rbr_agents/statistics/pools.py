"""The error that comes from letting a pool of random graphs stand for all that could be drawn.

Episodes that share a graph are correlated, so more episodes do not remove this error. The pool is
cut into groups of graphs. Where payoffs are worked out, the error is a delete-a-group jackknife.
Where they are played, it is a cluster-robust estimate with the groups as clusters: the spread of
each group's total residual, less what independent episodes would give it anyway.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats
from rbr_agents.games.dominance import Actions
from rbr_agents.population.bound_types import GROUPS, BoundType


class Error(NamedTuple):
    """One independent part of an estimate's variance, with its degrees of freedom."""

    variance: float
    freedom: float


def group_counts(
    bound_types: Sequence[BoundType], types: Actions, variants: Actions | None
) -> Floats:
    """By group and episode: the seats that the group fills, less the mean over its type's groups.

    The groups of each type with a pool follow each other. Without such a type there are no rows.
    """
    episodes = types.shape[1]
    blocks = [np.empty((0, episodes))]
    for kind, bound_type in enumerate(bound_types):
        if bound_type.pooled and variants is not None:
            cells = (variants % GROUPS * episodes + np.arange(episodes))[types == kind]
            counts = np.bincount(cells, minlength=GROUPS * episodes).reshape(GROUPS, episodes)
            blocks.append(counts - counts.mean(axis=0))
    return np.concatenate(blocks)


def group_sums(counts: Floats, totals: NDArray[Any], plays: NDArray[Any]) -> Floats:
    """Sums that add up over batches, with a row for each row of an episode's totals S and plays N.

    They are each group's S, each group's N, and S^2, S N and N^2 weighted by the squared counts.
    """
    # Unlike a matrix product, einsum sums in the same order on any number of threads.
    weights = np.einsum("ge,ge->e", counts, counts)
    by_group = [np.einsum("te,ge->tg", values, counts) for values in (totals, plays)]
    pairs = (totals, totals), (totals, plays), (plays, plays)
    products = [np.einsum("te,te,e->t", *pair, weights) for pair in pairs]
    return np.column_stack([*by_group, *products])


def played_error(sums: Floats, mean: float) -> Error:
    """The pool's part in the variance of a total, from one row of `group_sums`."""
    totals, plays = sums[:-3].reshape(2, -1)
    squares, cross, squared_plays = sums[-3:].tolist()
    # This is the weighted sum of (S - mean N)^2, multiplied out.
    independent = squares - mean * (2 * cross - mean * squared_plays)
    return clustered(totals - mean * plays, independent)


def clustered(residuals: Floats, independent: float) -> Error:
    """From each group's total residual, and what independent episodes add to their squares."""
    variance = max(float(residuals @ residuals) - independent, 0) * GROUPS / (GROUPS - 1)
    return Error(variance, GROUPS - 1)


def jackknife(replicates: Sequence[float]) -> Error:
    """From the estimates that leave out each group in turn."""
    return Error(float(np.var(replicates)) * (GROUPS - 1), GROUPS - 1)
