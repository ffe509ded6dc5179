"""The counts and sums of some episodes, which add up to those of a run."""

import json
import zlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.policies import Numbers
from rbr_agents.games.dominance import Actions
from rbr_agents.population.scenario import Scenario
from rbr_agents.simulation.episodes import Round, Simulator
from rbr_agents.simulation.estimates import merged, moments, unit_for
from rbr_agents.simulation.pools import group_counts, group_sums

# The depth that stands for a belief that was never lowered.
KEPT = -1
MOST_LISTED = 100_000


@dataclass
class Tally:
    # By type and action, with all seats' actions in one row: plays, and whether any member could.
    counts: Actions
    allowed: Actions
    # By sum, objective and type, as `moments` gives them.
    sums: Numbers
    # By round and type, the totals of: plays, first objective, surprises, actions left, nodes.
    series: Numbers
    # By type and depth: how many beliefs about a partner ended an episode at that depth.
    revised: Counter[tuple[int, int]]
    # By objective and type, as `group_sums` gives them. It is empty without a pool.
    pool: Numbers

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.counts + other.counts,
            self.allowed | other.allowed,
            merged(self.sums, other.sums),
            self.series + other.series,
            self.revised + other.revised,
            self.pool + other.pool,
        )

    def to_bytes(self) -> bytes:
        arrays = self.counts, self.allowed, self.sums, self.series
        parts = [_listed(array) for array in arrays]
        pool = [self.pool.tolist()] if self.pool.size else []
        return zlib.compress(json.dumps([parts, list(self.revised.items()), *pool]).encode())

    @classmethod
    def from_bytes(cls, data: bytes) -> "Tally":
        parts, revised, *pool = json.loads(zlib.decompress(data))
        counts, allowed, sums, series = (_unlisted(*part) for part in parts)
        revised = Counter({(*key,): n for key, n in revised})
        return cls(counts, allowed, sums, series, revised, np.array(pool[0] if pool else []))


def _listed(array: NDArray[Any]) -> list[Any]:
    """Its shape and values. Of a large tree's counts, only those above 0, with their places."""
    if array.size < MOST_LISTED or array.dtype.kind == "f":
        return [array.shape, array.ravel().tolist()]
    return [array.shape, array[array > 0].tolist(), np.flatnonzero(array).tolist()]


def _unlisted(shape: list[int], values: list[Any], places: list[int] | None = None) -> NDArray[Any]:
    if places is None:
        return np.reshape(values, shape)
    array = np.zeros(shape, dtype=np.intp)
    array.flat[places] = values
    return array


def payoff_units(scenario: Scenario) -> list[float]:
    """For each objective, the unit in which its sums are kept."""
    seats = [preference.objectives for preference in scenario.game.preferences.values()]
    return [
        unit_for(max(own[objective].largest for own in seats if objective < len(own)))
        for objective in range(max(map(len, seats)))
    ]


class Counting:
    """Makes the tally of each batch that a simulator plays."""

    def __init__(self, simulator: Simulator) -> None:
        self._scenario, self._index = simulator.scenario, simulator.index
        self._starts = np.cumsum([0, *self._scenario.game.option_counts])
        self._units = np.array(payoff_units(self._scenario)).reshape(-1, 1, 1)
        self._sizes: list[tuple[int, int]] = []

    def count(self, types: Actions, rounds: Iterable[Round]) -> Tally:
        scenario, kinds = self._scenario, len(self._scenario.bound_types)
        width, episodes = int(self._starts[-1]), types.shape[1]
        counts, allowed = np.zeros((2, kinds, width), dtype=np.intp)
        rows, totals = types * width + self._starts[:-1, None], np.zeros(0)
        series, revised = [], Counter[tuple[int, int]]()
        for round_ in rounds:
            if (moves := round_.moves) is None:
                made = (rows + round_.actions).ravel()
            elif scenario.game.form == "tree":
                made = rows.take(moves.seats * episodes + moves.episodes) + moves.made
            else:
                made = np.arange(0)  # Under look-ahead the moves are not known beforehand.
            counts += np.bincount(made, minlength=counts.size).reshape(counts.shape)
            payoffs = round_.payoffs / self._units
            totals = totals + payoffs if round_.number else payoffs
            if not round_.number:
                self._mark_allowed(allowed, types, round_.policies)
            if scenario.watches:
                series.append(self._round_totals(types, round_, payoffs))
            if scenario.watches and round_.number == scenario.rounds - 1:
                revised = self._revisions(types, round_.after)
        cells = (types * episodes + np.arange(episodes)).ravel()
        plays = np.bincount(cells, minlength=kinds * episodes).reshape(kinds, -1) * float(
            scenario.rounds
        )
        sums = np.zeros((6, len(totals), kinds))
        groups = group_counts(
            scenario.bound_types, types, round_.variants if scenario.pooled else None
        )
        pool = []
        for objective, own in enumerate(totals):
            by_type = np.bincount(cells, own.ravel(), plays.size).reshape(kinds, -1)
            sums[:, objective] = moments(by_type, plays)
            pool += [group_sums(groups, by_type, plays)] if len(groups) else []
        by_round = np.array(series).reshape(-1, kinds, 5)
        return Tally(counts, allowed, sums, by_round, revised, np.array(pool))

    def _mark_allowed(self, allowed: Actions, types: Actions, policies: Actions) -> None:
        """Only where members differ. For other types the scenario tells."""
        varies = np.array([bound_type.varies for bound_type in self._scenario.bound_types])
        for policy, cells in self._index.groups(policies, varies[types]) if varies.any() else ():
            allowed[types.flat[cells[0]], self._starts[policy.seat] + policy.options] = 1

    def _round_totals(self, types: Actions, round_: Round, payoffs: Numbers) -> Numbers:
        self._sizes += [
            (
                len(policy.options) - (policy.game.form == "tree"),
                len(getattr(policy, "beliefs", ())),
            )
            for policy in self._index.policies[len(self._sizes) :]
        ]
        sizes = np.array(self._sizes).T[:, round_.policies]
        first = payoffs[0] if len(payoffs) else np.zeros(types.shape)
        columns = np.ones(types.shape), first, np.asarray(round_.surprised), *sizes
        kinds = len(self._scenario.bound_types)
        return np.array([np.bincount(types.ravel(), c.ravel(), kinds) for c in columns], float).T

    def _revisions(self, types: Actions, policies: Actions) -> Counter[tuple[int, int]]:
        revised = Counter[tuple[int, int]]()
        for policy, cells in self._index.groups(policies):
            if isinstance(policy, BeliefPolicy) and policy.learns:
                kind = int(types.flat[cells[0]])
                revised[kind, KEPT] += len(cells) * (len(types) - 1 - len(policy.doubts))
                for _, depth in policy.doubts:
                    revised[kind, depth] += len(cells)
        return +revised
