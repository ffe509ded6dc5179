"""Mean payoffs with their 95% intervals, from sums that can be merged.

A type can play many times in one episode, and those payoffs are correlated: in a zero-sum game they
cancel. The independent unit is therefore the episode. With S an episode's total payoff for the type
and N its number of plays, the mean is sum(S) / sum(N), and its variance is estimated by
sum((S - mean N)^2) / sum(N)^2, times k / (k - 1) for the k episodes in which the type played.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.policies import Numbers
from rbr_agents.estimates.pools import Error, played_error


class Estimate(NamedTuple):
    """The mean is None without a play, and the interval is None below two episodes or if exact."""

    mean_payoff: float | None
    ci95: tuple[float, float] | None

    def to_dict(self) -> dict[str, Any]:
        return {"mean_payoff": self.mean_payoff, "ci95": self.ci95 and list(self.ci95)}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Estimate":
        return cls(data["mean_payoff"], data["ci95"] and tuple(data["ci95"]))


def unit_for(largest: float) -> float:
    """A power of two near the payoffs. As a unit it keeps squares in range, without rounding."""
    return math.ldexp(0.5, math.frexp(largest)[1])


def moments(totals: NDArray[Any], plays: NDArray[Any]) -> Numbers:
    """From S and N, with a row a type: k, and the sums of N, N^2, S, R^2 and N R, for R = S - mean
    N.
    """
    count, total = plays.sum(axis=1), totals.sum(axis=1)
    residuals = totals - (total / np.maximum(count, 1))[:, None] * plays
    episodes = [np.count_nonzero(row) for row in plays > 0]
    pairs = (plays, plays), (residuals, residuals), (plays, residuals)
    squared_plays, squares, cross = (np.einsum("ij,ij->i", *pair) for pair in pairs)
    return np.array([episodes, count, squared_plays, total, squares, cross])


def merged(first: Numbers, second: Numbers) -> Numbers:
    both = first + second
    for _, count, squared_plays, total, _, cross in (first, second):
        shift = both[3] / np.maximum(both[1], 1) - total / np.maximum(count, 1)
        both[4] += shift * (shift * squared_plays - 2 * cross)
        both[5] -= shift * squared_plays
    return both


def estimate(sums: Numbers, unit: float, pool: Numbers | None = None) -> Estimate:
    """`pool` has the type's `group_sums`, if graphs came from a pool."""
    episodes, count, _, total, squares, _ = sums.tolist()
    if episodes < 2:
        return Estimate(total / count * unit if count else None, None)
    errors = [Error(max(squares, 0) * episodes / (episodes - 1), episodes - 1)]
    errors += [] if pool is None else [played_error(pool, total / count)]
    error, freedom = combined(errors)
    return interval(total / count * unit, error / count * unit, freedom)


def combined(errors: Sequence[Error]) -> tuple[float, float]:
    """The standard error, with Satterthwaite's degrees of freedom."""
    variance = sum(error.variance for error in errors)
    if len(errors) == 1 or not variance:
        return math.sqrt(variance), errors[0].freedom
    return math.sqrt(variance), 1 / sum((e.variance / variance) ** 2 / e.freedom for e in errors)


def interval(mean: float, error: float, freedom: float) -> Estimate:
    from scipy.special import stdtrit  # Slow to import, and only runs need it.

    margin = float(stdtrit(freedom, 0.975)) * error
    return Estimate(mean, (mean - margin, mean + margin))
