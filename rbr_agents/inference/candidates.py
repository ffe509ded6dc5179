"""The beliefs that a subject may hold, solved in every recorded game."""

import math
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.arguments import distinct_names
from rbr_agents.array_types import Mask
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import is_inline, needs_game
from rbr_agents.errors import RBRError, at, shown
from rbr_agents.formats.names import Beliefs, load_beliefs
from rbr_agents.games.game import Game
from rbr_agents.inference.doubts import LEAST_SEATS, Doubt, doubts_in
from rbr_agents.inference.observations import Observations
from rbr_agents.inference.spellings import is_symmetric
from rbr_agents.solver.responses import Responses
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.solving import solve_with

DEEPEST_CANDIDATE = 20
# With rules, depths that rule out the same actions still anticipate differently. So the deepest
# candidate lies between these two. Each depth brings many types, so the limit is lower.
DEPTHS_WITH_RULES = 5, 8

Candidate = Beliefs | Doubt


class Candidates:
    """The candidates that were `given`, or else the default ones for a fit with or without `rules`.

    Attributes:
        named: The candidates by name.
        solutions: By candidate and game.
    """

    def __init__(self, given: Any, seen: Observations, dominance: str | None, rules: bool) -> None:
        self._seen = seen
        self._responses = {}
        for name, game in seen.games.items():
            with at(f"game {shown(name)}"):
                self._responses[name] = Responses(game, dominance)
        common = self._solved("common")
        # By cell, the round of `common` that drops it, or 0.
        self._rounds = self._by_cell(lambda game, seat: common[game].eliminated(seat))
        self.named: dict[str, Candidate]
        if given is None:
            seats = {(place.game, place.seat) for place in seen.places}
            last_round = max(int(common[game].eliminated(seat).max()) for game, seat in seats)
            self.named = self._defaults(last_round, rules)
        else:
            self.named = _by_name(given)
        self.solutions = {name: self._solved(beliefs) for name, beliefs in self.named.items()}

    @cached_property
    def allowed(self) -> Mask:
        """By cell and candidate, whether the action is rationalisable."""

        def masks(game: str, seat: int) -> Mask:
            size = self._seen.games[game].option_counts[seat]
            table = np.zeros((size, len(self.named)), dtype=bool)
            for column, by_game in enumerate(self.solutions.values()):
                table[by_game[game].indices(seat), column] = True
            return table

        return self._by_cell(masks)

    def is_irrational(self, name: str) -> bool:
        """Whether under this candidate no seat in which someone chose is rational."""
        by_game = self.solutions[name]
        places = self._seen.places
        return all(by_game[place.game].beliefs.real[place.seat] == NONE for place in places)

    def doubts(self, name: str) -> bool:
        """Whether this is one of the default candidates that take one seat for irrational."""
        return isinstance(self.named[name], Doubt)

    def name_of(self, form: str) -> str | None:
        """The first candidate that was given as this inline form."""
        for name, beliefs in self.named.items():
            if isinstance(beliefs, str) and beliefs == form:
                return name
        return None

    def max_depths(self) -> list[int | None]:
        """For each subject, the deepest `depth:k` that allows all its choices, or None for any."""
        counts = self._seen.counts
        deepest_by_cell = np.where(self._rounds, self._rounds - 1, np.inf)
        depths = np.minimum.reduceat(deepest_by_cell[counts.indices], counts.indptr[:-1])
        return [None if math.isinf(depth) else int(depth) for depth in depths.tolist()]

    def _defaults(self, last_round: int, rules: bool) -> dict[str, Candidate]:
        deepest = min(last_round, DEEPEST_CANDIDATE)
        if rules:
            deepest = int(np.clip(last_round, *DEPTHS_WITH_RULES))
        forms = [f"depth:{depth}" for depth in range(deepest + 1)] + ["common"]
        named: dict[str, Candidate] = {form: form for form in forms}
        if rules or self._seats_differ():
            named |= doubts_in(self._seen.games.values())
        return named

    def _seats_differ(self) -> bool:
        """Whether some game of three or more seats is not symmetric, or was recorded in several.

        If not, a doubt only draws another bound between those of the depths. Without rules it would
        then win wherever choices are not uniform, which says nothing of the subjects' beliefs.
        """
        seats_by_game = defaultdict(set)
        for place in self._seen.places:
            seats_by_game[place.game].add(place.seat)
        for name, seats in seats_by_game.items():
            game = self._seen.games[name]
            if len(game.agents) >= LEAST_SEATS and (len(seats) > 1 or not is_symmetric(game)):
                return True
        return False

    def _solved(self, candidate: Candidate) -> dict[str, Solution]:
        """By game. Games with the same agents share one minimal graph."""

        @cache
        def graph(agents: tuple[str, ...]) -> BeliefGraph:
            return graph_of(candidate, agents).minimised()

        solutions = {}
        for name, game in self._seen.games.items():
            with at(f"game {shown(name)}"):
                held = graph_of(candidate, game) if needs_game(candidate) else graph(game.agents)
                solutions[name] = solve_with(self._responses[name], game, held)
        return solutions

    def _by_cell(self, by_option: Callable[[str, int], NDArray[Any]]) -> NDArray[Any]:
        """A row for each cell, from `by_option(game, seat)`, which has one for each option."""
        # The places of one seat follow each other.
        remembered = lru_cache(maxsize=1)(by_option)
        parts = [
            remembered(place.game, place.seat)[place.first : place.end]
            for place in self._seen.places
        ]
        return np.concatenate(parts)


def graph_of(candidate: Candidate, seats: tuple[str, ...] | Game) -> BeliefGraph:
    if isinstance(candidate, Doubt):
        return candidate.graph(seats.agents if isinstance(seats, Game) else seats)
    return load_beliefs(candidate, seats)


def alike(table: NDArray[Any]) -> list[list[int]]:
    """The positions of the columns that are equal, in groups, in the order in which they come."""
    groups = defaultdict(list)
    for position, column in enumerate(table.T):
        groups[column.tobytes()].append(position)
    return list(groups.values())


def _by_name(given: Any) -> dict[str, Candidate]:
    """A form is its own name, and a file is called by its stem."""
    if isinstance(given, Mapping):
        distinct_names(given, "candidate")
        return dict(given)
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    sources = list(given) if is_list else []
    if not is_list or not all(isinstance(source, str | os.PathLike) for source in sources):
        raise RBRError(
            "candidates are a list of forms and paths, or a mapping from names to beliefs"
        )
    names = [str(source) if is_inline(str(source)) else Path(source).stem for source in sources]
    return dict(zip(distinct_names(names, "candidate"), sources, strict=True))
