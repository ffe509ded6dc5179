"""Whom each individual can meet, and the encounters of a step.

Arrays of people have a row a seat and a column an encounter.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Indices, Mask
from rbr_agents.games.networks.neighbours import Neighbours, starts_of
from rbr_agents.population.individuals import free_place
from rbr_agents.population.networks import Contacts

# Where types are bound to seats, a host draws partners this often before it gives up.
TRIES = 40


class Encounters(NamedTuple):
    """`hosts` started them, each in its seat of `host_seats`."""

    people: Indices
    hosts: Indices
    host_seats: Indices


class Neighbourhood:
    """Each individual's neighbours. Without a network, those are all the others."""

    def __init__(self, size: int, neighbours: Neighbours | None) -> None:
        self.size = size
        self.neighbours = neighbours
        self._listed: Indices | None = None
        self.degrees: Indices = np.broadcast_to(size - 1, size)
        if neighbours is not None:
            self._listed = neighbours.others
            self.degrees = neighbours.degrees
            self._starts = neighbours.starts[:-1]
        self.has_loners = not self.degrees.all()
        self.most_neighbours = int(self.degrees.max())

    @classmethod
    def of_contacts(cls, size: int, contacts: Contacts | None) -> "Neighbourhood":
        if contacts is None:
            return cls(size, None)
        one, other = contacts.edges.T
        pairs = np.concatenate([one * size + other, other * size + one])
        pairs.sort()
        starts = starts_of(np.bincount(contacts.edges.ravel(), minlength=size))
        return cls(size, Neighbours(starts, pairs % size, directed=False))

    @property
    def link_count(self) -> int:
        """A link is an individual's tie to one neighbour, so an edge has one each way."""
        return 0 if self._listed is None else len(self._listed)

    @cached_property
    def owners(self) -> NDArray[np.int32]:
        """For each link, the individual whose it is."""
        counts = self.degrees if self.neighbours else 0
        return np.repeat(np.arange(self.size, dtype=np.int32), counts)

    def links_among(self, people: Indices) -> tuple[Indices, Indices]:
        """The links that join some people, who are in order, and the places of each one's ends."""
        if self.neighbours is None:
            return np.arange(0), np.zeros((0, 2), dtype=np.intp)
        links = self.neighbours.links_of(people).links
        places = np.full(self.size, -1)
        places[people] = np.arange(len(people))
        owners = np.repeat(np.arange(len(people)), self.degrees.take(people))
        others = places.take(self.neighbours.others.take(links))
        return links[others >= 0], np.column_stack([owners, others])[others >= 0]

    def links(self, people: Indices, others: Indices) -> Indices:
        """The number of each one's link to the other, or -1 if they are no neighbours."""
        wanted = people * self.size + others
        places = np.minimum(self._pairs.searchsorted(wanted), len(self._pairs) - 1)
        return np.where(self._pairs[places] == wanted, places, -1)

    def draw(self, people: Indices, count: int, rng: "np.random.Generator") -> Indices:
        """For each of some people, `count` different neighbours in a random order, as rows."""
        degrees = self.degrees.take(people)
        places = np.empty((count, len(people)), dtype=np.intp)
        for row, numbers in enumerate(rng.random(places.shape)):
            if row == 0:
                places[row] = numbers * degrees
            else:
                places[row] = free_place(numbers, degrees - row, places[:row])
        if self._listed is None:
            return places + (places >= people)
        return self._listed.take(places + self._starts.take(people))

    def open_encounters(self, hosts: Indices, seats: int, rng: "np.random.Generator") -> Encounters:
        """Where anyone may take any seat. The hosts need the neighbours to fill them."""
        people = np.empty((seats, len(hosts)), dtype=np.intp)
        people[0] = hosts
        people[1:] = self.draw(hosts, seats - 1, rng)
        # The partners are in a random order already, so only the host has to change places.
        host_seats = (rng.random(len(hosts)) * seats).astype(np.intp)
        cells = host_seats * len(hosts) + np.arange(len(hosts))
        people[0] = people.take(cells)
        people.put(cells, hosts)
        return Encounters(people, hosts, host_seats)

    def bound_encounters(self, may_sit: Mask, rng: "np.random.Generator") -> Encounters:
        """Everyone's, where `may_sit` says by seat who may take it. Some may find no partners."""
        seats = len(may_sit)
        candidates = [self._candidates(allowed) for allowed in may_sit]
        people = np.full((seats, self.size), -1)
        host_seats = np.zeros(self.size, dtype=np.intp)
        waiting = np.arange(self.size)
        for _ in range(TRIES):
            chosen = np.where(may_sit[:, waiting], rng.random((seats, len(waiting))), -1).argmax(0)
            drawn = np.array([among.draw(waiting, rng) for among in candidates])
            drawn[chosen, np.arange(len(waiting))] = waiting
            ordered = np.sort(drawn, axis=0)
            filled = (ordered[0] >= 0) & (np.diff(ordered, axis=0) > 0).all(axis=0)
            people[:, waiting[filled]] = drawn[:, filled]
            host_seats[waiting] = chosen
            waiting = waiting[~filled]
            if not len(waiting):
                break
        hosts = np.flatnonzero(people[0] >= 0)
        return Encounters(people[:, hosts], hosts, host_seats[hosts])

    @cached_property
    def _pairs(self) -> Indices:
        """Each link as one number, in order."""
        assert self._listed is not None
        return self.owners.astype(np.intp) * self.size + self._listed

    def _candidates(self, allowed: Mask) -> "_Candidates":
        if self._listed is None:
            listed = np.flatnonzero(allowed)
            return _Candidates(
                listed, np.zeros(self.size, np.intp), np.full(self.size, len(listed))
            )
        kept = allowed[self._listed]
        before = np.append(0, np.cumsum(kept))
        starts = before[self._starts]
        return _Candidates(self._listed[kept], starts, before[self._starts + self.degrees] - starts)


class _Candidates(NamedTuple):
    """Those whom each individual could ask to take one seat, as a stretch of one list."""

    listed: Indices
    starts: Indices
    counts: Indices

    def draw(self, people: Indices, rng: "np.random.Generator") -> Indices:
        """One candidate for each, or -1 where there is none."""
        counts = self.counts[people]
        places = self.starts[people] + (rng.random(len(people)) * counts).astype(np.intp)
        return np.append(self.listed, -1)[np.where(counts > 0, places, -1)]
