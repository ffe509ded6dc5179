"""The policies met in a run, by number, so that whole arrays of players can act at once.

Arrays have a row a seat and a column an episode.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.policies import Numbers, Policy, UserPolicy
from rbr_agents.games.dominance import Actions, Mask
from rbr_agents.population.bound_types import BoundType
from rbr_agents.progress import ProgressLines


class PolicyIndex:
    def __init__(self, bound_types: Sequence[BoundType], seed: int, seats: int) -> None:
        self.policies: list[Policy] = []
        self._bound_types, self._seed = bound_types, seed
        self._numbers: dict[int, int] = {}
        # Most belief policies play evenly over a stretch of one list. For the rest it
        # is empty.
        self._listed: list[int] = [0]
        self._places: dict[bytes, int] = {}
        self._stretches: list[tuple[int, int]] = []
        self._arrays: tuple[Actions, Numbers, Actions] | None = None
        self.uneven = False
        self._first = np.zeros((seats, len(bound_types)), dtype=np.intp)
        for kind, bound_type in enumerate(bound_types):
            for seat in () if bound_type.varies else bound_type.seats:
                self._first[seat, kind] = self.number(bound_type.policy(seat))

    def number(self, policy: Policy) -> int:
        number = self._numbers.setdefault(id(policy), len(self.policies))
        if number == len(self.policies):
            evenly = policy.evenly if isinstance(policy, BeliefPolicy) else None
            even = np.arange(0) if evenly is None else evenly
            if even.tobytes() not in self._places:
                self._places[even.tobytes()] = len(self._listed) if len(even) else 0
                self._listed += even.tolist()
            self.policies.append(policy)
            self._stretches.append((self._places[even.tobytes()], len(even)))
            self._arrays, self.uneven = None, self.uneven or not len(even)
        return number

    def opening(self, types: Actions, variants: Actions | None, watched: bool) -> Actions:
        """The policies in which members of these types and variants meet.

        Unless their beliefs are `watched`, members that play alike may share one.
        """
        seats, kinds = self._first.shape
        slots = types + np.arange(seats)[:, None] * kinds
        numbers = self._first.take(slots)
        if variants is not None:
            variants = variants.copy()
            for kind, own in enumerate(() if watched else self._bound_types):
                places = np.nonzero(types == kind)
                variants[places] = own.lookalikes(variants[places], places[0], self._seed)
            varying = np.array([bound_type.varies for bound_type in self._bound_types])[types]
            keys, back = np.unique((variants * seats * kinds + slots)[varying], return_inverse=True)
            met, tell = [], ProgressLines("members' beliefs")
            for key in keys.tolist():
                (variant, seat), kind = divmod(key // kinds, seats), key % kinds
                met.append(self.number(self._bound_types[kind].policy(seat, variant, self._seed)))
                tell(len(met), len(keys))
            numbers[varying] = np.array(met, dtype=np.intp)[back]
        return numbers

    def choose(self, numbers: Actions, draws: Numbers) -> Actions:
        """Everyone's action, except for users' own agents, which have a state of their own."""
        if self._arrays is None:
            starts, counts = np.array(self._stretches).T
            self._arrays = starts.copy(), counts.astype(np.float64), np.array(self._listed)
        starts, lengths, listed = self._arrays
        sizes = lengths.take(numbers)
        actions: Actions = listed.take(starts.take(numbers) + (draws * sizes).astype(np.intp))
        for policy, cells in self.groups(numbers, sizes == 0) if self.uneven else ():
            if not isinstance(policy, UserPolicy):
                actions.flat[cells] = policy.actions_for(draws.take(cells))
        return actions

    def observe(self, numbers: Actions, actions: Actions) -> tuple[Mask, Actions]:
        """Who is surprised by a round, and everyone's policy after it."""
        surprised, after = np.zeros(numbers.shape, dtype=bool), numbers.copy()
        for policy, cells in self.groups(numbers):
            if not isinstance(policy, BeliefPolicy):
                continue
            episodes = cells % numbers.shape[1]
            depths = policy.allowing_depths(actions, episodes)
            hit = (depths >= 0).any(axis=0)
            surprised.flat[cells] = hit
            if policy.learns and hit.any():
                _, first, back = np.unique(
                    depths[:, hit], axis=1, return_index=True, return_inverse=True
                )
                seen = actions[:, episodes[hit][first]].T.tolist()
                revised = np.array([self.number(policy.after(row)) for row in seen])
                after.flat[cells[hit]] = revised[back.ravel()]
        return surprised, after

    def groups(
        self, numbers: Actions, among: Mask | None = None
    ) -> Iterator[tuple[Policy, Actions]]:
        """Each policy that is present, with its flat places in `numbers`."""
        cells = np.arange(numbers.size) if among is None else np.flatnonzero(among)
        cells = cells[numbers.take(cells).argsort(kind="stable")]
        ordered = numbers.take(cells)
        starts = np.flatnonzero(np.diff(ordered, prepend=-1)).tolist()
        for start, stop in zip(starts, [*starts[1:], len(cells)], strict=False):
            yield self.policies[ordered[start]], cells[start:stop]
