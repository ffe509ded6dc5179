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

from rbr_agents.array_types import Floats
from rbr_agents.statistics.pools import Error, played_error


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


class Sums(NamedTuple):
    """The rows of an array of sums. R is the residual S - mean N."""

    episodes: Any  # k
    plays: Any  # sum(N)
    squared_plays: Any  # sum(N^2)
    total: Any  # sum(S)
    squared_residuals: Any  # sum(R^2)
    weighted_residuals: Any  # sum(N R)

    @property
    def mean(self) -> Any:
        return self.total / np.maximum(self.plays, 1)


def moments(totals: NDArray[Any], plays: NDArray[Any]) -> Floats:
    """The `Sums` of each type, from S and N with a row a type and a column an episode."""
    count = plays.sum(axis=1)
    total = totals.sum(axis=1)
    residuals = totals - (total / np.maximum(count, 1))[:, None] * plays
    sums = Sums(
        episodes=[np.count_nonzero(row) for row in plays > 0],
        plays=count,
        squared_plays=np.einsum("ij,ij->i", plays, plays),
        total=total,
        squared_residuals=np.einsum("ij,ij->i", residuals, residuals),
        weighted_residuals=np.einsum("ij,ij->i", plays, residuals),
    )
    return np.array(sums)


def merged(first: Floats, second: Floats) -> Floats:
    """The `Sums` of two sets of episodes together."""
    added = first + second
    both = Sums(*added)
    mean = both.mean
    for part in (Sums(*first), Sums(*second)):
        # About the common mean, each residual R becomes R - shift N.
        shift = mean - part.mean
        growth = shift * (shift * part.squared_plays - 2 * part.weighted_residuals)
        both.squared_residuals[...] += growth
        both.weighted_residuals[...] -= shift * part.squared_plays
    return added


def estimate(sums: Floats, unit: float, pool: Floats | None = None) -> Estimate:
    """From one type's `Sums`. `pool` has its `group_sums`, if graphs came from a pool."""
    episodes, plays, _, total, squared_residuals, _ = sums.tolist()
    if not plays:
        return Estimate(None, None)
    mean = total / plays
    if episodes < 2:
        return Estimate(mean * unit, None)
    errors = [Error(max(squared_residuals, 0) * episodes / (episodes - 1), episodes - 1)]
    if pool is not None:
        errors.append(played_error(pool, mean))
    error, freedom = combined(errors)
    return interval(mean * unit, error / plays * unit, freedom)


def combined(errors: Sequence[Error]) -> tuple[float, float]:
    """The standard error, with Satterthwaite's degrees of freedom."""
    variance = sum(error.variance for error in errors)
    if len(errors) == 1 or not variance:
        return math.sqrt(variance), errors[0].freedom
    freedom = 1 / sum((error.variance / variance) ** 2 / error.freedom for error in errors)
    return math.sqrt(variance), freedom


def interval(mean: float, error: float, freedom: float) -> Estimate:
    """Student's 95% interval, from a mean's standard error and degrees of freedom."""
    from scipy.special import stdtrit  # Slow to import, and only runs need it.

    margin = float(stdtrit(freedom, 0.975)) * error
    return Estimate(mean, (mean - margin, mean + margin))
