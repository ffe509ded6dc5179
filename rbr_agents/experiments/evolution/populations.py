"""The types of an evolution, their populations, and what each earns among the others.

A type is known by its number in `Populations.bound_types`. The scenario's types come first. They
are the founders, and each new mutant is added after them.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import inline_graph
from rbr_agents.errors import RBRError, shown
from rbr_agents.experiments.evolution.edits import edited
from rbr_agents.experiments.payoff_tables import exact_payoffs, is_exact, seat_types
from rbr_agents.experiments.played_payoffs import HERE, PlayedPayoffs, Venue
from rbr_agents.population.bound_types import BoundType
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import AgentType
from rbr_agents.progress import Progress

# For each population, the types that are present.
Present = tuple[tuple[int, ...], ...]
# From the shares of those types in each population, to their payoffs in each.
Earnings = Callable[[Sequence[Floats]], list[Floats]]
# For each type of one population, its share at each time.
Paths = dict[int, Floats]
# The paths of each population.
SharePaths = list[Paths]

WELL_KNOWN = "common", *(f"depth:{depth}" for depth in range(7))
# Payoffs that differ by less than this part of the largest one differ by rounding alone.
ROUNDING = 1e-11


class Populations:
    """One population for all seats, or one for each seat.

    Types with equivalent beliefs, and nothing else to tell them apart, count as one.

    Attributes:
        layout: `one` or `per_seat`.
        single: Whether the layout is `one`.
        start: For each population, the share of each founder.
        merged: For the name of a type, the names of the others that it stands for.
        played: The payoffs of every line-up, where they had to be found by playing.
    """

    def __init__(self, scenario: Scenario, progress: Progress | None, venue: Venue = HERE) -> None:
        self.scenario = scenario
        self.settings = scenario.evolution
        self.bound_types = list(scenario.bound_types)
        self._seat_types = seat_types(scenario, "evolution")
        self.layout = self._chosen_layout()
        self.single = self.layout == "one"
        self.names = ["all"] if self.single else list(scenario.game.agents)
        self.merged: dict[str, list[str]] = {}
        self._type_by_identity: dict[tuple[object, ...], int] = {}
        self._nodes: dict[tuple[int, int], float] = {}
        self.start = [self._founding_shares(population) for population in range(len(self.names))]
        self.founders: Present = tuple(tuple(shares) for shares in self.start)
        self.played = None
        if not is_exact(scenario):
            if self.settings.edits:
                raise RBRError("edits needs types that do not revise, look ahead or run your code")
            self.played = PlayedPayoffs(scenario, self._seat_types, progress, venue)
        self.earnings = lru_cache(maxsize=2048)(self._earnings)

    @cached_property
    def intensity(self) -> float:
        """What payoffs are multiplied by."""
        if self.settings.intensity is None:
            return self.default_intensity
        return self.settings.intensity

    @cached_property
    def default_intensity(self) -> float:
        """One over the widest gap between two founders that meet the same opponents."""
        earnings = self.earnings(self.founders)
        sizes = [len(type_numbers) for type_numbers in self.founders]
        trials = []
        for place in range(max(sizes)):
            one_type_each = [np.eye(size)[place % size] for size in sizes]
            trials += earnings(one_type_each)
        # Halving keeps the difference of two huge payoffs finite.
        half_gap = max(float(np.ptp(payoffs / 2)) for payoffs in trials)
        largest = max(float(abs(payoffs).max()) for payoffs in trials)
        if half_gap <= ROUNDING * largest:
            return 1.0
        return 0.5 / half_gap

    def name_of(self, type_number: int) -> str:
        return self.bound_types[type_number].agent_type.name

    def place(self, population: int) -> str:
        """The words that name a population in a message, if there are several."""
        if self.single:
            return ""
        return f" in seat {shown(self.names[population])}"

    def nodes(self, population: int, type_number: int) -> float:
        """The size of the minimised graph that a member holds, as a mean over its seats."""
        if (population, type_number) not in self._nodes:
            bound_type = self.bound_types[type_number]
            seats = bound_type.seats if self.single else [population]
            sizes = [bound_type.nodes(seat, self.scenario.seed) for seat in seats]
            self._nodes[population, type_number] = sum(sizes) / len(sizes)
        return self._nodes[population, type_number]

    def held_graph(self, population: int, type_number: int) -> BeliefGraph | None:
        """The part of a type's graph that matters in a population, if it has one graph."""
        graph = self.bound_types[type_number].graph
        viewer = self._viewer(population, type_number)
        if graph is None or viewer is None:
            return graph
        return graph.view(viewer)

    def mutant(self, population: int, parent: int, rng: "np.random.Generator") -> int:
        """The type whose graph is one edit from the parent's. Without a graph, the parent's."""
        graph = self.held_graph(population, parent)
        if graph is None:
            return parent
        viewer = self._viewer(population, parent)
        seats = range(len(graph.agents)) if viewer is None else [viewer]
        graph = edited(graph, seats, rng)
        identity = self._identity(population, parent, graph)
        if identity not in self._type_by_identity:
            self._type_by_identity[identity] = len(self.bound_types)
            self._add_mutant(self.bound_types[parent], _named_if_known(graph, viewer))
        return self._type_by_identity[identity]

    def _add_mutant(self, parent: BoundType, beliefs: BeliefGraph | str) -> None:
        """Add a type that is like its parent but for these beliefs."""
        number = len(self.bound_types) - len(self.scenario.bound_types) + 1
        name = f"mutant {number}"
        # A founder may have this name already.
        name += "'" * sum(founder.name.startswith(name) for founder in self.scenario.population)
        viewpoint = None
        if parent.viewpoint is not None:
            viewpoint = parent.game.agents[parent.viewpoint]
        agent_type = replace(parent.agent_type, name=name, beliefs=beliefs, viewpoint=viewpoint)
        self.bound_types.append(BoundType(agent_type, parent.game, dominance=parent.dominance))

    def _chosen_layout(self) -> str:
        some_are_confined = any(
            len(type_numbers) < len(self.bound_types) for type_numbers in self._seat_types
        )
        if not some_are_confined:
            return self.settings.populations or "one"
        if self.settings.populations == "one":
            raise RBRError(
                'in one population every type takes every seat; set populations = "per_seat"'
            )
        return "per_seat"

    def _viewer(self, population: int, type_number: int) -> int | None:
        """The one seat whose view matters, if there is only one."""
        viewpoint = self.bound_types[type_number].viewpoint
        if viewpoint is not None or self.single:
            return viewpoint
        return population

    def _identity(
        self, population: int, type_number: int, graph: BeliefGraph
    ) -> tuple[object, ...]:
        """All that would tell this type from another, if it held `graph`."""
        bound_type = self.bound_types[type_number]
        rule = bound_type.agent_type.rule
        return (
            population,
            graph.fingerprint,
            self._viewer(population, type_number),
            rule if isinstance(rule, str) else id(rule),
            _guarded_player(bound_type.agent_type),
            bound_type.agent_type.revision,
            bound_type.dominance,
            bound_type.horizon,
            tuple(
                (seat, game)
                for seat, game in bound_type.own_games.items()
                if game != bound_type.game
            ),
        )

    def _founding_shares(self, population: int) -> dict[int, float]:
        """The starting shares. Of types that count as one, the first gets the shares of all."""
        weights: dict[int, float] = {}
        for type_number in self._seat_types[population]:
            first = type_number
            if (graph := self.held_graph(population, type_number)) is not None:
                identity = self._identity(population, type_number, graph)
                first = self._type_by_identity.setdefault(identity, type_number)
            if first != type_number:
                names = self.merged.setdefault(self.name_of(first), [])
                if self.name_of(type_number) not in names:
                    names.append(self.name_of(type_number))
            weights[first] = weights.get(first, 0) + self.bound_types[type_number].agent_type.share
        total = sum(weights.values())
        return {type_number: weight / total for type_number, weight in weights.items()}

    def _earnings(self, present: Present) -> Earnings:
        """The function from the shares of these types to their payoffs less costs.

        With one population the shares may instead have a row for each type, with the shares of the
        partners that it meets.
        """
        payoffs = self._payoffs(present)
        cost = self.settings.cost
        if not cost:
            return payoffs
        costs = [
            np.array([cost * self.nodes(population, type_number) for type_number in type_numbers])
            for population, type_numbers in enumerate(present)
        ]
        return lambda shares: list(map(np.subtract, payoffs(shares), costs))

    def _payoffs(self, present: Present) -> Earnings:
        """As `_earnings`, before costs."""
        seat_count = len(self._seat_types)
        by_seat = present * seat_count if self.single else present
        if self.played is not None:
            places = [
                [entered.index(type_number) for type_number in type_numbers]
                for entered, type_numbers in zip(self._seat_types, by_seat, strict=True)
            ]
            return self._from_tables(self.played.tables[np.ix_(range(seat_count), *places)])
        bound_types = [
            [self.bound_types[type_number] for type_number in type_numbers]
            for type_numbers in by_seat
        ]
        exact = exact_payoffs(self.scenario.game, bound_types, self.scenario.seed)
        if exact.small:
            return self._from_tables(exact.tables)
        if self.single:
            return partial(_in_any_seat, exact.payoffs, seat_count)
        return exact.payoffs

    def _from_tables(self, tables: Floats) -> Earnings:
        """`tables` holds the mean payoff by seat, and then by the type in each seat."""
        own_type_first = [np.moveaxis(table, seat, 0) for seat, table in enumerate(tables)]
        if self.single:
            mean_table = np.asarray(sum(table / len(tables) for table in own_type_first))
            return lambda shares: [_among(mean_table, shares[0])]
        return lambda shares: [
            _against(table, [*shares[:seat], *shares[seat + 1 :]])
            for seat, table in enumerate(own_type_first)
        ]


def _guarded_player(agent_type: AgentType) -> tuple[object, ...]:
    """What tells apart the players that equal beliefs guard."""
    if not agent_type.is_guarded:
        return ()
    parts = vars(agent_type.unguarded()) | dict.fromkeys(["name", "share", "seats"])
    return tuple(part if isinstance(part, str) else id(part) for part in parts.values())


def _named_if_known(graph: BeliefGraph, viewer: int | None) -> BeliefGraph | str:
    """A name such as `depth:2` if the graph has one, and otherwise the graph."""
    for name in WELL_KNOWN:
        known = inline_graph(name, graph.agents)
        if viewer is not None:
            known = known.view(viewer)
        if graph.equivalent(known):
            return name
    return graph


def _against(table: Floats, others: Sequence[Floats]) -> Floats:
    """The mean of each row of a table, where each later axis has its own shares."""
    for shares in reversed(others):
        table = table @ shares
    return table


def _among(table: Floats, shares: Floats) -> Floats:
    """The mean of each row of a table, where all later axes have the same shares."""
    if shares.ndim == 1:
        return _against(table, [shares] * (table.ndim - 1))
    while table.ndim > 1:
        table = np.einsum("i...j,ij->i...", table, shares)
    return table


def _in_any_seat(by_seat: Earnings, seat_count: int, shares: Sequence[Floats]) -> list[Floats]:
    """The payoffs in one population: the mean over the seats, which it fills alone."""
    (partners,) = shares
    if partners.ndim == 1:
        return [np.mean(by_seat([partners] * seat_count), axis=0)]
    means = [np.mean(by_seat([row] * seat_count), axis=0) for row in partners]
    return [np.diagonal(means)]
