"""Counting what a simulator plays."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.labels import as_numbers
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.episodes import Round, Simulator
from rbr_agents.runs.tally import SERIES, Tally, objectives_apart, payoff_units
from rbr_agents.runs.vetoes import vetoes_by_type
from rbr_agents.statistics.means import Sums, moments
from rbr_agents.statistics.pools import group_counts, group_sums


class Counting:
    """Makes the tally of each batch that a simulator plays."""

    def __init__(self, simulator: Simulator) -> None:
        self._scenario = simulator.scenario
        self._simulator = simulator
        self._type_count = len(self._scenario.bound_types)
        # Where each seat's options begin in a type's row, and at the end the row's length.
        self._starts = np.cumsum([0, *self._scenario.game.option_counts])
        self._units = np.array(payoff_units(self._scenario)).reshape(-1, 1, 1)
        self._apart = objectives_apart(self._scenario)
        self._values = _action_values(self._scenario) if self._scenario.rounds > 1 else None

    def count(self, types: Indices, rounds: Iterable[Round]) -> Tally:
        """The tally of one batch, in which these types were seated."""
        scenario = self._scenario
        width = int(self._starts[-1])
        counts = np.zeros((self._type_count, width), dtype=np.intp)
        offsets = types * width + self._starts[:-1, None]
        series = []
        vetoes = np.zeros((self._type_count if scenario.guards else 0, 2))
        for round_ in rounds:
            made = scenario.form.counted(round_.played, offsets)
            counts += np.bincount(made, minlength=counts.size).reshape(counts.shape)
            payoffs = round_.played.payoffs / self._units
            if round_.number == 0:
                totals = payoffs
                allowed = self._allowed(types, round_.policies)
            else:
                totals = totals + payoffs
            if scenario.watches:
                series.append(self._round_totals(types, round_, payoffs))
            if round_.vetoes is not None:
                vetoes += vetoes_by_type(round_.vetoes, types, self._type_count)
        revised = Counter[tuple[int, int]]()
        if scenario.watches:
            revised = round_.learners.final_beliefs()
        sums, pool = self._payoff_sums(types, totals, round_.variants)
        by_round = np.array(series).reshape(
            -1, self._type_count, len(SERIES) - (self._values is None)
        )
        return Tally(counts, allowed, sums, by_round, revised, pool, vetoes)

    def _payoff_sums(
        self, types: Indices, totals: Floats, variants: Indices | None
    ) -> tuple[Floats, Floats]:
        """A tally's `sums` and `pool`, from each player's total by objective."""
        scenario = self._scenario
        episodes = types.shape[1]
        cells = (types * episodes + np.arange(episodes)).ravel()
        seated = np.bincount(cells, minlength=self._type_count * episodes).reshape(
            self._type_count, -1
        )
        plays = seated * float(scenario.rounds)
        groups = group_counts(scenario.bound_types, types, variants if scenario.pooled else None)
        # For each mean that is wanted, the totals and the plays by type and episode.
        samples = []
        for by_player in totals:
            by_type = np.bincount(cells, by_player.ravel(), plays.size).reshape(
                self._type_count, -1
            )
            samples.append((by_type, plays))
        for seat, objective in self._apart:
            sits = types[seat] == np.arange(self._type_count)[:, None]
            samples.append((sits * totals[objective, seat], sits * float(scenario.rounds)))
        sums = np.zeros((len(Sums._fields), len(samples), self._type_count))
        pool = []
        for number, sample in enumerate(samples):
            sums[:, number] = moments(*sample)
            if len(groups):
                pool.append(group_sums(groups, *sample))
        return sums, np.array(pool)

    def _allowed(self, types: Indices, policies: Indices) -> Indices:
        """What some member may play, for types whose members differ. Others need no counting."""
        allowed = np.zeros((self._type_count, self._starts[-1]), dtype=np.intp)
        varies = np.array([bound_type.varies for bound_type in self._scenario.bound_types])
        if varies.any():
            for policy, cells in self._simulator.index.groups(policies, varies[types]):
                allowed[types.flat[cells[0]], self._starts[policy.seat] + policy.options] = 1
        return allowed

    def _round_totals(self, types: Indices, round_: Round, payoffs: Floats) -> Floats:
        """By type, the total of each of `SERIES`."""
        left, nodes = self._simulator.index.sizes()[:, round_.policies]
        first = payoffs[0] if len(payoffs) else np.zeros(types.shape)
        columns = [np.ones(types.shape), first, np.asarray(round_.surprised), left, nodes]
        if self._values is not None:
            columns.append(self._values.take(round_.played.actions + self._starts[:-1, None]))
        totals = [
            np.bincount(types.ravel(), column.ravel(), self._type_count) for column in columns
        ]
        return np.array(totals, float).T


def _action_values(scenario: Scenario) -> Floats | None:
    """All seats' actions in a row, if the game is in normal form and every label is a number."""
    game = scenario.game
    if game.form != "normal":
        return None
    distinct = {id(labels): labels for labels in game.actions.values()}
    values = {key: as_numbers(labels) for key, labels in distinct.items()}
    if None in values.values():
        return None
    return np.concatenate([values[id(labels)] or [] for labels in game.actions.values()])
