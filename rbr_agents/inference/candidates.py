"""The beliefs that a subject may hold, solved in every recorded game."""

import math
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.arguments import distinct_names
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import is_inline
from rbr_agents.errors import RBRError, at, shown
from rbr_agents.formats.names import Beliefs, load_beliefs
from rbr_agents.games.dominance import Mask
from rbr_agents.inference.observations import Observations
from rbr_agents.solver.responses import Responses
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.solving import solve_with

DEEPEST_CANDIDATE = 20
# With rules, depths that rule out the same actions still anticipate differently.
DEPTHS_WITH_RULES = 5, 8
JOIN = " = "


class Candidates:
    """`allowed` is by cell and candidate. `fates`: the round of `common` that drops each cell."""

    def __init__(self, given: Any, seen: Observations, dominance: str | None, rules: bool) -> None:
        self._seen, self._graphs = seen, dict[tuple[str, ...], list[BeliefGraph]]()
        responses = {}
        for name, game in seen.games.items():
            with at(f"game {shown(name)}"):
                responses[name] = Responses(game, dominance)
        common = lru_cache(None)(partial(load_beliefs, "common"))
        rounds = {n: solve_with(responses[n], g, common(g.agents)) for n, g in seen.games.items()}
        self.fates = self._by_cell(lambda game, seat: rounds[game].eliminated(seat))
        deepest = max(int(rounds[game].eliminated(seat).max()) for game, seat, *_ in seen.places)
        least, most = DEPTHS_WITH_RULES if rules else (0, DEEPEST_CANDIDATE)
        self.named = _named(given, min(max(deepest, least), most))
        self.solutions: dict[str, list[Solution]] = {}
        for name, game in seen.games.items():
            with at(f"game {shown(name)}"):
                graphs = self._bound(game.agents)
                self.solutions[name] = [solve_with(responses[name], game, own) for own in graphs]

    @cached_property
    def allowed(self) -> Mask:
        def masks(game: str, seat: int) -> Mask:
            size = self._seen.games[game].option_counts[seat]
            kept = (np.bincount(own.indices(seat), minlength=size) for own in self.solutions[game])
            return np.transpose(list(kept)) > 0

        return self._by_cell(masks)

    def max_depths(self) -> list[int | None]:
        """For each subject, the deepest `depth:k` that allows all its choices."""
        counts = self._seen.counts
        fates = np.where(self.fates, self.fates - 1, np.inf)[counts.indices]
        least = np.minimum.reduceat(fates, counts.indptr[:-1]).tolist()
        return [None if math.isinf(depth) else int(depth) for depth in least]

    def _by_cell(self, values: Callable[[str, int], NDArray[Any]]) -> NDArray[Any]:
        known = lru_cache(maxsize=1)(values)
        return np.concatenate(
            [known(game, seat)[first:end] for game, seat, first, end in self._seen.places]
        )

    def _bound(self, agents: tuple[str, ...]) -> list[BeliefGraph]:
        if agents not in self._graphs:
            self._graphs[agents] = [
                load_beliefs(b, agents).minimised() for b in self.named.values()
            ]
        return self._graphs[agents]


def alike(columns: NDArray[Any]) -> list[list[int]]:
    """The columns that are equal, in groups, in the order in which they come."""
    groups = defaultdict(list)
    for number, column in enumerate(columns.T):
        groups[column.tobytes()].append(number)
    return list(groups.values())


def _named(candidates: Any, deepest: int) -> dict[str, Beliefs]:
    if candidates is None:
        candidates = [*(f"depth:{k}" for k in range(deepest + 1)), "common"]
    if isinstance(candidates, Mapping):
        distinct_names(candidates, "candidate")
        return dict(candidates)
    given: list[Any] = (
        list(candidates)
        if isinstance(candidates, Iterable) and not isinstance(candidates, str)
        else [None]
    )
    if not all(isinstance(each, str | os.PathLike) for each in given):
        raise RBRError(
            "candidates are a list of forms and paths, or a mapping from names to beliefs"
        )
    names = [str(each) if is_inline(str(each)) else Path(each).stem for each in given]
    return dict(zip(distinct_names(names, "candidate"), given, strict=True))
