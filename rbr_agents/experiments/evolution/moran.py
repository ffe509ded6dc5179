"""The Moran process. In a step, one member has a child, which replaces a member drawn at random.

The parent is drawn in proportion to exp(intensity x payoff). Its payoff is the mean against
partners drawn independently from everyone but itself. A generation is a step for each member.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import accumulate

import numpy as np

from rbr_agents.arguments import generator
from rbr_agents.array_types import Floats
from rbr_agents.errors import shown
from rbr_agents.experiments.evolution.populations import Populations, SharePaths
from rbr_agents.population.matching import apportioned
from rbr_agents.progress import Progress, or_lines

# The types that are present in one population, in order, each with its number of members.
Census = tuple[tuple[int, int], ...]
# A census for each population.
State = tuple[Census, ...]

STEPS_AT_ONCE = 2048


class Moran:
    """The process for some populations. It remembers the chances of the states that it has met."""

    def __init__(self, populations: Populations) -> None:
        self._populations = populations
        self._settings = populations.settings
        self._chances = lru_cache(maxsize=200_000)(self._work_out_chances)
        self._start: State = tuple(map(self._first_census, populations.start))

    def memberless_notes(self) -> Iterator[str]:
        """A note for each type whose share is too small to give it a member at the start."""
        populations = self._populations
        fate = "cannot spread"
        if self._settings.mutation:
            fate = "can only come in by mutation"
        for population, shares in enumerate(populations.start):
            members = dict(self._start[population])
            for type_number, share in shares.items():
                if share and type_number not in members:
                    yield (
                        f"type {shown(populations.name_of(type_number))} gets no member among the "
                        f"{self._settings.size:,}{populations.place(population)}, so it {fate}; "
                        f"raise its share{_size_that_fits(share)}"
                    )

    def mean_course(
        self, times: Floats, progress: Progress | None
    ) -> tuple[SharePaths, list[dict[int, float]]]:
        """The mean of all repeats, and by population and type the share of them that it won."""
        founders = self._populations.founders
        repeats = self._settings.repeats
        steps_each = self._settings.generations * self._settings.size * len(founders)
        tell = or_lines(progress, "steps")

        def report(repeat: int, step: int) -> None:
            tell(repeat * steps_each + step, repeats * steps_each)

        totals: SharePaths = [
            {type_number: np.zeros(len(times)) for type_number in type_numbers}
            for type_numbers in founders
        ]
        wins: list[dict[int, int]] = [defaultdict(int) for _ in founders]
        for repeat in range(repeats):
            rng = generator(self._populations.scenario.seed, repeat)
            course = self._course(times, rng, partial(report, repeat))
            for population, paths in enumerate(course):
                for type_number, path in paths.items():
                    totals[population][type_number] = totals[population].get(type_number, 0) + path
                    wins[population][type_number] += int(path[-1] == 1)
        means = [
            {type_number: path / repeats for type_number, path in paths.items()} for paths in totals
        ]
        takeovers = [
            {type_number: won[type_number] / repeats for type_number in paths}
            for won, paths in zip(wins, totals, strict=True)
        ]
        return means, takeovers

    def _first_census(self, shares: dict[int, float]) -> Census:
        counts = apportioned(list(shares.values()), self._settings.size).tolist()
        return tuple(
            (type_number, count) for type_number, count in zip(shares, counts, strict=True) if count
        )

    def _course(
        self, times: Floats, rng: "np.random.Generator", report: Callable[[int], None]
    ) -> SharePaths:
        """One repeat. `report` hears how many steps are over."""
        size = self._settings.size
        state = self._start
        course: SharePaths = [defaultdict(lambda: np.zeros(len(times))) for _ in state]
        done = 0
        for place, generation in enumerate(times.astype(int).tolist()):
            due = generation * size * len(state)
            while done < due and self._can_change(state):
                steps = min(due - done, STEPS_AT_ONCE)
                state = self._stepped(state, steps, rng)
                done += steps
                report(done)
            for paths, census in zip(course, state, strict=True):
                for type_number, members in census:
                    paths[type_number][place] = members / size
            report(due)
        return course

    def _can_change(self, state: State) -> bool:
        return self._settings.mutation > 0 or any(len(census) > 1 for census in state)

    def _stepped(self, state: State, steps: int, rng: "np.random.Generator") -> State:
        """The state after so many steps, each in a population that is drawn at random."""
        mutation_chance = self._settings.mutation
        edit_chance = mutation_chance * self._settings.edits
        chances = self._chances(state)
        for where, birth, death, mutation in rng.random((steps, 4)).tolist():
            population = int(where * len(state))
            census = state[population]
            births, deaths = chances[population]
            child, _ = census[bisect_right(births, birth)]
            dying, _ = census[bisect_right(deaths, death)]
            if mutation < edit_chance:
                child = self._populations.mutant(population, child, rng)
            elif mutation < mutation_chance:
                child = int(rng.choice(list(self._populations.start[population])))
            if child != dying:
                census = _replaced(census, dying, child)
                state = (*state[:population], census, *state[population + 1 :])
                chances = self._chances(state)
        return state

    def _work_out_chances(self, state: State) -> list[tuple[list[float], list[float]]]:
        """For each population, the cumulative chances that each type has the child, and dies."""
        populations = self._populations
        size = self._settings.size
        present = tuple(tuple(type_number for type_number, _ in census) for census in state)
        counts = [np.array([members for _, members in census]) for census in state]
        if populations.single:
            # A member never meets itself, so each type has its own row of partners.
            partners = [(counts[0] - np.eye(len(counts[0]))) / (size - 1)]
        else:
            partners = [members / size for members in counts]
        earnings = populations.earnings(present)(partners)
        chances = []
        for members, payoffs in zip(counts, earnings, strict=True):
            # Halving keeps the difference of two huge payoffs finite.
            half_gaps = payoffs / 2 - payoffs.max() / 2
            with np.errstate(over="ignore"):
                fitness = np.exp(populations.intensity * half_gaps * 2)
            chances.append((_cumulative_chances(members * fitness), _cumulative_chances(members)))
        return chances


def _cumulative_chances(weights: Floats) -> list[float]:
    sums = list(accumulate(weights.tolist()))
    return [partial_sum / sums[-1] for partial_sum in sums]


def _replaced(census: Census, dying: int, child: int) -> Census:
    """The census after a member of one type has made way for a child of another."""
    members = dict(census)
    members[child] = members.get(child, 0) + 1
    members[dying] -= 1
    if not members[dying]:
        del members[dying]
    return tuple(sorted(members.items()))


def _size_that_fits(share: float) -> str:
    """The end of a remedy: a size at which this share is a whole member, if one is in reach."""
    if share < 1e-9:
        return ""
    return f", or raise size to {math.ceil(round(1 / share, 6)):,}"
