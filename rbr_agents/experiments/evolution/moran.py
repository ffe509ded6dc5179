"""The Moran process. In a step, one member has a child, which replaces a member drawn at random.

The parent is drawn in proportion to exp(intensity x payoff). Its payoff is the mean against
partners drawn independently from everyone but itself. A generation is a step for each member.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate

import numpy as np

from rbr_agents.agents.policies import Numbers
from rbr_agents.experiments.evolution.populations import Populations
from rbr_agents.experiments.evolution.replicator import Course
from rbr_agents.population.matching import apportioned

# For each population, the types that are present, in order, with their numbers of members.
State = tuple[tuple[tuple[int, int], ...], ...]


class Moran:
    def __init__(self, populations: Populations) -> None:
        self._populations, self._settings = populations, populations.settings
        self._bounds = lru_cache(maxsize=200_000)(self._work_out_bounds)

    def course(
        self, times: Numbers, rng: "np.random.Generator", reached: Callable[[int], None]
    ) -> Course:
        """`reached` hears how many steps are over."""
        size = self._settings.size
        state = tuple(
            tuple(
                (k, n)
                for k, n in zip(own, apportioned([*own.values()], size).tolist(), strict=True)
                if n
            )
            for own in self._populations.start
        )
        course: Course = [defaultdict(lambda: np.zeros(len(times))) for _ in state]
        for place, gap in enumerate(np.diff(times, prepend=0).astype(int).tolist()):
            steps, end = gap * size * len(state), int(times[place]) * size * len(state)
            while steps and (self._settings.mutation or any(len(own) > 1 for own in state)):
                state = self._stepped(state, min(steps, 2048), rng)
                steps -= min(steps, 2048)
                reached(end - steps)
            for path, own in zip(course, state, strict=True):
                for kind, members in own:
                    path[kind][place] = members / size
            reached(end)
        return course

    def _stepped(self, state: State, steps: int, rng: "np.random.Generator") -> State:
        settings, bounds = self._settings, self._bounds(state)
        for where, birth, death, mutation in rng.random((steps, 4)).tolist():
            population = int(where * len(state))
            own, (births, deaths) = state[population], bounds[population]
            child, dying = own[bisect_right(births, birth)][0], own[bisect_right(deaths, death)][0]
            if mutation < settings.mutation * settings.edits:
                child = self._populations.mutant(population, child, rng)
            elif mutation < settings.mutation:
                child = int(rng.choice(list(self._populations.start[population])))
            if child != dying:
                members = dict(own)
                members[child], members[dying] = members.get(child, 0) + 1, members[dying] - 1
                own = tuple(sorted(pair for pair in members.items() if pair[1]))
                state = (*state[:population], own, *state[population + 1 :])
                bounds = self._bounds(state)
        return state

    def _work_out_bounds(self, state: State) -> list[tuple[list[float], list[float]]]:
        """For each population, the cumulative chances that each type has the child, and dies."""
        populations, size = self._populations, self._settings.size
        counts = [np.array([members for _, members in own]) for own in state]
        met = [own / size for own in counts]
        if populations.single:
            met = [(counts[0] - np.eye(len(counts[0]))) / (size - 1)]
        earnings = populations.earnings(tuple(tuple(kind for kind, _ in own) for own in state))
        bounds = []
        for members, payoffs in zip(counts, earnings(met), strict=True):
            with np.errstate(over="ignore"):
                weights = members * np.exp(
                    populations.intensity * (payoffs / 2 - payoffs.max() / 2) * 2
                )
            births, deaths = (list(accumulate(part.tolist())) for part in (weights, members))
            bounds.append(([b / births[-1] for b in births], [d / size for d in deaths]))
        return bounds
