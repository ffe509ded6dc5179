"""Every type against every mix of opponents."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.estimates.means import Estimate, combined, interval
from rbr_agents.estimates.pools import jackknife
from rbr_agents.experiments.notes import tournament_notes, warn_of
from rbr_agents.experiments.payoff_tables import (
    ExactPayoffs,
    entrants,
    exact_payoffs,
    is_exact,
)
from rbr_agents.experiments.played_payoffs import PlayedPayoffs
from rbr_agents.experiments.tournament_result import Match, TournamentResult
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.population.bound_types import GROUPS
from rbr_agents.population.matching import shares_by_seat
from rbr_agents.population.scenario import Scenario
from rbr_agents.progress import Progress, or_lines

# The scores, the matches, and the table of every line-up where there is one.
Standings = tuple[list[Estimate], list[Match], Floats | None]


def hold_tournament(
    scenario: Scenario, simulate: bool = False, progress: Progress | None = None
) -> TournamentResult:
    kinds = entrants(scenario, "a tournament")
    names, game = [kind.name for kind in scenario.population], scenario.game
    shares = shares_by_seat(scenario.bound_types)
    # A type's seats count as often as it sits in them. One with no share is a newcomer in any.
    seating = np.where(
        shares.any(axis=0), shares, [[k in own for k in range(len(names))] for own in kinds]
    )
    seating /= seating.sum(axis=0)
    distinct: dict[bytes, Floats] = {}
    mixes = [
        distinct.setdefault(row[own].tobytes(), row[own])
        for row, own in zip(shares, kinds, strict=True)
    ]

    def from_tables(tables: Floats, played: PlayedPayoffs | None = None) -> Standings:
        scores = [_score(tables, played, kinds, mixes, seating[:, k], k) for k in range(len(names))]
        return scores, _matches(tables, played, kinds, names), tables

    def worked_out(without: int | None = None) -> Standings:
        bound_types = [[scenario.bound_types[k] for k in own] for own in kinds]
        exact = exact_payoffs(game, bound_types, scenario.seed, without)
        if exact.small:
            return from_tables(exact.tables)
        means = (_by_type(exact.payoffs(mixes), kinds, len(names)) * seating).sum(axis=0)
        return [Estimate(m, None) for m in means.tolist()], _pure_matches(exact, kinds, names), None

    played = (
        PlayedPayoffs(scenario, kinds, progress) if simulate or not is_exact(scenario) else None
    )
    scores, matches, tables = from_tables(played.tables, played) if played else worked_out()
    if not played and any(bound_type.pooled for bound_type in scenario.bound_types):
        tell, again = or_lines(progress, "groups of graphs"), []
        for group in range(GROUPS):
            others, their_matches, _ = worked_out(group)
            again.append([*others, *(match.estimate for match in their_matches)])
            tell(group + 1, GROUPS)
        replicates = zip(*again, strict=True)
        scores = [_with_pool(score, next(replicates)) for score in scores]
        matches = [m._replace(estimate=_with_pool(m.estimate, next(replicates))) for m in matches]
    meta = None
    if tables is not None:
        labels = [[names[kind] for kind in own] for own in kinds]
        meta = Game.from_utilities(
            tables, agents=game.agents, actions=labels, name=f"tournament of {scenario.name}"
        )
    return TournamentResult(
        scenario=scenario.name,
        question=scenario.question,
        played_in=game.name,
        seed=scenario.seed,
        episodes=played.episodes if played else None,
        beliefs={kind.name: kind.label for kind in scenario.population},
        scores=dict(zip(names, scores, strict=True)),
        matches=tuple(matches),
        _game=meta,
        dominance=scenario.dominance,
        notes=warn_of(tournament_notes(scenario, played is not None)),
    )


def _weighted(
    tables: Floats, played: PlayedPayoffs | None, cells: Actions, weights: Floats
) -> Estimate:
    """A sum over the line-ups in `cells`, with a row of `weights` each and a column a seat."""
    mean = float((tables.reshape(len(tables), -1).T[cells] * weights).sum())
    if played is None:
        return Estimate(mean, None)
    error, freedom = combined(played.errors(cells, weights))
    return interval(mean, error * played.unit, freedom)


def _with_pool(estimate: Estimate, replicates: Sequence[Estimate]) -> Estimate:
    error = jackknife([replicate.mean_payoff or 0 for replicate in replicates])
    return interval(estimate.mean_payoff or 0, *combined([error]))


def _score(
    tables: Floats,
    played: PlayedPayoffs | None,
    kinds: list[list[int]],
    mixes: list[Floats],
    seating: Floats,
    kind: int,
) -> Estimate:
    columns = [
        reduce(
            np.multiply.outer,
            [*mixes[:seat], np.equal(own, kind) * seating[seat], *mixes[seat + 1 :]],
        )
        for seat, own in enumerate(kinds)
    ]
    weights = np.reshape(columns, (len(kinds), -1)).T
    return _weighted(tables, played, np.arange(len(weights)), weights)


def _matches(
    tables: Floats, played: PlayedPayoffs | None, kinds: list[list[int]], names: list[str]
) -> list[Match]:
    """A mix counts every seat for the type, and every order of its opponents, alike."""
    places: dict[tuple[int, ...], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for cell, positions in enumerate(np.ndindex(tables.shape[1:])):
        line_up = [own[position] for own, position in zip(kinds, positions, strict=True)]
        for seat, kind in enumerate(line_up):
            places[(kind, *sorted(line_up[:seat] + line_up[seat + 1 :]))][cell].append(seat)
    matches = []
    for (kind, *others), seats in sorted(places.items()):
        weights = np.array([np.bincount(own, minlength=len(kinds)) for own in seats.values()])
        estimate = _weighted(tables, played, np.array(list(seats)), weights / weights.sum())
        matches.append(Match(names[kind], tuple(names[other] for other in others), estimate))
    return matches


def _pure_matches(exact: ExactPayoffs, kinds: list[list[int]], names: list[str]) -> list[Match]:
    """Where there are too many mixes: against each type that can fill all seats."""
    seats = _by_type([np.ones(len(own)) for own in kinds], kinds, len(names)).sum(axis=0)
    matches = []
    for rival, name in enumerate(names):
        if all(rival in own for own in kinds):
            pure = {tuple(own): np.equal(own, rival) * 1.0 for own in kinds}
            payoffs = exact.payoffs([pure[tuple(own)] for own in kinds])
            means = (_by_type(payoffs, kinds, len(names)) / seats).sum(axis=0).tolist()
            opponents = (name,) * (len(kinds) - 1)
            matches += [
                Match(own, opponents, Estimate(m, None))
                for own, m in zip(names, means, strict=True)
            ]
    return matches


def _by_type(values: Sequence[Floats], kinds: list[list[int]], count: int) -> Floats:
    return np.array([np.bincount(own, row, count) for row, own in zip(values, kinds, strict=True)])
