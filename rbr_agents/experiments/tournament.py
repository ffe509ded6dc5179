"""Every type against every mix of opponents."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.experiments.notes import tournament_notes, warn_of
from rbr_agents.experiments.payoff_tables import ExactPayoffs, exact_payoffs, is_exact, seat_types
from rbr_agents.experiments.played_payoffs import HERE, PlayedPayoffs, Venue
from rbr_agents.experiments.tournament_result import Match, TournamentResult
from rbr_agents.games.game import Game
from rbr_agents.population.bound_types import GROUPS, players_among
from rbr_agents.population.matching import shares_by_seat
from rbr_agents.population.scenario import Scenario
from rbr_agents.progress import Progress, or_lines
from rbr_agents.runs.vetoes import expected_vetoes, share_vetoed
from rbr_agents.statistics.means import Estimate, combined, interval
from rbr_agents.statistics.pools import jackknife


class _Standings(NamedTuple):
    """`tables` has the payoffs of every line-up, where there are few enough."""

    scores: list[Estimate]
    matches: list[Match]
    tables: Floats | None


def hold_tournament(
    scenario: Scenario,
    simulate: bool = False,
    progress: Progress | None = None,
    venue: Venue = HERE,
) -> TournamentResult:
    field = _Field(scenario)
    played = None
    if simulate or not is_exact(scenario):
        played = PlayedPayoffs(scenario, field.seat_types, progress, venue)
        standings = field.standings_from(played.tables, played)
    elif any(bound_type.pooled for bound_type in scenario.bound_types):
        standings = _with_pool_errors(field, progress)
    else:
        standings = field.worked_out()
    raised = played.notes if played else ()
    return TournamentResult(
        scenario=scenario.name,
        question=scenario.question,
        played_in=scenario.game.title,
        seed=scenario.seed,
        episodes=played.episodes if played else None,
        beliefs={agent_type.name: agent_type.label for agent_type in scenario.population},
        scores=dict(zip(field.names, standings.scores, strict=True)),
        matches=tuple(standings.matches),
        _game=field.game_of_types(standings.tables),
        dominance=scenario.dominance,
        notes=raised + warn_of(tournament_notes(scenario, played is not None)),
        vetoed=field.vetoed(played),
        players=players_among(scenario.bound_types),
    )


def vetoed_shares(scenario: Scenario, played: PlayedPayoffs | None) -> dict[str, float]:
    """A tournament's `vetoed`, from the line-ups that were played, or else worked out."""
    return _Field(scenario).vetoed(played) if scenario.guards else {}


class _Field:
    """The types of a tournament, and how much each line-up counts towards their scores."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.names = [agent_type.name for agent_type in scenario.population]
        # For each seat, the numbers of the types that may take it.
        self.seat_types = seat_types(scenario, "a tournament")
        self._may_sit = self._by_type(
            [np.ones(len(type_numbers)) for type_numbers in self.seat_types]
        )
        shares = shares_by_seat(scenario.bound_types)
        # A type's seats count as often as it sits in them. One with no share is a newcomer in any.
        seating = np.where(shares.any(axis=0), shares, self._may_sit)
        self._seating = seating / seating.sum(axis=0)
        # Seats that are alike share one array, which is how large games notice that they are.
        distinct: dict[bytes, Floats] = {}
        mixes = [
            row[type_numbers] for row, type_numbers in zip(shares, self.seat_types, strict=True)
        ]
        self._mixes = [distinct.setdefault(mix.tobytes(), mix) for mix in mixes]

    def worked_out(self, without: int | None = None) -> _Standings:
        """The exact standings. `without` leaves out a group of every pool of graphs."""
        exact = self._exact(without)
        if exact.small:
            return self.standings_from(exact.tables)
        means = (self._by_type(exact.payoffs(self._mixes)) * self._seating).sum(axis=0)
        scores = [Estimate(mean, None) for mean in means.tolist()]
        return _Standings(scores, self._pure_matches(exact), None)

    def standings_from(self, tables: Floats, played: PlayedPayoffs | None = None) -> _Standings:
        """From the payoffs of every line-up, which have errors if they were played."""
        scores = [
            self._score(type_number, tables, played) for type_number in range(len(self.names))
        ]
        return _Standings(scores, self._matches(tables, played), tables)

    def game_of_types(self, tables: Floats | None) -> Game | None:
        """The game in which each seat chooses a type."""
        if tables is None:
            return None
        return Game.from_utilities(
            tables,
            agents=self._scenario.game.agents,
            actions=[
                [self.names[type_number] for type_number in type_numbers]
                for type_numbers in self.seat_types
            ],
            name=f"tournament of {self._scenario.name}",
        )

    def vetoed(self, played: PlayedPayoffs | None) -> dict[str, float]:
        """For each guarded type that moves, the share of vetoes against the population."""
        shares = {}
        for type_number, agent_type in enumerate(self._scenario.population):
            if not agent_type.is_guarded:
                continue
            if played is None:
                count = self._expected_vetoes(type_number)
            else:
                count = np.einsum("ls,lsc->c", self._weights(type_number), played.vetoes)
            if (share := share_vetoed(count)) is not None:
                shares[agent_type.name] = share
        return shares

    def _expected_vetoes(self, type_number: int) -> Floats:
        bound_type = self._scenario.bound_types[type_number]
        count = np.zeros(2)
        for seat in bound_type.seats:
            in_seat = expected_vetoes(bound_type, seat, self._mean_plans, self._scenario.seed)
            count += self._seating[seat, type_number] * in_seat
        return count

    @cached_property
    def _mean_plans(self) -> list[Floats]:
        """How the population plays in each seat."""
        return [mix @ rows for mix, rows in zip(self._mixes, self._exact().plays, strict=True)]

    def _exact(self, without: int | None = None) -> ExactPayoffs:
        scenario = self._scenario
        bound_types = [
            [scenario.bound_types[type_number] for type_number in type_numbers]
            for type_numbers in self.seat_types
        ]
        return exact_payoffs(scenario.game, bound_types, scenario.seed, without)

    def _score(self, type_number: int, tables: Floats, played: PlayedPayoffs | None) -> Estimate:
        """A type's mean payoff against the population."""
        weights = self._weights(type_number)
        return _weighted(tables, played, np.arange(len(weights)), weights)

    def _weights(self, type_number: int) -> Floats:
        """By line-up and seat, the chance that a type sits there when it meets the population."""
        by_seat = []
        for seat, type_numbers in enumerate(self.seat_types):
            chances = list(self._mixes)
            chances[seat] = np.equal(type_numbers, type_number) * self._seating[seat, type_number]
            by_seat.append(reduce(np.multiply.outer, chances))
        return np.reshape(by_seat, (len(by_seat), -1)).T

    def _matches(self, tables: Floats, played: PlayedPayoffs | None) -> list[Match]:
        """A mix counts every seat for the type, and every order of its opponents, alike."""
        # By a type with its opponents, and then by line-up, the seats in which it meets them.
        seats_in: dict[tuple[int, ...], dict[int, list[int]]] = defaultdict(dict)
        for cell, line_up in enumerate(product(*self.seat_types)):
            for seat, type_number in enumerate(line_up):
                others = sorted(line_up[:seat] + line_up[seat + 1 :])
                seats_in[type_number, *others].setdefault(cell, []).append(seat)
        matches = []
        for (type_number, *others), by_cell in sorted(seats_in.items()):
            rows = [
                np.bincount(seats, minlength=len(self.seat_types)) for seats in by_cell.values()
            ]
            weights = np.array(rows) / np.sum(rows)
            estimate = _weighted(tables, played, np.array(list(by_cell)), weights)
            opponents = tuple(self.names[other] for other in others)
            matches.append(Match(self.names[type_number], opponents, estimate))
        return matches

    def _pure_matches(self, exact: ExactPayoffs) -> list[Match]:
        """Where there are too many mixes: against each type that can fill all seats."""
        seat_counts = self._may_sit.sum(axis=0)
        matches = []
        for rival in np.flatnonzero(self._may_sit.all(axis=0)).tolist():
            pure = {
                tuple(type_numbers): np.equal(type_numbers, rival) * 1.0
                for type_numbers in self.seat_types
            }
            payoffs = exact.payoffs([pure[tuple(type_numbers)] for type_numbers in self.seat_types])
            means = (self._by_type(payoffs) / seat_counts).sum(axis=0)
            opponents = (self.names[rival],) * (len(self.seat_types) - 1)
            for name, mean in zip(self.names, means.tolist(), strict=True):
                matches.append(Match(name, opponents, Estimate(mean, None)))
        return matches

    def _by_type(self, by_seat: Sequence[Floats]) -> Floats:
        """A row a seat and a column a type, with 0 where the type may not sit."""
        rows = zip(self.seat_types, by_seat, strict=True)
        return np.array(
            [np.bincount(type_numbers, values, len(self.names)) for type_numbers, values in rows]
        )


def _weighted(
    tables: Floats, played: PlayedPayoffs | None, cells: Indices, weights: Floats
) -> Estimate:
    """A sum over the line-ups in `cells`, with a row of `weights` each and a column a seat."""
    by_line_up = tables.reshape(len(tables), -1).T
    mean = float((by_line_up[cells] * weights).sum())
    if played is None:
        return Estimate(mean, None)
    error, freedom = combined(played.errors(cells, weights))
    return interval(mean, error * played.unit, freedom)


def _with_pool_errors(field: _Field, progress: Progress | None) -> _Standings:
    """The exact standings, with the error that comes from a pool standing for all random graphs."""
    whole = field.worked_out()
    tell = or_lines(progress, "groups of graphs")
    replicates = []
    for group in range(GROUPS):
        replicates.append(field.worked_out(group))
        tell(group + 1, GROUPS)
    scores = []
    for place, score in enumerate(whole.scores):
        scores.append(_jackknifed(score, [again.scores[place] for again in replicates]))
    matches = []
    for place, match in enumerate(whole.matches):
        estimates = [again.matches[place].estimate for again in replicates]
        matches.append(match._replace(estimate=_jackknifed(match.estimate, estimates)))
    return _Standings(scores, matches, whole.tables)


def _jackknifed(estimate: Estimate, replicates: Sequence[Estimate]) -> Estimate:
    error = jackknife([replicate.mean_payoff or 0 for replicate in replicates])
    return interval(estimate.mean_payoff or 0, *combined([error]))
