"""What types earn against each other, worked out from their chances of each action."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.choice_rules.in_tables import expected
from rbr_agents.choice_rules.named import history_length
from rbr_agents.games.game import Game
from rbr_agents.games.preferences import TablePreference
from rbr_agents.population.bound_types import BoundType
from rbr_agents.population.scenario import Scenario

# The most line-ups, with a type in each seat, that are worked out or played one by one.
MAX_LINE_UPS = 20_000
MAX_SEATS = 16


def few_line_ups(shape: Sequence[int]) -> bool:
    """Whether they are within the limits, given how many types may take each seat."""
    return len(shape) <= MAX_SEATS and math.prod(shape) <= MAX_LINE_UPS


class ExactPayoffs:
    """A game, and for each seat a row for each of its types with the chance of each action."""

    def __init__(self, game: Game, plays: Sequence[Floats]) -> None:
        self.game = game
        # Seats that play alike share one array, which is how large games notice that they do.
        distinct = {(rows.shape, rows.tobytes()): rows for rows in plays}
        self.plays = [distinct[rows.shape, rows.tobytes()] for rows in plays]
        self.shape = tuple(map(len, plays))

    @property
    def small(self) -> bool:
        """Whether `tables` can be had."""
        return few_line_ups(self.shape)

    def payoffs(self, shares: Sequence[Floats]) -> list[Floats]:
        """For each seat, what each of its types earns if every other seat has these shares."""
        pairs = list(zip(shares, self.plays, strict=True))
        mixtures = {(id(share), id(rows)): share @ rows for share, rows in pairs}
        means = expected(self.game, [mixtures[id(share), id(rows)] for share, rows in pairs])
        return [rows @ mean for rows, mean in zip(self.plays, means, strict=True)]

    @cached_property
    def tables(self) -> Floats:
        """By seat, and then by the type in each seat, the mean payoff."""
        tables = np.empty((len(self.shape), *self.shape))
        for seat, preference in enumerate(self.game.preferences.values()):
            if isinstance(preference, TablePreference):
                tables[seat] = self._contracted(seat)
            else:
                tables[seat] = self._one_by_one(seat)
        return tables

    def _contracted(self, seat: int) -> Floats:
        table = self.game.payoffs(seat)
        for rows in self.plays:
            table = np.tensordot(table, rows, axes=(0, 1))
        return table

    def _one_by_one(self, seat: int) -> Floats:
        """One seat's table, from its expected payoffs against each line-up of the others."""
        table = np.empty(self.shape)
        choices = [range(count) for count in self.shape]
        choices[seat] = range(1)  # Its own play is not looked at.
        for line_up in product(*choices):
            mixtures = [
                rows[type_number] for rows, type_number in zip(self.plays, line_up, strict=True)
            ]
            cells: tuple[int | slice, ...] = (*line_up[:seat], slice(None), *line_up[seat + 1 :])
            table[cells] = self.plays[seat] @ self.game.expected_payoffs(seat, mixtures)
        return table


def is_exact(scenario: Scenario) -> bool:
    """Whether every type's mean payoff can be worked out without playing."""
    if not scenario.form.pays_its_table(scenario.engine):
        return False
    learns = scenario.rounds > 1 and any(
        agent_type.revision != "none" or history_length(agent_type.rule)
        for agent_type in scenario.population
    )
    return not learns and all(bound_type.exact for bound_type in scenario.bound_types)


def seat_types(scenario: Scenario, needed_by: str) -> list[list[int]]:
    """For each seat, the numbers of the types that may take it. Each must be paid one number."""
    scenario.form.require_utilities(needed_by)
    type_numbers: list[list[int]] = [[] for _ in scenario.game.agents]
    for type_number, bound_type in enumerate(scenario.bound_types):
        for seat in bound_type.seats:
            type_numbers[seat].append(type_number)
    return type_numbers


def exact_payoffs(
    game: Game, bound_types: Sequence[Sequence[BoundType]], seed: int, without: int | None = None
) -> ExactPayoffs:
    """`bound_types` has each seat's types. `without` leaves out a group of every pool."""
    plays = []
    for seat, types in enumerate(bound_types):
        plays.append(np.array([bound.probabilities(seat, seed, without) for bound in types]))
    return ExactPayoffs(game.material, plays)
