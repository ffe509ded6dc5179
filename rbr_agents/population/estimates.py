"""A running mean payoff with its 95% interval, in constant memory.

A type can fill several seats of one episode, and those payoffs are correlated: in a zero-sum game
they cancel. The independent unit is therefore the episode. With S an episode's total payoff for the
type and N its number of plays, the mean is sum(S) / sum(N), and its variance is estimated by
sum((S - mean N)^2) / sum(N)^2, times k / (k - 1) for the k episodes in which the type played.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Estimate(NamedTuple):
    """The mean is None without a play, and the interval is None below two episodes."""

    mean_payoff: float | None
    ci95: tuple[float, float] | None


class RunningMean:
    def __init__(self, largest_payoff: float) -> None:
        # Working in a power of two near the payoffs keeps squares in range and adds no rounding.
        self._unit = math.ldexp(0.5, math.frexp(largest_payoff)[1])
        self._episodes = 0
        self._plays = 0
        self._squared_plays = 0
        self._total = 0.0
        self._mean = 0.0
        self._squares = 0.0  # sum((S - mean N)^2)
        self._cross = 0.0  # sum(N (S - mean N)), which lets the squares follow a moving mean

    def add(self, payoffs: NDArray[np.float64], seated: NDArray[np.bool_]) -> None:
        """Take a row an episode and a column a seat; `seated` marks the type's own plays."""
        plays = seated.sum(axis=1)
        if not plays.any():
            return
        totals = (np.where(seated, payoffs, 0) / self._unit).sum(axis=1)
        self._episodes += int(np.count_nonzero(plays))
        self._plays += int(plays.sum())
        self._total += float(totals.sum())
        shift = self._total / self._plays - self._mean
        self._mean = self._total / self._plays
        self._squares += shift * (shift * self._squared_plays - 2 * self._cross)
        self._cross -= shift * self._squared_plays
        residuals = totals - self._mean * plays
        self._squares += float((residuals * residuals).sum())
        self._cross += float((plays * residuals).sum())
        self._squared_plays += int((plays * plays).sum())

    def estimate(self) -> Estimate:
        from scipy.special import stdtrit  # Slow to import, and only runs need it.

        mean = self._mean * self._unit
        if self._episodes < 2:
            return Estimate(mean if self._plays else None, None)
        freedom = self._episodes - 1
        error = math.sqrt(max(self._squares, 0) * self._episodes / freedom) / self._plays
        margin = float(stdtrit(freedom, 0.975)) * error * self._unit
        return Estimate(mean, (mean - margin, mean + margin))
