"""Who sits where in each episode. Arrays have a row a seat and a column an episode."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rbr_agents.agents.policies import Numbers, bounds_of
from rbr_agents.errors import RBRError, shown, unknown
from rbr_agents.games.dominance import Actions
from rbr_agents.population.bound_types import BoundType
from rbr_agents.population.draws import Purpose, draws
from rbr_agents.population.networks import Contacts, distinct_edges

MAX_INDIVIDUALS = 10_000_000


class Seating(NamedTuple):
    types: Actions
    individuals: Actions | None = None


class Strangers:
    """An endless population: each seat draws a type by its share."""

    def __init__(self, bound_types: Sequence[BoundType], seed: int) -> None:
        self._seed = seed
        self._bounds = np.array([bounds_of(row) for row in shares_by_seat(bound_types)])

    def seat(self, episodes: range) -> Seating:
        numbers = draws(self._seed, episodes, len(self._bounds), Purpose.SEATING)
        types = np.zeros(numbers.shape, dtype=np.min_scalar_type(self._bounds.shape[1]))
        for bound in self._bounds.T[:-1]:
            types += numbers >= bound[:, None]
        return Seating(types.astype(np.intp))


class Individuals:
    """Numbered individuals, each with a lasting type. Nobody meets themselves."""

    def __init__(
        self, bound_types: Sequence[BoundType], seed: int, size: int, contacts: Contacts | None
    ) -> None:
        self._seed, self._seats = seed, bound_types[0].game.agents
        self.types = _dealt_types(bound_types, seed, size, contacts)
        self.traits = draws(seed, range(size), 1, Purpose.LASTING_TRAITS)[0]
        self._may_sit = np.array([[b.kind.may_take(s) for b in bound_types] for s in self._seats])
        self._meet = self._at_random if contacts is None else self._along_edges
        if contacts is None:
            self._list_candidates()
        else:
            self._list_edges(contacts)

    def seat(self, episodes: range) -> Seating:
        people = self._meet(draws(self._seed, episodes, len(self._seats), Purpose.SEATING))
        return Seating(self.types[people], people)

    def _list_candidates(self) -> None:
        lists = {row.tobytes(): row for row in self._may_sit}
        lists = {key: np.flatnonzero(row[self.types]) for key, row in lists.items()}
        self._candidates = [lists[row.tobytes()] for row in self._may_sit]
        for seat, candidates in enumerate(self._candidates):
            if len(candidates) <= (self._may_sit[:seat] & self._may_sit[seat]).any(axis=1).sum():
                raise RBRError(
                    f"only {len(candidates):,} individuals may take seat "
                    f"{shown(self._seats[seat])}, too few to fill all seats; raise individuals"
                )

    def _at_random(self, numbers: Numbers) -> Actions:
        people = np.empty(numbers.shape, dtype=np.intp)
        for seat, candidates in enumerate(self._candidates):
            rivals = self._may_sit[seat][self.types[people[:seat]]]
            taken = np.where(rivals, candidates.searchsorted(people[:seat]), 2**62)
            left = len(candidates) - rivals.sum(axis=0)
            people[seat] = candidates[_free_place(numbers[seat], left, taken)]
        return people

    def _list_edges(self, contacts: Contacts) -> None:
        seats = len(self._seats)
        if seats < 2 or (seats > 2 and not self._may_sit.all()):
            raise RBRError("a network needs two seats, or more seats that every type may take")
        edges = distinct_edges(np.concatenate([contacts.edges, contacts.edges[:, ::-1]]))
        edges = edges[self._may_sit[[0, 1], self.types[edges]].all(axis=1)]
        edges = edges[np.bincount(edges[:, 0], minlength=1)[edges[:, 0]] >= seats - 1]
        if not len(edges):
            raise RBRError(f"nobody in the network has the neighbours to fill {seats} seats")
        self._hosts, self._guests = edges.T
        self._starts = self._hosts.searchsorted(np.arange(contacts.size + 1))

    def _along_edges(self, numbers: Numbers) -> Actions:
        """The first seat goes to one end of a random edge, and the rest to its neighbours."""
        hosts = self._hosts[(numbers[0] * len(self._hosts)).astype(np.intp)]
        first, degree = self._starts[hosts], self._starts[hosts + 1] - self._starts[hosts]
        places = np.empty(numbers[1:].shape, dtype=np.intp)
        for guest, row in enumerate(numbers[1:]):
            places[guest] = _free_place(row, degree - guest, places[:guest])
        return np.vstack([hosts, self._guests[first + places]])


def shares_by_seat(bound_types: Sequence[BoundType]) -> Numbers:
    """A row a seat, with the chance of each type there."""
    shares = np.zeros((len(bound_types[0].game.agents), len(bound_types)))
    for number, bound_type in enumerate(bound_types):
        shares[bound_type.seats, number] = bound_type.kind.share
    for seat in np.flatnonzero(~shares.any(axis=1)):
        name = shown(bound_types[0].game.agents[seat])
        raise RBRError(f"no type with a share above 0 may take seat {name}; add one")
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))


def apportioned(weights: Sequence[float] | Numbers, total: int) -> Actions:
    """Whole numbers that add up to `total`, by largest remainder."""
    quotas = np.divide(weights, np.sum(weights)) * total
    counts: Actions = quotas.astype(np.intp)
    counts[np.argsort(counts - quotas, kind="stable")[: total - counts.sum()]] += 1
    return counts


def _free_place(numbers: Numbers, left: Actions, taken: Actions) -> Actions:
    """In each column, a uniform choice among the `left` places that are not `taken`."""
    rank = (numbers * left).astype(np.intp)
    free_before = np.sort(taken, axis=0) - np.arange(len(taken))[:, None]
    return np.asarray(rank + (free_before <= rank).sum(axis=0))


def _dealt_types(
    bound_types: Sequence[BoundType], seed: int, size: int, contacts: Contacts | None
) -> Actions:
    names, types = [bound_type.kind.name for bound_type in bound_types], np.full(size, -1)
    for person, name in contacts.types.items() if contacts else ():
        if name not in names:
            raise unknown("type in the network", name, names)
        types[person] = names.index(name)
    free = np.flatnonzero(types < 0)
    counts = apportioned([bound_type.kind.share for bound_type in bound_types], len(free))
    order = draws(seed, range(len(free)), 1, Purpose.PLACES)[0].argsort(kind="stable")
    types[free[order]] = np.repeat(np.arange(len(bound_types)), counts)
    return types
