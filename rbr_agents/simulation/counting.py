"""Counting what a simulator plays."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.policies import Numbers
from rbr_agents.estimates.means import moments
from rbr_agents.estimates.pools import group_counts, group_sums
from rbr_agents.estimates.tally import KEPT, Tally, payoff_units
from rbr_agents.games.dominance import Actions
from rbr_agents.simulation.episodes import Round, Simulator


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
