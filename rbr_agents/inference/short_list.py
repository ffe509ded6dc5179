"""The few largest types of a fit with rules, fitted anew for a scenario that can be read."""

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.errors import warn
from rbr_agents.games.game import Game
from rbr_agents.inference.fitted import ScenarioType
from rbr_agents.inference.observations import Observations
from rbr_agents.inference.shares import Kind
from rbr_agents.inference.slip_mixture import ROUNDS, SlipFit, SlipMixture
from rbr_agents.inference.slips import (
    FREQUENCIES,
    LOGIT_SLIPS,
    ROUND_NUMBERS,
    SlipKinds,
    round_numbers,
)
from rbr_agents.inference.spellings import is_symmetric
from rbr_agents.inference.stacks import as_given, stacked
from rbr_agents.inference.standard_types import EQUILIBRIUM, PRECISIONS, equilibrium_players
from rbr_agents.inference.type_table import TypeColumn, TypeTable

MOST_TYPES = 10
LEAST_SHARE = 0.01
LEAST_SLIP_RATE = 0.005
LEAST_REPORTED = 0.05


class ShortList:
    """A scenario's types are agents with graphs, so a variant gives way to its type.

    An equilibrium player, a slip to round numbers and one to the others' frequencies are written as
    weights for each seat. Those cannot say what to do at each state of a tree, and frequencies are
    known only in a recorded game. What cannot be written is left out of the new fit.
    """

    def __init__(
        self,
        seen: Observations,
        slips: SlipKinds,
        table: TypeTable,
        fit: SlipFit,
        error_rate: float | None,
    ) -> None:
        self._seen = seen
        self._slips = slips
        self._rates = dict(zip(slips.names, fit.rates.tolist(), strict=True))
        self._error_rate = error_rate
        self._with_weights = _largest(table, fit.shares, keep_equilibrium=True)
        self._without_weights = _largest(table, fit.shares, keep_equilibrium=False)

    def members(self, game: Game) -> tuple[list[ScenarioType], list[ScenarioType]]:
        """The types in this game, and the slips."""
        columns = self._without_weights
        slip_plays: dict[str, Kind | list[Floats]] = {**_slips_by_rule()}
        if game.form == "normal":
            columns = self._with_weights
            slip_plays |= self._slips_by_weights(game)
        for name, rate in self._rates.items():
            if name not in slip_plays and rate >= LEAST_REPORTED:
                warn(
                    f"{rate:.0%} of the choices were slips to {name}, which a scenario in this "
                    "game cannot hold, so its types were fitted without them"
                )
        everyone = np.ones(self._seen.subject_count)
        kinds = [self._slips.names.index(name) for name in slip_plays]
        slipped = self._slips.chances(everyone, in_training=True)[:, kinds]
        chances = np.transpose(list(columns.values()))
        mixture = SlipMixture(self._slips, chances, error_rate=self._error_rate)
        fit = mixture.fitted(everyone, slipped, rounds=3 * ROUNDS)

        shares = fit.shares * (1 - fit.rates.sum())
        types = [
            _member(column, share, game)
            for column, share in zip(columns, shares.tolist(), strict=True)
        ]
        slips = [
            ScenarioType("" if name == "uniform" else name, rate, plays)
            for (name, plays), rate in zip(slip_plays.items(), fit.rates.tolist(), strict=True)
            if rate >= LEAST_SLIP_RATE
        ]
        return types, slips

    def _slips_by_weights(self, game: Game) -> dict[str, list[Floats]]:
        """The kinds of slip that are written as weights, and how each plays in this game."""
        plays = {}
        if ROUND_NUMBERS in self._slips.names:
            plays[ROUND_NUMBERS] = [round_numbers(labels) for labels in game.actions.values()]
        if frequencies := self._frequencies(game):
            plays[FREQUENCIES] = frequencies
        return plays

    def _frequencies(self, game: Game) -> list[Floats]:
        """How often each seat's actions were chosen in this game, unless some seat's never were."""
        seen = self._seen
        counts = [np.zeros(size) for size in game.shape]
        names = {name for name, recorded in seen.games.items() if recorded == game}
        for cell, count in zip(seen.cells, seen.counts.sum(axis=0), strict=True):
            if cell.game in names:
                counts[cell.seat][cell.action] += count
        if names and is_symmetric(game):
            counts = [np.sum(counts, axis=0)] * len(counts)
        if not all(by_action.any() for by_action in counts):
            return []
        return [by_action / by_action.sum() for by_action in counts]


def _slips_by_rule() -> dict[str, Kind]:
    """The kinds of slip that an agent without beliefs can play."""
    plays = {"uniform": Kind("irrational", "uniform", None)}
    for name, precision in LOGIT_SLIPS.items():
        if precision:
            plays[name] = Kind("irrational", "best_response", precision)
    return plays


def _largest(table: TypeTable, shares: Floats, keep_equilibrium: bool) -> dict[TypeColumn, Floats]:
    """The largest columns with their chances, once each variant's share has gone to its type."""
    totals = np.zeros(len(shares))
    for position, column in enumerate(table.columns):
        if keep_equilibrium and column.variant == EQUILIBRIUM:
            totals[position] += shares[position]
        else:
            totals[column.type] += shares[position]
    first, *others = np.argsort(-totals, kind="stable")[:MOST_TYPES].tolist()
    largest = [first] + [position for position in others if totals[position] >= LEAST_SHARE]
    return {table.columns[position]: table.chances[:, position].copy() for position in largest}


def _member(column: TypeColumn, share: float, game: Game) -> ScenarioType:
    kind = column.kind
    if column.variant is None:
        return ScenarioType(f"{kind.beliefs} {kind.named_rule}", share, kind)
    [(_, stack)] = stacked({"game": game})
    soft, sharp = equilibrium_players(stack)
    position = as_given(PRECISIONS).index(kind.precision)
    plays = [np.vstack([soft[seat][0], sharp[seat][0]])[position] for seat in stack.seats]
    return ScenarioType(kind._replace(rule=EQUILIBRIUM).named_rule, share, plays)
