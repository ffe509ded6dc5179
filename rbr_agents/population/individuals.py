"""The matching of lasting individuals, who meet at random or along a network."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.errors import RBRError, followed_by, shown, unknown
from rbr_agents.games.networks.neighbours import distinct_rows
from rbr_agents.networks.network import distinct_edges
from rbr_agents.population.bound_types import BoundType
from rbr_agents.population.draws import Purpose, draws
from rbr_agents.population.matching import Matching, Member, Seating, apportioned
from rbr_agents.population.networks import Contacts

MAX_INDIVIDUALS = 10_000_000
# A place beyond all candidates, for an earlier seat's member who is not one of them.
_ELSEWHERE = 2**62


class Individuals(Matching):
    """Numbered individuals, each with a lasting type and variant. Nobody meets themselves."""

    lasting = True

    def __init__(
        self, bound_types: Sequence[BoundType], seed: int, size: int, contacts: Contacts | None
    ) -> None:
        super().__init__(bound_types, seed)
        self.types = dealt_types(bound_types, seed, size, contacts)
        self.traits = draws(seed, range(size), 1, Purpose.LASTING_TRAITS)[0]
        # By seat and type.
        self.may_sit = np.array(
            [[bound.agent_type.may_take(agent) for bound in bound_types] for agent in self.agents]
        )
        self._on_network = contacts is not None
        if contacts is None:
            self._list_candidates()
        else:
            self._list_edges(contacts)

    def seat_by(self, numbers: Floats) -> Seating:
        people = self._along_edges(numbers) if self._on_network else self._at_random(numbers)
        return Seating(self.types[people], people)

    def variants(self, seating: Seating, traits: Floats) -> Indices:
        if seating.individuals is None:  # A tournament seats types, and no individuals.
            return super().variants(seating, traits)
        return self._variants[seating.individuals]

    def graphs_drawn(self, type_number: int) -> int:
        return int(np.count_nonzero(self.types == type_number))

    def members(self, seat: int) -> tuple[list[Member], Floats]:
        members, places = self._members_by_seat[seat]
        counts = np.bincount(places[self._sitters(seat)])
        return members, np.asarray(counts / counts.sum())

    def sample(self, seats: Sequence[int], count: int, rng: "np.random.Generator") -> Indices:
        people = self.seat_by(rng.random((len(self.agents), count))).individuals
        assert people is not None
        return np.array([self._members_by_seat[seat][1][people[seat]] for seat in seats])

    def member_in(
        self, seat: int, draw: Callable[[], float], company: Seating | None
    ) -> tuple[Member, Seating | None]:
        if company is None:
            company = self.seat_by(np.array([[draw()] for _ in self.agents]))
        assert company.individuals is not None
        person = company.individuals.item(seat)
        return Member(self.types.item(person), self._variants.item(person)), company

    @cached_property
    def _variants(self) -> Indices:
        """Each individual's variant."""
        variants = np.zeros_like(self.types)
        for type_number, bound_type in enumerate(self.bound_types):
            people = np.flatnonzero(self.types == type_number)
            variants[people] = bound_type.variants_of(people, self.traits)
        return variants

    @cached_property
    def _members_by_seat(self) -> list[tuple[list[Member], Indices]]:
        """For each seat, the distinct members met there, and each individual's place among them."""
        type_count = len(self.bound_types)
        keys = self._variants * type_count + self.types
        by_seat = []
        for seat in range(len(self.agents)):
            met = np.unique(keys[self._sitters(seat)])
            members = [Member(key % type_count, key // type_count) for key in met.tolist()]
            by_seat.append((members, met.searchsorted(keys)))
        return by_seat

    def _sitters(self, seat: int) -> Indices:
        """The individuals who take a seat, each listed in proportion to how often it does."""
        if not self._on_network:
            return self._candidates[seat]
        return self._visitors if seat else self._hosts

    def _list_candidates(self) -> None:
        # Seats that the same types may take share one list.
        rows = {row.tobytes(): row for row in self.may_sit}
        lists = {key: np.flatnonzero(row[self.types]) for key, row in rows.items()}
        self._candidates = [lists[row.tobytes()] for row in self.may_sit]
        for seat, candidates in enumerate(self._candidates):
            competing_seats = (self.may_sit[:seat] & self.may_sit[seat]).any(axis=1).sum()
            if len(candidates) <= competing_seats:
                raise RBRError(
                    f"only {len(candidates):,} individuals may take seat "
                    f"{shown(self.agents[seat])}, too few to fill all seats; raise individuals"
                )

    def _at_random(self, numbers: Floats) -> Indices:
        people = np.empty(numbers.shape, dtype=np.intp)
        for seat, candidates in enumerate(self._candidates):
            rivals = self.may_sit[seat][self.types[people[:seat]]]
            taken = np.where(rivals, candidates.searchsorted(people[:seat]), _ELSEWHERE)
            left = len(candidates) - rivals.sum(axis=0)
            people[seat] = candidates[free_place(numbers[seat], left, taken)]
        return people

    def _list_edges(self, contacts: Contacts) -> None:
        seats = len(self.agents)
        if seats < 2 or (seats > 2 and not self.may_sit.all()):
            raise RBRError("a network needs two seats, or more seats that every type may take")
        edges = distinct_edges(np.concatenate([contacts.edges, contacts.edges[:, ::-1]]))
        edges = edges[self.may_sit[[0, 1], self.types[edges]].all(axis=1)]
        degrees = np.bincount(edges[:, 0], minlength=1)
        edges = edges[degrees[edges[:, 0]] >= seats - 1]
        if not len(edges):
            raise RBRError(f"nobody in the network has the neighbours to fill {seats} seats")
        self._hosts: Indices = edges[:, 0]
        self._visitors: Indices = edges[:, 1]
        self._starts = self._hosts.searchsorted(np.arange(contacts.size + 1))

    def _along_edges(self, numbers: Floats) -> Indices:
        """The first seat goes to one end of a random edge, and the rest to its neighbours."""
        hosts = self._hosts[(numbers[0] * len(self._hosts)).astype(np.intp)]
        first = self._starts[hosts]
        degree = self._starts[hosts + 1] - first
        places = np.empty(numbers[1:].shape, dtype=np.intp)
        for visitor, row in enumerate(numbers[1:]):
            places[visitor] = free_place(row, degree - visitor, places[:visitor])
        return np.vstack([hosts, self._visitors[first + places]])


def free_place(numbers: Floats, left: Indices, taken: Indices) -> Indices:
    """In each column, a uniform choice among the `left` places that are not `taken`."""
    rank = (numbers * left).astype(np.intp)
    free_before = np.sort(taken, axis=0) - np.arange(len(taken))[:, None]
    return np.asarray(rank + (free_before <= rank).sum(axis=0))


def dealt_types(
    bound_types: Sequence[BoundType],
    seed: int,
    size: int,
    contacts: Contacts | None,
    may_be: Mask | None = None,
) -> Indices:
    """Each individual's type: as the network gives it, or else dealt out by the shares.

    If `may_be` limits the types of each, those who have the same choice are dealt to together.
    """
    names = [bound_type.agent_type.name for bound_type in bound_types]
    types = np.full(size, -1)
    given = contacts.types if contacts else {}
    for person, name in given.items():
        if name not in names:
            error = unknown("type in the network", name, names)
            advice = 'If a file\'s "type" means something else, write (types=false) after its name'
            raise RBRError(followed_by(error, advice))
        types[person] = names.index(name)
    free = np.flatnonzero(types < 0)
    shares = np.array([bound_type.agent_type.share for bound_type in bound_types], dtype=float)
    free = free[draws(seed, range(len(free)), 1, Purpose.PLACES)[0].argsort(kind="stable")]
    groups = [(free, shares)]
    if may_be is not None and len(free):
        which, choices = distinct_rows(may_be[free])
        groups = [(free[which == row], shares * choice) for row, choice in enumerate(choices)]
    for people, weights in groups:
        if len(people):
            types[people] = np.repeat(np.arange(len(shares)), apportioned(weights, len(people)))
    return types
