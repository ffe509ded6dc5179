"""What a sweep of simulations keeps for its page: each combination's result, with a short film."""

import math
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.errors import RBRError, option
from rbr_agents.experiments.played_payoffs import Venue
from rbr_agents.labels import as_numbers
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.results import Row
from rbr_agents.simulations.frames import evenly_spaced
from rbr_agents.simulations.maps import MapLayout
from rbr_agents.simulations.replays import has_external_players
from rbr_agents.simulations.result import SimulationResult
from rbr_agents.sweeps.of_simulations import simulations_at
from rbr_agents.sweeps.points import Point, scenario_at

MOST_COMBINATIONS = 250
# Of steps times types, and of individuals times frames, over all combinations.
MOST_ROWS = 2_000_000
MOST_CELLS = 2_500_000

Results = Generator[SimulationResult, None, None]


class Histories:
    """Of a large grid it keeps evenly spaced values of each key.

    Attributes:
        grid: All values, by key.
        shown: Those that are kept, with numbers in rising order.
    """

    def __init__(self, base: Scenario, grid: Mapping[str, Sequence[Any]]) -> None:
        self.grid = grid
        self._base = base
        steps = max(map(int, grid.get("simulation.steps", [base.simulation.steps])))
        rows = steps * len(base.population)
        lengths = [len(values) for values in grid.values()]
        ranks = _thinned(lengths, min(MOST_COMBINATIONS, max(MOST_ROWS // rows, 4)))
        orders = map(_in_order, grid.values())
        places = [order[kept].tolist() for order, kept in zip(orders, ranks, strict=True)]
        self.shown = {
            key: [values[place] for place in kept]
            for (key, values), kept in zip(grid.items(), places, strict=True)
        }
        numbers = [int(np.ravel_multi_index(corner, lengths)) for corner in product(*places)]
        points = (dict(zip(grid, values, strict=True)) for values in product(*self.shown.values()))
        # By the combination's number in the whole sweep.
        self._points: dict[int, Point] = dict(zip(numbers, points, strict=True))
        self._results: dict[int, SimulationResult] = {}
        self._layouts: list[MapLayout] = []

    def last_rows(
        self, numbers: Sequence[int], results: Results
    ) -> Generator[list[Row], None, None]:
        """The rows of each result's last step. On the way, the results to be shown are kept."""
        with closing(results):
            for number, result in zip(numbers, results, strict=True):
                if number in self._points:
                    self._results[number] = self._shortened(result)
                yield result.rows_at(result.steps)

    def results(self) -> Iterator[SimulationResult]:
        """Those of `shown`, with the last key changing fastest.

        A sweep that was resumed took only the last step of some from its file. They are played now.
        """
        missing = [number for number in self._points if number not in self._results]
        points = [self._points[number] for number in missing]
        if any(has_external_players(scenario_at(self._base, point)) for point in points):
            raise RBRError(
                "a page needs every step, but a resumed sweep has only the last, and external "
                f"players are not asked twice; sweep again with {option('overwrite')} in place of "
                f"{option('resume')}"
            )
        if missing:
            list(self.last_rows(missing, simulations_at(self._base, points, Venue(1, None))))
        return (self._results[number] for number in self._points)

    def _shortened(self, result: SimulationResult) -> SimulationResult:
        frames = result.frames
        assert frames is not None
        size = len(frames.layout.individuals) + len(frames.layout.links) // 8
        frames = frames.at_most(MOST_CELLS // (size * len(self._points)))
        frames = frames._replace(layout=self._shared(frames.layout))
        return replace(result, _frames=frames, _scenario=None, _all_actions={})

    def _shared(self, layout: MapLayout) -> MapLayout:
        """An equal layout that is kept already, since a lattice's takes megabytes."""
        for known in self._layouts:
            others_agree = known._replace(links=layout.links) == layout
            if others_agree and np.array_equal(known.links, layout.links):
                return known
        self._layouts.append(layout)
        return layout


def _in_order(values: Sequence[Any]) -> Indices:
    """The places of a key's values as a slider has them: numbers rising, and others as given."""
    numbers = as_numbers(list(map(str, values)))
    return np.argsort(numbers, kind="stable") if numbers else np.arange(len(values))


def _thinned(lengths: Sequence[int], most: int) -> list[list[int]]:
    """For each key the places of its values, with those of the longest thinned until all fit."""
    counts = [min(length, most) for length in lengths]
    while math.prod(counts) > most:
        counts[counts.index(max(counts))] -= 1
    return list(map(evenly_spaced, lengths, counts))
