"""The types of an evolution, their populations, and what each earns among the others."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from rbr_agents.agents.policies import Numbers
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import inline_graph
from rbr_agents.errors import RBRError
from rbr_agents.experiments.evolution.edits import edited
from rbr_agents.experiments.payoff_tables import PlayedPayoffs, entrants, exact_payoffs, is_exact
from rbr_agents.population.bound_types import BoundType
from rbr_agents.population.scenario import Scenario

# For each population, the numbers of the types that are present.
Present = tuple[tuple[int, ...], ...]
# From the shares of those types in each population, to their payoffs less costs.
Earnings = Callable[[Sequence[Numbers]], list[Numbers]]

WELL_KNOWN = "common", *(f"depth:{depth}" for depth in range(7))


class Populations:
    """Types with equivalent beliefs, and nothing else to tell them apart, count as one."""

    def __init__(self, scenario: Scenario, progress: Callable[[int, int], None] | None) -> None:
        self.scenario, self.settings = scenario, scenario.evolution
        self.bound_types = list(scenario.bound_types)
        self._kinds = entrants(scenario, "evolution")
        confined = any(len(own) < len(self.bound_types) for own in self._kinds)
        self.single = (self.settings.populations or ("per_seat" if confined else "one")) == "one"
        if self.single and confined:
            raise RBRError(
                'in one population every type takes every seat; set populations = "per_seat"'
            )
        self.names = ["all"] if self.single else list(scenario.game.agents)
        self.merged: dict[str, list[str]] = {}
        self._known: dict[tuple[object, ...], int] = {}
        self._nodes: dict[tuple[int, int], float] = {}
        self.start = [self._founders(population) for population in range(len(self.names))]
        if self.settings.edits and not is_exact(scenario):
            raise RBRError("edits needs types that do not revise, look ahead or run your code")
        self._played = (
            None if is_exact(scenario) else PlayedPayoffs(scenario, self._kinds, progress).tables
        )
        self.earnings = lru_cache(maxsize=2048)(self._earnings)
        self.intensity = self._intensity()

    @property
    def founders(self) -> Present:
        return tuple(tuple(shares) for shares in self.start)

    def nodes(self, population: int, kind: int) -> float:
        """The size of the minimised graph that a member holds, as a mean over its seats."""
        if (population, kind) not in self._nodes:
            seats = self.bound_types[kind].seats if self.single else [population]
            sizes = [self.bound_types[kind].nodes(seat, self.scenario.seed) for seat in seats]
            self._nodes[population, kind] = sum(sizes) / len(sizes)
        return self._nodes[population, kind]

    def mutant(self, population: int, parent: int, rng: "np.random.Generator") -> int:
        """The type whose graph is one edit from the parent's. Without a graph, the parent's."""
        bound_type = self.bound_types[parent]
        if (graph := self.held(population, bound_type)) is None:
            return parent
        whose = self._whose(population, bound_type)
        graph = edited(graph, range(len(graph.agents)) if whose is None else [whose], rng)
        key = self._key(population, bound_type, graph)
        if key not in self._known:
            forms = ((form, inline_graph(form, graph.agents)) for form in WELL_KNOWN)
            same = (f for f, g in forms if graph.equivalent(g if whose is None else g.view(whose)))
            viewpoint = None if bound_type.viewpoint is None else graph.agents[bound_type.viewpoint]
            name = f"mutant {len(self.bound_types) - len(self.scenario.bound_types) + 1}"
            name += "'" * sum(other.name.startswith(name) for other in self.scenario.population)
            kind = replace(
                bound_type.kind, name=name, beliefs=next(same, graph), viewpoint=viewpoint
            )
            self._known[key] = len(self.bound_types)
            self.bound_types.append(
                BoundType(kind, bound_type.game, dominance=bound_type.dominance)
            )
        return self._known[key]

    def _whose(self, population: int, bound_type: BoundType) -> int | None:
        """The one seat whose view matters, if there is only one."""
        return (
            bound_type.viewpoint if self.single or bound_type.viewpoint is not None else population
        )

    def held(self, population: int, bound_type: BoundType) -> BeliefGraph | None:
        """The part of a type's graph that matters in a population."""
        whose = self._whose(population, bound_type)
        return (
            bound_type.graph
            if bound_type.graph is None or whose is None
            else bound_type.graph.view(whose)
        )

    def _key(
        self, population: int, bound_type: BoundType, graph: BeliefGraph
    ) -> tuple[object, ...]:
        rule = (
            bound_type.kind.rule
            if isinstance(bound_type.kind.rule, str)
            else id(bound_type.kind.rule)
        )
        return (
            population,
            graph.fingerprint,
            self._whose(population, bound_type),
            rule,
            bound_type.kind.revision,
            bound_type.dominance,
            bound_type.horizon,
        )

    def _founders(self, population: int) -> dict[int, float]:
        shares: dict[int, float] = {}
        for number in self._kinds[population]:
            bound_type, first = self.bound_types[number], number
            if (graph := self.held(population, bound_type)) is not None:
                first = self._known.setdefault(self._key(population, bound_type, graph), number)
            if first != number:
                same = self.merged.setdefault(self.bound_types[first].kind.name, [])
                same += [] if bound_type.kind.name in same else [bound_type.kind.name]
            shares[first] = shares.get(first, 0) + bound_type.kind.share
        return {number: share / sum(shares.values()) for number, share in shares.items()}

    def _earnings(self, present: Present) -> Earnings:
        """For one population the shares may have a row for each type, with those that it meets."""
        by_seat = present * len(self._kinds) if self.single else present
        cost = self.settings.cost
        costs = [
            np.array([cost and cost * self.nodes(p, k) for k in own])
            for p, own in enumerate(present)
        ]
        if self._played is not None:
            places = [
                [all_.index(k) for k in own] for all_, own in zip(self._kinds, by_seat, strict=True)
            ]
            tables = self._played[np.ix_(range(len(places)), *places)]
        else:
            bound_types = [[self.bound_types[kind] for kind in own] for own in by_seat]
            exact = exact_payoffs(self.scenario.game, bound_types, self.scenario.seed)
            if not exact.small:
                payoffs = (
                    partial(_in_any_seat, exact.payoffs, len(by_seat))
                    if self.single
                    else exact.payoffs
                )
                return lambda shares: [p - c for p, c in zip(payoffs(shares), costs, strict=True)]
            tables = exact.tables
        own_first = [np.moveaxis(table, seat, 0) for seat, table in enumerate(tables)]
        if self.single:
            mean = np.asarray(sum(table / len(tables) for table in own_first))
            return lambda shares: [_among(mean, shares[0]) - costs[0]]
        return lambda shares: [
            _against(table, [*shares[:seat], *shares[seat + 1 :]]) - costs[seat]
            for seat, table in enumerate(own_first)
        ]

    def _intensity(self) -> float:
        """By default, one over the widest gap between two founders that meet the same opponents."""
        if self.settings.intensity is not None:
            return self.settings.intensity
        earnings, sizes = self.earnings(self.founders), [len(own) for own in self.start]
        trials = [[np.eye(size)[n % size] for size in sizes] for n in range(max(sizes))]
        payoffs = [own for shares in trials for own in earnings(shares)]
        gap = max(float(np.ptp(own / 2)) for own in payoffs)
        return 0.5 / gap if gap > 1e-11 * max(float(abs(own).max()) for own in payoffs) else 1.0


def _against(table: Numbers, others: Sequence[Numbers]) -> Numbers:
    for shares in reversed(others):
        table = table @ shares
    return table


def _among(table: Numbers, shares: Numbers) -> Numbers:
    if shares.ndim == 1:
        return _against(table, [shares] * (table.ndim - 1))
    while table.ndim > 1:
        table = np.einsum("i...j,ij->i...", table, shares)
    return table


def _in_any_seat(payoffs: Earnings, seats: int, shares: Sequence[Numbers]) -> list[Numbers]:
    means = np.array([np.mean(payoffs([row] * seats), axis=0) for row in np.atleast_2d(shares[0])])
    return [means[0] if shares[0].ndim == 1 else means.diagonal()]
