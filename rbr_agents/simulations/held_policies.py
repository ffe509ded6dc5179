"""The policies that individuals hold in encounters, by number. Each is made when first needed.

A first policy follows from a member, which is a type with one of its variants, and from a seat. The
policy that is held follows from that, and from the records about its partners: one for all of them,
or one each.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.action_depths import UNSEEN, DepthScale, Marks
from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.policies import Policy
from rbr_agents.array_types import Indices
from rbr_agents.beliefs.depths import depth_of, level_of, one_shallower
from rbr_agents.errors import RBRError
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.policy_index import PolicyIndex, distinct_columns
from rbr_agents.simulations.belief_names import NO_BELIEFS, NO_DEPTH, BeliefNames, name_of

# Up to this many possible keys, a number is looked up in an array.
LARGEST_LOOKUP = 2**22
# The first policies' tables of what surprises them, in cells.
MAX_CELLS = 2**28


class HeldPolicies:
    """The policies of one simulation.

    Attributes:
        starts: Where each seat's options begin, among all seats' options in a row.
        lifetimes: Each first policy's `lifetime_rows`, for the seats that it watches.
        traits: For each policy of `index`, the number of its beliefs in `names`, and their depth.
    """

    def __init__(self, scenario: Scenario, scale: DepthScale, names: BeliefNames) -> None:
        self._scenario = scenario
        self._scale = scale
        self._names = names
        self.index = PolicyIndex([], scenario.seed, len(scenario.game.agents))
        self.starts = np.cumsum([0, *scenario.game.option_counts])
        self.lifetimes = [np.zeros((0, self.starts[-1]), dtype=scale.dtype) for _ in range(2)]
        self.traits: Indices = np.zeros((0, 2), dtype=np.intp)
        self._described = 0
        # Each first policy with the number of its type, and its place there by member and seat.
        self._firsts: list[tuple[int, Policy]] = []
        self._places: dict[tuple[int, int], int] = {}
        self._first_lookup = _Lookup()
        self._held_lookup = _Lookup()

    def firsts(self, members: Indices, seats: Indices) -> Indices:
        """The row of `lifetimes` for each member in its seat. The arrays broadcast."""
        return self._first_lookup.of([members, seats], self._new_firsts)

    def numbers(self, firsts: Indices, held: Sequence[Marks]) -> Indices:
        """The number of a policy that plays as each of `firsts` does with what its records say."""
        scale = self._scale
        # These small numbers are 0 for nothing, 1 for common belief, and d + 2 for depth d.
        codes = [np.where(m < scale.common, m + np.intp(2), scale.nothing - m) for m in held]
        return self._held_lookup.of([firsts, *codes], self._new_numbers)

    def policy(self, member: int, seat: int, held: Marks) -> Policy:
        """The very policy that one member holds. `held` is for each other seat, or for all."""
        first = self._first(member, seat)
        believer = first.believer
        if not isinstance(believer, BeliefPolicy):
            return first
        depths = np.broadcast_to(self._scale.depths(held), len(believer.partners))
        return first.around(believer.doubting(tuple(depths.tolist())))

    def taken_for(self, firsts: Indices, said: Marks) -> Indices:
        """The depth for which each of `firsts` takes a partner of whom its record says this.

        If its first beliefs tell its partners' seats apart, the least of those depths counts.
        """
        distinct, places = np.unique(firsts, return_inverse=True)
        at_first = np.zeros(len(distinct), dtype=np.intp)
        revises = np.zeros((2, len(distinct)), dtype=bool)
        for place, first in enumerate(distinct.tolist()):
            believer = self._firsts[first][1].believer
            at_first[place] = one_shallower(max(_described(believer, "")[1], 0))
            if isinstance(believer, BeliefPolicy) and believer.revises:
                revises[:, place] = True, believer.revision.from_common
        does_revise, from_common = revises[:, places]
        depths = np.where(does_revise, self._scale.depths(said), UNSEEN)
        is_replaced = from_common & (depths != UNSEEN)
        return np.where(is_replaced, depths, np.minimum(at_first[places], depths))

    def _first(self, member: int, seat: int) -> Policy:
        scenario = self._scenario
        variant, type_number = divmod(member, len(scenario.bound_types))
        return scenario.bound_types[type_number].policy(seat, variant, scenario.seed)

    def _new_firsts(self, keys: Indices) -> Indices:
        for member, seat in keys.T.tolist():
            if (member, seat) not in self._places:
                self._places[member, seat] = len(self._firsts)
                self._add_first(member % len(self._scenario.bound_types), self._first(member, seat))
        return np.array([self._places[member, seat] for member, seat in keys.T.tolist()])

    def _add_first(self, type_number: int, first: Policy) -> None:
        place = len(self._firsts)
        self._firsts.append((type_number, first))
        if place == len(self.lifetimes[0]):
            self._make_room()
        for table in self.lifetimes:
            table[place] = self._scale.nothing
        believer = first.believer
        if isinstance(believer, BeliefPolicy):
            seats = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
            of_partners = seats != first.seat
            is_watched = np.isin(seats, believer.watched)
            for table, row in zip(self.lifetimes, believer.lifetime_rows, strict=True):
                table[place, is_watched] = row[is_watched[of_partners]]

    def _new_numbers(self, keys: Indices) -> Indices:
        """The keys are in order, so those of one first policy stand together."""
        scale = self._scale
        codes = keys[1:]
        depths = scale.depths(np.where(codes < 2, scale.nothing - codes, codes - 2))
        depths = np.broadcast_to(depths, (len(self.starts) - 2, keys.shape[1]))
        numbers = np.empty(keys.shape[1], dtype=np.intp)
        places, starts = np.unique(keys[0], return_index=True)
        for place, start, stop in zip(places, starts, [*starts[1:], None], strict=True):
            type_number, first = self._firsts[place]
            some = slice(start, stop)
            if isinstance(first.believer, BeliefPolicy) and first.believer.revises:
                numbers[some] = self.index.revised(first, type_number, depths[:, some])
            else:
                numbers[some] = self.index.number(first)
            self._describe_new(type_number)
        return numbers

    def _describe_new(self, type_number: int) -> None:
        """Fill in `traits` for the policies that the index has just gained."""
        policies = self.index.policies
        if len(policies) > len(self.traits):
            self.traits = _with_rows(self.traits, 2 * len(policies))
        type_name = self._scenario.population[type_number].name
        for number in range(self._described, len(policies)):
            name, depth = _described(policies[number].believer, type_name)
            self.traits[number] = self._names.number(name), depth
        self._described = len(policies)

    def _make_room(self) -> None:
        rows = max(2 * len(self._firsts), 16)
        if rows * self.starts[-1] > MAX_CELLS:
            raise RBRError(
                f"the individuals hold more than {len(self._firsts):,} different graphs in a game "
                f"with {self.starts[-1]:,} actions, which is past the limit; take fewer of either"
            )
        self.lifetimes = [_with_rows(table, rows) for table in self.lifetimes]


class _Lookup:
    """Remembers a number for each combination of some small whole numbers, if those are few."""

    def __init__(self) -> None:
        self._numbers: Indices = np.zeros(0, dtype=np.intp)
        self._sizes: list[int] = []

    def of(self, parts: Sequence[Indices], work_out: Callable[[Indices], Indices]) -> Indices:
        """`parts` broadcast. `work_out` gets distinct combinations in order, as columns."""
        sizes = [int(part.max()) + 1 for part in parts]
        if len(sizes) != len(self._sizes) or any(map(int.__gt__, sizes, self._sizes)):
            # Spare room saves starting anew whenever beliefs get one level deeper.
            self._sizes = [1 << size.bit_length() for size in sizes]
            room = math.prod(self._sizes)
            self._numbers = np.full(room if room <= LARGEST_LOOKUP else 0, -1)
        if not len(self._numbers):
            stacked = np.array(np.broadcast_arrays(*parts))
            distinct, places = distinct_columns(stacked.reshape(len(parts), -1))
            return work_out(distinct)[places].reshape(stacked.shape[1:])
        keys = parts[0]
        for part, size in zip(parts[1:], self._sizes[1:], strict=True):
            keys = keys * size + part
        numbers = self._numbers.take(keys)
        if numbers.min() < 0:
            new = np.unique(keys[numbers < 0])
            self._numbers[new] = work_out(np.array(np.unravel_index(new, self._sizes)))
            numbers = self._numbers.take(keys)
        return numbers


def _with_rows(table: NDArray[Any], rows: int) -> NDArray[Any]:
    return np.pad(table, ((0, rows - len(table)), (0, 0)))


def _described(believer: Policy, type_name: str) -> tuple[str, int]:
    """What a policy's beliefs are called, and their depth."""
    if isinstance(believer, BeliefPolicy):
        first = believer.first
        is_as_first = believer is first or (
            believer.level is None
            and (first.level, first.depth) == (None, believer.depth)
            and believer.beliefs.equivalent(first.beliefs)
        )
        began = type_name if is_as_first else None
        return name_of(believer.depth, believer.level is not None, began), believer.depth
    if believer.beliefs is None:
        return NO_BELIEFS, NO_DEPTH
    depth = depth_of(believer.beliefs, believer.seat)
    is_level = level_of(believer.beliefs, believer.seat) is not None
    return name_of(depth, is_level, type_name), depth
