"""Who sits in which seat. Runs, bots, environments and vector environments all ask here.

Arrays have a row a seat and a column an episode.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.errors import RBRError, shown, unknown
from rbr_agents.population.bound_types import POOL, BoundType
from rbr_agents.population.draws import Purpose, draws
from rbr_agents.randomness import bounds_of


class Seating(NamedTuple):
    """The number of the type in each seat, and of the individual where there are lasting ones."""

    types: Indices
    individuals: Indices | None = None


class Member(NamedTuple):
    """The number of a type, and one of its variants."""

    type_number: int
    variant: int


class Matching(ABC):
    # Whether members last from episode to episode.
    lasting = False

    def __init__(self, bound_types: Sequence[BoundType], seed: int) -> None:
        self.bound_types = bound_types
        self.seed = seed
        self.agents = bound_types[0].game.agents

    def seat(self, episodes: range) -> Seating:
        """The seating of some episodes of a run."""
        return self.seat_by(draws(self.seed, episodes, len(self.agents), Purpose.SEATING))

    @abstractmethod
    def seat_by(self, numbers: Floats) -> Seating:
        """The seating that these numbers in [0, 1) stand for."""

    def variants(self, seating: Seating, traits: Floats) -> Indices:
        """The variant of everyone seated. Those who do not last have theirs by `traits`."""
        variants = np.zeros_like(seating.types)
        for type_number, bound_type in enumerate(self.bound_types):
            members = seating.types == type_number
            variants[members] = bound_type.variants(traits[members])
        return variants

    @abstractmethod
    def graphs_drawn(self, type_number: int) -> int:
        """How many graphs a type with random ones may come to draw."""

    @abstractmethod
    def members(self, seat: int) -> tuple[list[Member], Floats]:
        """Everyone who may be met in a seat, with the chance of each."""

    @abstractmethod
    def sample(self, seats: Sequence[int], count: int, rng: "np.random.Generator") -> Indices:
        """For some seats in `count` episodes, places in each seat's `members`."""

    @abstractmethod
    def member_in(
        self, seat: int, draw: Callable[[], float], company: Seating | None
    ) -> tuple[Member, Seating | None]:
        """One seat in one episode, and the `company` with which to ask for its other seats."""


class Strangers(Matching):
    """An endless population: each of `seats`, by default all, draws a type by its share.

    `given` names the type of those seats that always have the same.
    """

    def __init__(
        self,
        bound_types: Sequence[BoundType],
        seed: int,
        seats: Sequence[int] | None = None,
        given: Mapping[int, str] | None = None,
    ) -> None:
        super().__init__(bound_types, seed)
        self._seats = range(len(self.agents)) if seats is None else seats
        self._shares = shares_by_seat(bound_types, self._seats, given)
        self._member_bounds: dict[int, Floats] = {}

    @cached_property
    def _rows(self) -> dict[int, int]:
        return {seat: row for row, seat in enumerate(self._seats)}

    @cached_property
    def _bounds(self) -> Floats:
        """`bounds_of` each row of the shares. A network may have a million."""
        totals = np.cumsum(self._shares, axis=1)
        return np.asarray(totals / totals[:, -1:])

    def seat_by(self, numbers: Floats) -> Seating:
        types = np.zeros(numbers.shape, dtype=np.min_scalar_type(len(self.bound_types)))
        for bound in self._bounds.T[:-1]:
            types += numbers >= bound[:, None]
        return Seating(types.astype(np.intp))

    def graphs_drawn(self, type_number: int) -> int:
        return POOL

    def members(self, seat: int) -> tuple[list[Member], Floats]:
        shares = self._shares[self._rows[seat]]
        members = []
        chances = []
        for type_number in np.flatnonzero(shares).tolist():
            by_variant = self.bound_types[type_number].variant_chances()
            members += [Member(type_number, variant) for variant in range(len(by_variant))]
            chances.append(shares[type_number] * by_variant)
        return members, np.concatenate(chances)

    def sample(self, seats: Sequence[int], count: int, rng: "np.random.Generator") -> Indices:
        places = np.empty((len(seats), count), dtype=np.intp)
        for row, seat in enumerate(seats):
            if seat not in self._member_bounds:
                self._member_bounds[seat] = bounds_of(self.members(seat)[1])
            places[row] = self._member_bounds[seat].searchsorted(rng.random(count), "right")
        return places

    def member_in(
        self, seat: int, draw: Callable[[], float], company: Seating | None
    ) -> tuple[Member, Seating | None]:
        type_number = int(self._bounds[self._rows[seat]].searchsorted(draw(), side="right"))
        bound_type = self.bound_types[type_number]
        variant = bound_type.variants(np.array([draw()])).item() if bound_type.varies else 0
        return Member(type_number, variant), None


def shares_by_seat(
    bound_types: Sequence[BoundType],
    seats: Sequence[int] | None = None,
    given: Mapping[int, str] | None = None,
) -> Floats:
    """A row for each of `seats`, by default all, with the chance of each type there."""
    agents = bound_types[0].game.agents
    seats = range(len(agents)) if seats is None else seats
    shares = np.zeros((len(seats), len(bound_types)))
    for type_number, bound_type in enumerate(bound_types):
        is_free = len(bound_type.seats) == len(agents)
        may_take = is_free or np.isin(seats, bound_type.seats)
        shares[:, type_number] = may_take * float(bound_type.agent_type.share)
    names = [bound_type.agent_type.name for bound_type in bound_types]
    rows = {seat: row for row, seat in enumerate(seats)} if given else {}
    for seat, name in (given or {}).items():
        if name not in names:
            raise unknown("type in the network", name, names)
        type_number = names.index(name)
        if not bound_types[type_number].agent_type.may_take(agents[seat]):
            raise RBRError(
                f"the network gives {shown(agents[seat])} the type {shown(name)}, whose seats do "
                "not include it; add it to them"
            )
        if seat in rows:
            shares[rows[seat]] = np.arange(len(names)) == type_number
    for row in np.flatnonzero(~shares.any(axis=1)).tolist():
        raise nobody_for(agents[seats[row]])
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))


def nobody_for(agent: str) -> RBRError:
    return RBRError(f"no type with a share above 0 may take seat {shown(agent)}; add one")


def apportioned(weights: Sequence[float] | Floats, total: int) -> Indices:
    """Whole numbers that add up to `total`, by largest remainder."""
    quotas = np.divide(weights, np.sum(weights)) * total
    counts: Indices = quotas.astype(np.intp)
    by_remainder = np.argsort(counts - quotas, kind="stable")
    counts[by_remainder[: total - counts.sum()]] += 1
    return counts
