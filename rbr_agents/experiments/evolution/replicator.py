"""Replicator dynamics: dx/dt = intensity x (f - mean f) + mutation (1/types - x).

The shares of all populations stand in one array, one population after another.

At a rest point dx/dt is 0. It is unstable if some small change of the shares grows, which is so
where the Jacobian has an eigenvalue with a positive real part. Near such a point rounding can
decide which type wins, so the user is told of it.
"""

from itertools import count, groupby

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError
from rbr_agents.experiments.evolution.populations import Populations, SharePaths

MAX_EVALUATIONS = 300_000
MAX_RATE = 1e50
TOO_FAST = "selection is too strong to follow for so long; lower intensity or generations"

# These rates are relative to the strength of selection and mutation.
ROUNDING_RATE = 1e-14
RESTING_RATE = 1e-5
UNSTABLE_RATE = 1e-4

# A type below this share is dying out or coming back, and is no part of a balance between types.
LEAST_SHARE_IN_BALANCE = 1e-3
# The change of the shares from which the Jacobian is estimated.
NUDGE = 1e-5


class Replicator:
    """The equation for some populations, its solution, and the stability of its rest points."""

    def __init__(self, populations: Populations) -> None:
        self._populations = populations
        self._mutation = populations.settings.mutation
        self._earnings = populations.earnings(populations.founders)
        self._start = np.concatenate([list(shares.values()) for shares in populations.start])
        sizes = [len(shares) for shares in populations.start]
        self._cuts = np.cumsum(sizes)[:-1]
        self._population_of = np.repeat(np.arange(len(sizes)), sizes)
        selection = min(populations.intensity / populations.default_intensity, MAX_RATE)
        self._strength = selection + self._mutation
        # The types that have members, or can get some.
        self._alive = (self._start > 0) | (self._mutation > 0)
        self._is_balanced = self._starts_at_rest() and self._is_unstable(self._start, self._alive)

    def course(self, times: Floats) -> SharePaths:
        """Each type's share at these times. An exact rest point is kept, even an unstable one."""
        if self._is_balanced:
            history = np.tile(self._start, (len(times), 1))
        else:
            history = self._solved(times)
        by_population = np.split(history.T, self._cuts)
        return [
            dict(zip(type_numbers, paths, strict=True))
            for type_numbers, paths in zip(self._populations.founders, by_population, strict=True)
        ]

    def instability_notes(self, times: Floats, course: SharePaths) -> list[str]:
        """A note if the shares start at an unstable rest point, pass one, or end at one."""
        if self._is_balanced:
            return [
                "the shares start at an unstable rest point: they stay only because the balance "
                "is exact; change a share a little to see where they go"
            ]
        history = np.transpose([path for paths in course for path in paths.values()])
        for place in self._pauses(history):
            shares = history[place]
            if self._is_unstable(shares, shares > LEAST_SHARE_IN_BALANCE):
                return [
                    f"the shares come close to an unstable rest point by generation "
                    f"{times[place]:,g}, so a tiny change can alter what follows; change a share "
                    "a little to see if it does"
                ]
        end = history[-1]
        is_still = np.abs(self._velocity(end)).max() < RESTING_RATE * self._strength
        if is_still and self._is_unstable(end, self._alive):
            return [
                "the shares end close to an unstable rest point, from which a rare type can "
                "still spread; raise generations to see if it does"
            ]
        return []

    def _solved(self, times: Floats) -> Floats:
        """A row of shares for each time.

        Without mutation the solver follows the logarithms of the shares, so that a share can come
        back from however near 0.
        """
        from scipy.integrate import solve_ivp  # Slow to import.

        evaluations = count()

        def change(time: float, state: Floats) -> Floats:
            if next(evaluations) > MAX_EVALUATIONS:
                raise RBRError(TOO_FAST)
            shares = self._shares_in(state)
            if self._mutation:
                return self._velocity(shares)
            return self._growth(shares)

        first = self._start
        if not self._mutation:
            first = np.log(np.where(self._alive, self._start, 1))
        solved = solve_ivp(change, (0, times[-1]), first, "LSODA", times, rtol=1e-9, atol=1e-11)
        if not solved.success:
            raise RBRError(TOO_FAST)
        return np.array([self._shares_in(state) for state in solved.y.T])

    def _shares_in(self, state: Floats) -> Floats:
        """The shares that a state of the solver stands for."""
        if self._mutation:
            weights = np.split(np.maximum(state, 0), self._cuts)
        else:
            logarithms = np.split(np.where(self._alive, state, -np.inf), self._cuts)
            weights = [np.exp(part - part.max()) for part in logarithms]
        return np.concatenate([part / part.sum() for part in weights])

    def _growth(self, shares: Floats) -> Floats:
        """For each type, intensity (f - mean f)."""
        by_population = np.split(shares, self._cuts)
        rates = []
        for mix, payoffs in zip(by_population, self._earnings(by_population), strict=True):
            # Halving keeps the difference of two huge payoffs finite.
            with np.errstate(over="ignore"):
                half_rates = self._populations.intensity * (payoffs / 2 - mix @ payoffs / 2)
            rates.append(np.clip(half_rates, -MAX_RATE, MAX_RATE) * 2)
        return np.concatenate(rates)

    def _velocity(self, shares: Floats) -> Floats:
        """For each type, dx/dt."""
        even_shares = 1 / np.bincount(self._population_of)[self._population_of]
        return np.asarray(shares * self._growth(shares) + self._mutation * (even_shares - shares))

    def _starts_at_rest(self) -> bool:
        """Whether nothing but rounding would move the starting shares."""
        payoffs = np.concatenate(self._earnings(np.split(self._start, self._cuts)))
        largest_rate = min(self._populations.intensity * float(np.abs(payoffs).max()), MAX_RATE)
        rounding = ROUNDING_RATE * (self._strength + largest_rate) * self._start
        return bool((np.abs(self._velocity(self._start)) <= rounding).all())

    def _pauses(self, history: Floats) -> list[int]:
        """For each stretch of time in which the common types all but rest, its slowest place."""
        speeds = []
        for shares in history:
            common = shares > LEAST_SHARE_IN_BALANCE
            rates = self._velocity(shares)[common] / shares[common]
            speeds.append(np.abs(rates).max(initial=0))
        limit = RESTING_RATE * self._strength
        stretches = groupby(range(len(history)), key=lambda place: speeds[place] < limit)
        return [min(places, key=speeds.__getitem__) for rests, places in stretches if rests]

    def _is_unstable(self, shares: Floats, among: NDArray[np.bool_]) -> bool:
        """Whether some small change of the shares grows, if it is `among` the marked types."""
        velocity = self._velocity(shares)
        columns = []
        for place in np.flatnonzero(among):
            # A nudge towards one type, at the cost of its population, leaves no share below 0.
            nudge = -NUDGE * shares * (self._population_of == self._population_of[place])
            nudge[place] += NUDGE
            near = self._velocity(shares + nudge)
            far = self._velocity(shares + 2 * nudge)
            # This is the one-sided difference of second order.
            slopes = (4 * near - far - 3 * velocity) / (2 * NUDGE)
            columns.append(slopes[among])
        if not columns:
            return False
        fastest = np.linalg.eigvals(np.transpose(columns)).real.max()
        return bool(fastest > UNSTABLE_RATE * self._strength)
