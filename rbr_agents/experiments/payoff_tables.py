"""What types earn against each other: worked out from their chances of each action, or played."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import product

import numpy as np

from rbr_agents.agents.baselines import expected
from rbr_agents.agents.policies import Numbers
from rbr_agents.errors import RBRError
from rbr_agents.estimates.pools import Error, clustered, group_counts
from rbr_agents.estimates.tally import payoff_units
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game, utility_of
from rbr_agents.population.bound_types import GROUPS, BoundType
from rbr_agents.population.matching import Seating
from rbr_agents.population.scenario import Scenario
from rbr_agents.progress import or_lines
from rbr_agents.simulation.episodes import Simulator
from rbr_agents.simulation.job import batch_size

# The most line-ups, with a type in each seat, that are worked out or played one by one.
MAX_LINE_UPS = 20_000
MAX_SEATS = 16
LEAST_EPISODES = 100


def _few_line_ups(shape: Sequence[int]) -> bool:
    return len(shape) <= MAX_SEATS and math.prod(shape) <= MAX_LINE_UPS


class ExactPayoffs:
    """A game, and for each seat a row for each of its types with the chance of each action."""

    def __init__(self, game: Game, plays: Sequence[Numbers]) -> None:
        # Seats that play alike share one array, which is how large games notice that they do.
        distinct = {(own.shape, own.tobytes()): own for own in plays}
        self.game, self.plays = game, [distinct[own.shape, own.tobytes()] for own in plays]
        self.shape = tuple(len(own) for own in plays)

    @property
    def small(self) -> bool:
        return _few_line_ups(self.shape)

    def payoffs(self, shares: Sequence[Numbers]) -> list[Numbers]:
        """For each seat, what each of its types earns if every other seat has these shares."""
        pairs = list(zip(shares, self.plays, strict=True))
        mixtures = {(id(share), id(own)): share @ own for share, own in pairs}
        means = expected(self.game, [mixtures[id(share), id(own)] for share, own in pairs])
        return [own @ mean for own, mean in zip(self.plays, means, strict=True)]

    @cached_property
    def tables(self) -> Numbers:
        """If it is `small`: by seat, and then by the type in each seat, the mean payoff."""
        tables = np.empty((len(self.shape), *self.shape))
        for seat, preference in enumerate(self.game.preferences.values()):
            if preference.core is preference and self.game.form == "normal":
                table = self.game.payoffs(seat)
                for own in self.plays:
                    table = np.tensordot(table, own, axes=(0, 1))
                tables[seat] = table
                continue
            for line_up in product(
                *(range(1 if s == seat else n) for s, n in enumerate(self.shape))
            ):
                mixtures = [own[kind] for own, kind in zip(self.plays, line_up, strict=True)]
                cells = (*line_up[:seat], slice(None), *line_up[seat + 1 :])
                tables[seat][cells] = self.plays[seat] @ self.game.expected_payoffs(seat, mixtures)
        return tables


def is_exact(scenario: Scenario) -> bool:
    revises = scenario.rounds > 1 and any(kind.revision != "none" for kind in scenario.population)
    return not revises and all(bound_type.exact for bound_type in scenario.bound_types)


def entrants(scenario: Scenario, needed_by: str) -> list[list[int]]:
    """For each seat, the numbers of the types that may take it."""
    kinds: list[list[int]] = [[] for _ in scenario.game.agents]
    for agent in scenario.game.agents if scenario.game.form == "normal" else ():
        utility_of(scenario.game, agent, needed_by)
    for number, bound_type in enumerate(scenario.bound_types):
        for seat in bound_type.seats:
            kinds[seat].append(number)
    return kinds


def exact_payoffs(
    game: Game, bound_types: Sequence[Sequence[BoundType]], seed: int, without: int | None = None
) -> ExactPayoffs:
    rows = (
        [bound_type.probabilities(seat, seed, without) for bound_type in own]
        for seat, own in enumerate(bound_types)
    )
    return ExactPayoffs(game, [np.array(own) for own in rows])


class PlayedPayoffs:
    """The mean payoffs of every line-up, by playing each for the same number of episodes.

    `tables` is as in `ExactPayoffs`. `covariances` are those of the means: by line-up and two
    seats, in `unit`s squared.
    """

    def __init__(
        self,
        scenario: Scenario,
        kinds: Sequence[Sequence[int]],
        progress: Callable[[int, int], None] | None,
    ) -> None:
        shape, seats = tuple(map(len, kinds)), len(kinds)
        if not _few_line_ups(shape):
            raise RBRError(
                f"types that learn or run your code must be played in every line-up, and there are "
                f"more than {MAX_LINE_UPS:,} line-ups or {MAX_SEATS} seats; use fewer types or "
                "seats"
            )
        self.episodes = count = max(LEAST_EPISODES, scenario.episodes // math.prod(shape))
        self.unit = payoff_units(scenario)[0]
        self.tables, self.covariances = np.empty((seats, *shape)), np.empty((*shape, seats, seats))
        simulator, step = Simulator(scenario), batch_size(scenario)
        tell = or_lines(progress, "episodes")
        groups = GROUPS * sum(bound_type.pooled for bound_type in scenario.bound_types)
        # By line-up and seat, each group's total residual; and how far chance alone spreads those.
        self._residuals = np.zeros((math.prod(shape), seats, groups))
        self._spreads = np.zeros(math.prod(shape))
        for number, line_up in enumerate(np.ndindex(shape)):
            types = np.array([own[kind] for own, kind in zip(kinds, line_up, strict=True)])
            first, sums, products = np.zeros(0), np.zeros(seats), np.zeros((seats, seats))
            seated = np.zeros(groups)
            for start in range(number * count, (number + 1) * count, step):
                episodes = range(start, min(start + step, (number + 1) * count))
                seating, means = Seating(np.repeat(types[:, None], len(episodes), 1)), np.zeros(1)
                for round_ in simulator.play(episodes, seating):
                    means = means + round_.payoffs[0] / self.unit
                means /= scenario.rounds
                first = first if first.size else means[:, 0].copy()
                means -= first[:, None]  # Sums of squares lose less near zero.
                sums, products = sums + means.sum(axis=1), products + means @ means.T
                counts = group_counts(scenario.bound_types, seating.types, round_.variants)
                self._residuals[number] += means @ counts.T / count
                self._spreads[number] += np.square(counts).sum() / count
                seated += counts.sum(axis=1) / count
                tell(episodes.stop, count * math.prod(shape))
            self._residuals[number] -= np.outer(sums / count, seated)
            self.tables[(slice(None), *line_up)] = (first + sums / count) * self.unit
            self.covariances[line_up] = (products - np.outer(sums, sums) / count) / (
                count * (count - 1)
            )

    def errors(self, cells: Actions, weights: Numbers) -> list[Error]:
        """For a sum over the line-ups in `cells`. `weights` has a row each, and a column a seat."""
        seats = len(self.tables)
        covariances = self.covariances.reshape(-1, seats, seats)[cells]
        variance = float(np.einsum("ls,lst,lt->", weights, covariances, weights))
        errors = [Error(max(variance, 0), self.episodes - 1)]
        if self._residuals.size:
            residuals = np.einsum("ls,lsg->g", weights, self._residuals[cells])
            by_chance = np.einsum(
                "ls,lst,lt,l->", weights, covariances, weights, self._spreads[cells]
            )
            errors.append(clustered(residuals, float(by_chance)))
        return errors
