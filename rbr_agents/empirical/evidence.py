"""What the episodes so far say of each outcome, and the game that follows from it.

An outcome's number is its place in the flattened table.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.errors import at
from rbr_agents.formats.stated_preferences import Preferences, criteria_by_seat
from rbr_agents.frameworks.referee import StrategyVetoes
from rbr_agents.frameworks.veto_counts import VetoCount
from rbr_agents.games.criteria import Criterion
from rbr_agents.games.empirical import EmpiricalGame, Promise, Roster
from rbr_agents.games.interval import Interval
from rbr_agents.statistics.confidence_sequences import mean_intervals

MAX_OUTCOMES = 1_000_000
# So many outcomes get their intervals at once, which takes about 100 numbers for each seat of each.
OUTCOMES_AT_ONCE = 4096


class Moments(NamedTuple):
    """Runs of returns, each of one outcome. The tables have a row a run and a column a seat.

    `squares` is the sum of the squared distances from the mean.
    """

    outcomes: Indices
    counts: Indices
    means: Floats
    squares: Floats

    def at(self, rows: Indices) -> "Moments":
        """Only some of the runs."""
        return Moments(self.outcomes[rows], self.counts[rows], self.means[rows], self.squares[rows])


class Returns(NamedTuple):
    """Runs of returns, which may repeat an outcome, and the extremes of them all."""

    moments: Moments
    least: float
    greatest: float


def summarised(outcomes: Indices, counts: Indices, returns: Floats) -> Returns:
    """`returns` has a row an episode: first `counts[0]` of `outcomes[0]`, and so on."""
    starts = np.cumsum(counts) - counts
    # Measured from the first of each run, equal returns have exactly that mean and no spread.
    firsts = returns[starts]
    offsets = returns - np.repeat(firsts, counts, axis=0)
    mean_offsets = np.add.reduceat(offsets, starts) / counts[:, None]
    squares = np.add.reduceat((offsets - np.repeat(mean_offsets, counts, axis=0)) ** 2, starts)
    moments = Moments(outcomes, counts, firsts + mean_offsets, squares)
    return Returns(moments, float(returns.min()), float(returns.max()))


class Evidence:
    """The returns so far, summed up.

    Args:
        strategies: The names, by agent.
        risk: The chance that any interval ever misses, which all of them share evenly.
        bounds: The least and the greatest return, or None to assume them from those that are seen.
    """

    def __init__(
        self,
        strategies: Mapping[str, Sequence[str]],
        risk: float,
        bounds: tuple[float, float] | None,
    ) -> None:
        self.strategies = strategies
        self.shape = tuple(map(len, strategies.values()))
        self.risk = risk
        self.bounds = bounds
        self.counts = np.zeros(math.prod(self.shape), dtype=np.intp)
        self.means = np.zeros((len(self.counts), len(self.shape)))
        self.squares = np.zeros(self.means.shape)
        self.least = math.inf
        self.greatest = -math.inf
        # By seat and guarded strategy.
        self.vetoes: dict[tuple[int, int], VetoCount] = {}
        # What the seats want of the returns, where that is more than their own.
        self.criteria: Mapping[int, Criterion] = {}
        self._lows = np.zeros(self.means.shape)
        self._highs = np.zeros(self.means.shape)
        # The counts and the promise for which those intervals were worked out.
        self._counts_before = np.full(len(self.counts), -1)
        self._promise_before: Promise | None = None

    def add(self, batch: Returns) -> None:
        """Take in a batch. Each outcome's runs are added one by one, however they were batched."""
        self.least = min(self.least, batch.least)
        self.greatest = max(self.greatest, batch.greatest)
        waiting = np.arange(len(batch.moments.outcomes))
        while len(waiting):
            firsts = np.unique(batch.moments.outcomes[waiting], return_index=True)[1]
            self._merge(batch.moments.at(waiting[firsts]))
            waiting = np.delete(waiting, firsts)

    def add_vetoes(self, vetoes: Iterable[StrategyVetoes]) -> None:
        """Take in the counts of guarded strategies."""
        for seat, strategy, count in vetoes:
            self.vetoes[seat, strategy] = self.vetoes.get((seat, strategy), VetoCount()).plus(count)

    def vetoed(self) -> dict[str, dict[str, float | None]]:
        """By agent and guarded strategy, the share of its choices that were replaced."""
        seats = list(self.strategies.items())
        shares: dict[str, dict[str, float | None]] = {}
        for (seat, strategy), count in sorted(self.vetoes.items()):
            agent, names = seats[seat]
            shares.setdefault(agent, {})[names[strategy]] = count.share
        return shares

    def add_matches(self, played: Indices, returns: Floats) -> None:
        """Take in a row a match: each seat's strategy by its number, and each seat's return."""
        outcomes = np.ravel_multi_index(tuple(played.T), self.shape)
        distinct, counts = np.unique(outcomes, return_counts=True)
        self.add(summarised(distinct, counts, returns[outcomes.argsort(kind="stable")]))

    def _merge(self, new: Moments) -> None:
        """No outcome may come twice. This is the formula of Chan, Golub and LeVeque."""
        before = self.counts[new.outcomes]
        share = (new.counts / (before + new.counts))[:, None]
        shift = new.means - self.means[new.outcomes]
        self.squares[new.outcomes] += new.squares + shift**2 * share * before[:, None]
        self.means[new.outcomes] += shift * share
        self.counts[new.outcomes] += new.counts

    @property
    def promise(self) -> Promise:
        """Assumed bounds reach past the returns that were seen, by half their range each way."""
        if self.bounds is not None:
            return Promise(self.risk, self.bounds)
        margin = (self.greatest - self.least) / 2 or max(abs(self.least), 1)
        return Promise(self.risk, (self.least - margin, self.greatest + margin), True)

    @property
    def episodes(self) -> Indices:
        """How often each outcome was played."""
        return self.counts

    def estimates(self) -> tuple[Floats, Floats, Floats]:
        """The lower ends, the upper ends and the means. Without an episode there is no mean."""
        self._update_intervals(self.promise)
        means = np.clip(self.means, self._lows, self._highs)
        means[self.counts == 0] = np.nan
        return self._lows, self._highs, means

    def game(self, name: str = "game", origin: Roster | None = None) -> EmpiricalGame:
        """The game as far as it is known."""
        tables = self.estimates()
        preferences = [
            Interval(*(table[:, seat].reshape(self.shape) for table in tables))
            for seat in range(len(self.shape))
        ]
        game = EmpiricalGame(
            list(self.strategies),
            self.strategies,
            preferences,
            self.episodes,
            self.promise,
            name=name,
            origin=origin,
        )
        return game.valued(self.criteria) if self.criteria else game

    def prefer(self, preferences: Preferences | None) -> None:
        """Let the game have these preferences. What cannot be taken of intervals is refused now."""
        if preferences is None:
            return
        self.criteria = criteria_by_seat(preferences, list(self.strategies))
        for criterion in self.criteria.values():
            with at(f"preferences {criterion.text}"):
                criterion.objective("an empirical game").check_seats(len(self.shape))

    def _update_intervals(self, promise: Promise) -> None:
        is_stale = (self.counts != self._counts_before) | (promise != self._promise_before)
        stale = np.flatnonzero(is_stale)
        for start in range(0, len(stale), OUTCOMES_AT_ONCE):
            outcomes = stale[start : start + OUTCOMES_AT_ONCE]
            counts = self.counts[outcomes, None]
            self._lows[outcomes], self._highs[outcomes] = mean_intervals(
                counts,
                self.means[outcomes],
                self.squares[outcomes] / np.maximum(counts, 1),
                promise.bounds,
                self.risk / self.means.size,
            )
        self._counts_before = self.counts.copy()
        self._promise_before = promise
