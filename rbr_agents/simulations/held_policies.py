"""The policies that individuals hold, by number. Each is made when it is first needed.

A policy follows from a member, which is a type with one of its variants, from a seat, and from the
codes of the records about its partners: one for all of them, or one each.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.policies import Policy
from rbr_agents.agents.revision import Revision
from rbr_agents.array_types import Indices
from rbr_agents.beliefs.depths import depth_name, depth_of, is_level
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError
from rbr_agents.population.bound_types import BoundType
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.policy_index import PolicyIndex
from rbr_agents.simulations.memories import Depths, depth_in

# Up to this many possible keys, a policy's number is looked up in an array.
LARGEST_LOOKUP = 2**22
# The policies' tables of what surprises them, in cells.
MAX_CELLS = 2**29
NO_BELIEFS = "no beliefs"
# The depth of a player that holds no beliefs.
NO_DEPTH = -1


class HeldPolicies:
    """Its arrays have a row for each policy of `index`.

    Attributes:
        allowing: For all seats' options in a row, the deepest truncation that allows one which
            surprises the policy, and otherwise `nothing`.
        traits: The place of its beliefs in `names`, their depth, and their number of nodes.
        names: What the beliefs that have been held are called. The list only grows.
    """

    def __init__(self, scenario: Scenario, dtype: Any, names: list[str]) -> None:
        self._scenario = scenario
        self.index = PolicyIndex([], scenario.seed, len(scenario.game.agents))
        self.starts = np.cumsum([0, *scenario.game.option_counts])
        self.nothing = int(np.iinfo(dtype).max)
        self.allowing: Depths = np.zeros((0, self.starts[-1]), dtype=dtype)
        self.traits: Indices = np.zeros((0, 3), dtype=np.intp)
        self.names = names
        self._numbers: dict[tuple[int, ...], int] = {}
        self._lookup: Indices = np.zeros(0, dtype=np.intp)
        self._sizes: list[int] = []

    def numbers(self, members: Indices, seats: Indices, codes: Sequence[Indices]) -> Indices:
        """The number of the policy for each member in its seat. The arrays broadcast."""
        columns = [members, seats, *codes]
        sizes = [int(column.max()) + 1 for column in columns]
        if len(sizes) != len(self._sizes) or any(map(int.__gt__, sizes, self._sizes)):
            # Spare room saves starting anew whenever beliefs get one level deeper.
            self._sizes = [1 << size.bit_length() for size in sizes]
            room = math.prod(self._sizes)
            self._lookup = np.full(room if room <= LARGEST_LOOKUP else 0, -1)
        if not len(self._lookup):
            return self._sorted_out(np.array(np.broadcast_arrays(*columns)))
        keys = members
        for column, size in zip(columns[1:], self._sizes[1:], strict=True):
            keys = keys * size + column
        numbers = self._lookup.take(keys)
        if numbers.min() < 0:
            new = np.unique(keys[numbers < 0])
            self._lookup[new] = self._sorted_out(np.array(np.unravel_index(new, self._sizes)))
            numbers = self._lookup.take(keys)
        return numbers

    def policy(self, member: int, seat: int, codes: Sequence[int]) -> Policy:
        """`codes` has one for each other seat, or one for all of them."""
        bound_type, first = self._first(member, seat)
        others = [other for other in range(len(self.starts) - 1) if other != seat]
        if len(codes) == 1:
            codes = list(codes) * len(others)
        pairs = zip(others, codes, strict=True)
        doubts = tuple((other, depth_in(code)) for other, code in pairs if code)
        if not doubts or bound_type.agent_type.revision == "none":
            return first
        believer = first.believer
        assert isinstance(believer, BeliefPolicy)
        revised = believer.revision.revised(believer, doubts)
        return first.around(believer.holding(revised, Revision()))

    def _first(self, member: int, seat: int) -> tuple[BoundType, Policy]:
        scenario = self._scenario
        variant, kind = divmod(member, len(scenario.bound_types))
        bound_type = scenario.bound_types[kind]
        return bound_type, bound_type.policy(seat, variant, scenario.seed)

    def _sorted_out(self, columns: Indices) -> Indices:
        """`numbers` by sorting. The first axis runs over member, seat and codes."""
        rows = columns.reshape(len(columns), -1)
        keys, places = np.unique(rows, axis=1, return_inverse=True)
        numbers = np.array([self._number(tuple(key)) for key in keys.T.tolist()])
        return np.asarray(numbers[places.ravel()].reshape(columns.shape[1:]))

    def _number(self, key: tuple[int, ...]) -> int:
        if key not in self._numbers:
            member, seat, *codes = key
            policy = self.policy(member, seat, codes)
            known = len(self.index.policies)
            self._numbers[key] = self.index.number(policy)
            if self._numbers[key] == known:
                bound_type, first = self._first(member, seat)
                self._describe(known, policy.believer, bound_type, first.believer)
        return self._numbers[key]

    def _describe(self, number: int, policy: Policy, bound_type: BoundType, first: Policy) -> None:
        if number == len(self.traits):
            self._make_room()
        self.allowing[number] = self.nothing
        if isinstance(policy, BeliefPolicy):
            for other, lifetimes in policy.lifetimes.items():
                cells = self.allowing[number, self.starts[other] : self.starts[other + 1]]
                cells[lifetimes >= 0] = lifetimes[lifetimes >= 0]
        name = NO_BELIEFS
        depth = NO_DEPTH
        if (view := getattr(policy, "beliefs", None)) is not None:
            depth = depth_of(view, policy.seat)
            name = _name_of(view, depth, bound_type, getattr(first, "beliefs", view))
        if name not in self.names:
            self.names.append(name)
        self.traits[number] = self.names.index(name), depth, policy.nodes

    def _make_room(self) -> None:
        rows = max(2 * len(self.traits), 16)
        if rows * self.starts[-1] > MAX_CELLS:
            raise RBRError(
                f"the individuals hold more than {len(self.traits):,} different graphs in a game "
                f"with {self.starts[-1]:,} actions, which is past the limit; take fewer of either"
            )
        self.allowing = _with_rows(self.allowing, rows)
        self.traits = _with_rows(self.traits, rows)


def _with_rows(table: NDArray[Any], rows: int) -> NDArray[Any]:
    return np.pad(table, ((0, rows - len(table)), (0, 0)))


def _name_of(view: BeliefGraph, depth: int, bound_type: BoundType, first: BeliefGraph) -> str:
    """A level by its depth, a starting graph by its type, and any other as uneven."""
    if is_level(view):
        return depth_name(depth)
    if view is first or view.equivalent(first):
        return f"as {bound_type.agent_type.name} began"
    return f"uneven from {depth_name(depth)}"
