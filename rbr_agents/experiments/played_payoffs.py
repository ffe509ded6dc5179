"""What types earn against each other, found by playing every line-up."""

import math
from collections.abc import Sequence
from contextlib import closing
from itertools import product
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.errors import RBRError
from rbr_agents.experiments.notes import warn_of
from rbr_agents.experiments.payoff_tables import MAX_LINE_UPS, MAX_SEATS, few_line_ups
from rbr_agents.population.bound_types import GROUPS
from rbr_agents.population.matching import Seating
from rbr_agents.population.scenario import Scenario
from rbr_agents.progress import Progress, or_lines
from rbr_agents.runs.episodes import Listener, unheard
from rbr_agents.runs.scenario_work import ScenarioWork
from rbr_agents.runs.tally import payoff_units
from rbr_agents.runs.workers import check_workers, in_order
from rbr_agents.statistics.pools import Error, clustered, group_counts

LEAST_EPISODES = 100


class Venue(NamedTuple):
    """Where episodes are played, as for `run`."""

    workers: int = 1
    scheduler: str | None = None


HERE = Venue()


class _Found(NamedTuple):
    """What one line-up earned, in units.

    `residuals` has, by seat, each pooled group's mean residual. `spread` says how far chance alone
    spreads those. `vetoes` has each seat's mean count in an episode.
    """

    means: Floats
    covariances: Floats
    residuals: Floats
    spread: float
    vetoes: Floats


class _LineUps(ScenarioWork[_Found]):
    """A part is one line-up: its number, and the type in each seat."""

    def __init__(self, scenario: Scenario, episodes: int) -> None:
        super().__init__(scenario)
        self.episodes = episodes
        self.unit = payoff_units(scenario)[0]
        self.groups = GROUPS * sum(bound_type.pooled for bound_type in scenario.bound_types)

    def play(self, part: tuple[int, list[int]], progress: Listener = unheard) -> _Found:
        number, types = part
        count = self.episodes
        episodes = range(number * count, (number + 1) * count)
        sums = np.zeros(len(types))
        products = np.zeros((len(types), len(types)))
        residuals = np.zeros((len(types), self.groups))
        seated = np.zeros(self.groups)
        spread = 0.0
        vetoes = np.zeros((len(types), 2))
        for start in range(0, count, self.batch):
            batch = episodes[start : start + self.batch]
            payoffs, groups, vetoed = self._batch(batch, types)
            vetoes += vetoed
            if start == 0:
                first = payoffs[:, 0].copy()
            payoffs -= first[:, None]  # Sums of squares lose less near zero.
            sums += payoffs.sum(axis=1)
            products += payoffs @ payoffs.T
            residuals += payoffs @ groups.T / count
            spread += np.square(groups).sum() / count
            seated += groups.sum(axis=1) / count
            progress(start + len(batch))
        residuals -= np.outer(sums / count, seated)
        covariances = (products - np.outer(sums, sums) / count) / (count * (count - 1))
        return _Found(first + sums / count, covariances, residuals, spread, vetoes / count)

    def _batch(self, episodes: range, types: list[int]) -> tuple[Floats, Floats, Floats]:
        """By seat and episode a round's mean payoff, then `group_counts`, and vetoes by seat."""
        seating = Seating(np.repeat(np.array(types)[:, None], len(episodes), axis=1))
        totals = np.zeros(seating.types.shape)
        vetoes = np.zeros((len(types), 2))
        for round_ in self.simulator.play(episodes, seating):
            totals += round_.played.payoffs[0] / self.unit
            if round_.vetoes is not None:
                vetoes += round_.vetoes.sum(axis=1)
        groups = group_counts(self.scenario.bound_types, seating.types, round_.variants)
        return totals / self.scenario.rounds, groups, vetoes


class PlayedPayoffs:
    """The mean payoffs of every line-up, by playing each for the same number of episodes.

    `tables` is as in `ExactPayoffs`. Errors are in `unit`s. `vetoes` has a mean count by line-up
    and seat.
    """

    def __init__(
        self,
        scenario: Scenario,
        type_numbers: Sequence[Sequence[int]],
        progress: Progress | None,
        venue: Venue = HERE,
    ) -> None:
        shape = tuple(map(len, type_numbers))
        self.episodes = episodes_a_line_up(scenario, type_numbers)
        self.notes = warn_of(_raised_episodes(scenario, self.episodes, math.prod(shape)))
        work = _LineUps(scenario, self.episodes)
        self.unit = work.unit
        found = _played(work, type_numbers, or_lines(progress, "episodes"), venue)
        # Each of these has a first axis of line-ups.
        means, self._covariances, self._residuals, self._spreads, self.vetoes = map(
            np.array, zip(*found, strict=True)
        )
        self.tables: Floats = (means * self.unit).T.reshape(len(type_numbers), *shape)

    def errors(self, cells: Indices, weights: Floats) -> list[Error]:
        """For a sum over the line-ups in `cells`. `weights` has a row each, and a column a seat."""
        covariances = self._covariances[cells]
        variance = float(np.einsum("ls,lst,lt->", weights, covariances, weights))
        errors = [Error(max(variance, 0), self.episodes - 1)]
        if self._residuals.size:
            residuals = np.einsum("ls,lsg->g", weights, self._residuals[cells])
            spreads = self._spreads[cells]
            by_chance = np.einsum("ls,lst,lt,l->", weights, covariances, weights, spreads)
            errors.append(clustered(residuals, float(by_chance)))
        return errors


def episodes_a_line_up(scenario: Scenario, type_numbers: Sequence[Sequence[int]]) -> int:
    """The scenario's episodes are shared among the line-ups, unless that leaves each too few."""
    shape = tuple(map(len, type_numbers))
    if not few_line_ups(shape):
        raise RBRError(
            "types that learn or run your code must be played in every line-up, and there are "
            f"more than {MAX_LINE_UPS:,} line-ups or {MAX_SEATS} seats; use fewer types or seats"
        )
    return max(LEAST_EPISODES, scenario.episodes // math.prod(shape))


def _raised_episodes(scenario: Scenario, episodes: int, line_ups: int) -> list[str]:
    if episodes * line_ups <= scenario.episodes:
        return []
    return [
        f"episodes is raised from {scenario.episodes:,} to {episodes * line_ups:,}, so that every "
        f"line-up of types plays {LEAST_EPISODES}"
    ]


def _played(
    work: _LineUps, type_numbers: Sequence[Sequence[int]], tell: Progress, venue: Venue
) -> list[_Found]:
    line_ups = list(map(list, product(*type_numbers)))
    workers = min(check_workers(*venue), len(line_ups))
    found: list[_Found] = []

    def report(played: int) -> None:
        tell(len(found) * work.episodes + played, len(line_ups) * work.episodes)

    with closing(in_order(work, enumerate(line_ups), workers, venue.scheduler, report)) as results:
        for result in results:
            found.append(result)
            report(0)
    return found
