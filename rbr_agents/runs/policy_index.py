"""The policies met in a run, by number, so that whole arrays of players can act at once.

Arrays have a row a seat and a column an episode.
"""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from rbr_agents.agents.action_depths import UNSEEN
from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.histories import Past, Recall
from rbr_agents.agents.policies import Policy
from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.games.dominance import Actions
from rbr_agents.population.bound_types import BoundType
from rbr_agents.progress import ProgressLines


class PolicyIndex:
    def __init__(self, bound_types: Sequence[BoundType], seed: int, seats: int) -> None:
        self.policies: list[Policy] = []
        # Whether some policy does not play evenly over a set of actions.
        self.uneven = False
        # The most rounds that any policy's rule is shown.
        self.history_length = 0
        self._exact = True
        self._bound_types = bound_types
        self._seed = seed
        self._numbers: dict[int, int] = {}
        self._alike: dict[Hashable, int] = {}
        self._even = _EvenPlays()
        self._running = _RunningChances()
        self._sizes: Floats = np.zeros((2, 0))
        # By seat and type, the number of its policy, where all its members have the same.
        self._first = np.zeros((seats, len(bound_types)), dtype=np.intp)
        for type_number, bound_type in enumerate(bound_types):
            if not bound_type.varies:
                for seat in bound_type.seats:
                    self._first[seat, type_number] = self.number(bound_type.policy(seat))

    def number(self, policy: Policy) -> int:
        """The number of a policy, which gets the next one if it is new."""
        number = self._numbers.setdefault(id(policy), len(self.policies))
        if number == len(self.policies):
            self.policies.append(policy)
            self._even.add(policy.evenly)
            self.uneven |= policy.evenly is None
            self._exact &= policy.exact
            self.history_length = max(self.history_length, policy.history_length)
        return number

    def opening(self, types: Indices, variants: Indices | None, watched: bool) -> Indices:
        """The policies in which members of these types and variants meet.

        Unless their beliefs are `watched`, members that play alike may share one.
        """
        seats, type_count = self._first.shape
        slots = types + np.arange(seats)[:, None] * type_count
        numbers = self._first.take(slots)
        if variants is None:
            return numbers
        if not watched:
            variants = self._lookalikes(types, variants)
        varying = np.array([bound_type.varies for bound_type in self._bound_types])[types]
        keys, places = np.unique(
            (variants * seats * type_count + slots)[varying], return_inverse=True
        )
        met = []
        tell = ProgressLines("members' beliefs")
        for key in keys.tolist():
            variant, slot = divmod(key, seats * type_count)
            seat, type_number = divmod(slot, type_count)
            met.append(
                self.number(self._bound_types[type_number].policy(seat, variant, self._seed))
            )
            tell(len(met), len(keys))
        numbers[varying] = np.array(met, dtype=np.intp)[places]
        return numbers

    def choose(self, numbers: Indices, draws: Floats, past: Past | None = None) -> Actions:
        """Everyone's action in a table, except for those with a memory of their own."""
        actions, sizes = self._even.choose(numbers, draws)
        if self.uneven:
            for policy, cells in self.groups(numbers, sizes == 0):
                if policy.has_memory:
                    continue
                if past and policy.history_length:
                    recall = recall_of(past, policy, cells % numbers.shape[1])
                    actions.flat[cells] = policy.actions_after(draws.take(cells), recall)
                else:
                    actions.flat[cells] = policy.actions_for(draws.take(cells))
        return actions

    def running_chances(self, numbers: Indices) -> tuple[Floats, Indices] | None:
        """As `Players.running_chances`. They are known if every policy is exact."""
        if not self._exact:
            return None
        self._running.extend(self.policies)
        return self._running.bounds, self._running.starts.take(numbers)

    def observe(self, numbers: Indices, actions: Actions) -> tuple[Mask, Indices]:
        """Who is surprised by a round, and everyone's policy after it."""
        surprised = np.zeros(numbers.shape, dtype=bool)
        after = numbers.copy()
        for policy, cells in self.groups(numbers):
            episodes = cells % numbers.shape[1]
            impressions = policy.impressions(actions, episodes)
            if impressions is None:
                continue
            surprised.flat[cells] = impressions.surprised
            moved = impressions.moved
            if not moved.any():
                continue
            # One episode for each lesson shows what the policy becomes.
            lessons = impressions.lessons[:, moved]
            _, first, places = np.unique(lessons, axis=1, return_index=True, return_inverse=True)
            examples = actions[:, episodes[moved][first]].T.tolist()
            revised = np.array([self.number(policy.after(seen)) for seen in examples])
            after.flat[cells[moved]] = revised[places.ravel()]
        return surprised, after

    def revised(self, first: Policy, type_number: int, depths: Indices) -> Indices:
        """The policies that stand for `first`, by number, under each column of partners' depths.

        Each plays as `first` then would, but may hold another graph of the same size and depth.
        """
        believer = first.believer
        assert isinstance(believer, BeliefPolicy)
        self.number(first)  # The index keeps it alive, so that its `id` stays its own.
        # A guard's play depends on its player too, who may differ from seat to seat.
        may_share = first is believer
        distinct, places = distinct_columns(depths)
        numbers = []
        for column in map(tuple, distinct.T.tolist()):
            key: Hashable = id(first), column
            if may_share and min(column, default=UNSEEN) != UNSEEN:
                key = type_number, believer.likeness(column)
            if key not in self._alike:
                self._alike[key] = self.number(first.around(believer.doubting(column)))
            numbers.append(self._alike[key])
        return np.array(numbers, dtype=np.intp).take(places)

    def sizes(self) -> Floats:
        """Two rows, with a column a policy: how many options it has left, and how many nodes."""
        new = self.policies[self._sizes.shape[1] :]
        if new:
            left = [len(policy.form.listed(policy.options)) for policy in new]
            self._sizes = np.hstack(
                [self._sizes, [left, [policy.nodes_if_quick for policy in new]]]
            )
        return self._sizes

    def groups(
        self, numbers: Indices, among: Mask | None = None
    ) -> Iterator[tuple[Policy, Indices]]:
        """Each policy that is present, with its flat places in `numbers`."""
        cells = np.arange(numbers.size) if among is None else np.flatnonzero(among)
        cells = cells[numbers.take(cells).argsort(kind="stable")]
        ordered = numbers.take(cells)
        starts = np.flatnonzero(np.diff(ordered, prepend=-1)).tolist()
        for start, stop in zip(starts, [*starts[1:], len(cells)], strict=False):
            yield self.policies[ordered[start]], cells[start:stop]

    def _lookalikes(self, types: Indices, variants: Indices) -> Indices:
        fewer = variants.copy()
        for type_number, bound_type in enumerate(self._bound_types):
            seats, episodes = np.nonzero(types == type_number)
            members = variants[seats, episodes]
            fewer[seats, episodes] = bound_type.lookalikes(members, seats, self._seed)
        return fewer


def distinct_columns(table: Indices) -> tuple[Indices, Indices]:
    """Each column once, in order, and the place of each among those. NumPy's way is far slower."""
    order = np.lexsort(table[::-1]) if len(table) else np.arange(table.shape[1])
    ordered = table[:, order]
    is_new = np.append(True, (ordered[:, 1:] != ordered[:, :-1]).any(axis=0))
    places = np.empty_like(order)
    places[order] = np.cumsum(is_new) - 1
    return ordered[:, is_new], places


def recall_of(past: Past, policy: Policy, episodes: Indices) -> Recall:
    """What those remember who hold a policy in these episodes."""
    return lambda players: past(policy.seat, episodes[players], policy.history_length)


class _EvenPlays:
    """Most belief policies play evenly over a stretch of one list. For the rest it is empty."""

    def __init__(self) -> None:
        self._listed: list[int] = [0]
        self._starts: dict[bytes, int] = {b"": 0}
        self._stretches: list[tuple[int, int]] = []
        self._arrays: tuple[Indices, Floats, Actions] | None = None

    def add(self, evenly: Actions | None) -> None:
        """Take in the next policy."""
        actions = np.arange(0) if evenly is None else evenly
        key = actions.tobytes()
        if key not in self._starts:
            self._starts[key] = len(self._listed)
            self._listed += actions.tolist()
        self._stretches.append((self._starts[key], len(actions)))
        self._arrays = None

    def choose(self, numbers: Indices, draws: Floats) -> tuple[Actions, Floats]:
        """Each one's action, and the length of its stretch."""
        if self._arrays is None:
            starts, counts = np.array(self._stretches).T
            self._arrays = starts.copy(), counts.astype(np.float64), np.array(self._listed)
        starts, lengths, listed = self._arrays
        sizes = lengths.take(numbers)
        return listed.take(starts.take(numbers) + (draws * sizes).astype(np.intp)), sizes


class _RunningChances:
    """The bounds of all policies in one array, each distinct one once, and where each begins."""

    def __init__(self) -> None:
        self.bounds: Floats = np.zeros(0)
        self.starts: Indices = np.zeros(0, dtype=np.intp)
        self._places: dict[int, int] = {}

    def extend(self, policies: Sequence[Policy]) -> None:
        """Take in those of the policies that are new."""
        new = policies[len(self.starts) :]
        if not new:
            return
        parts = [self.bounds]
        size = len(self.bounds)
        for policy in new:
            if id(policy.probabilities) not in self._places:
                self._places[id(policy.probabilities)] = size
                parts.append(policy.bounds)
                size += len(policy.bounds)
        self.bounds = np.concatenate(parts)
        starts = [self._places[id(policy.probabilities)] for policy in new]
        self.starts = np.append(self.starts, starts)
