"""How beliefs change with what an agent sees. Agents, bots, runs and environments all ask here.

A revision is an agent's state of mind between rounds, and never changes. After a round it gives
the next policy, which holds the next revision.

Under `truncate`, an action that the beliefs rule out lowers the belief about that opponent to the
deepest truncation that allows it. A node truncated to depth d plays what it kept after round d, so
that depth is read off the rounds.

Under `adapt`, each opponent is taken for the least depth of its last few actions.
"""

import copy
import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, Self, TypeVar

import numpy as np

from rbr_agents.agents.action_depths import UNSEEN
from rbr_agents.agents.policies import Impressions
from rbr_agents.arguments import whole_number
from rbr_agents.array_types import Indices, Mask
from rbr_agents.beliefs.depths import Depths, taking_for
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import at, refuse_unknown, unknown
from rbr_agents.formats.calls import parse_call
from rbr_agents.forms.form import Seen
from rbr_agents.games.dominance import Actions

MAX_MEMORY = 1000
# The policies that come from one first policy are kept for reuse, up to this many.
MOST_KEPT = 50_000

# For each of the last rounds, oldest first, the least depth that has been seen since it began.
Record = tuple[int, ...]


class Believer(Protocol):
    """As much of a `BeliefPolicy` as a revision needs."""

    seat: int

    @property
    def beliefs(self) -> BeliefGraph: ...

    @property
    def action_depths(self) -> Sequence[Indices]: ...

    def allowing_depths(self, seen: Seen) -> dict[int, int]: ...

    def holding(self, graph: BeliefGraph, revision: "Revision") -> Self: ...

    def minded(self, revision: "Revision") -> Self: ...


B = TypeVar("B", bound=Believer)


class Revision:
    """The revision `none`, and the interface of all others."""

    learns = False
    # The opponents about whom the first beliefs have been changed, each with its depth.
    doubts: Depths = ()

    def after(self, policy: B, seen: Seen) -> B:
        """The policy that follows `policy` after a round."""
        return policy

    def revised(self, first: Believer, doubts: Depths) -> BeliefGraph:
        """What the first beliefs become under some doubts."""
        return first.beliefs

    def moved(self, first: B, places: Sequence[int]) -> B:
        """The policy in another seat, whose first is `first`. Seat s has become `places[s]`."""
        return first

    def impressions(
        self,
        policy: Believer,
        actions: Actions,
        episodes: Indices,
        surprised: Mask,
        depths: Indices,
    ) -> Impressions:
        """`Policy.impressions`. `depths` has `allowing_depths` by row, with -1 for no surprise."""
        return Impressions(surprised, surprised & np.bool_(self.learns), depths)


class _Learning(Revision):
    """Every later graph is worked out from the first, and policies are made only once."""

    learns = True

    def __init__(self) -> None:
        # All that come from one first policy share these. That policy is under the empty key.
        self._by_doubts: dict[Depths, Any] = {}

    def _with_doubts(self, policy: B, doubts: Depths) -> B:
        """The policy that holds the first beliefs under these doubts."""
        first = self._by_doubts.setdefault((), policy)
        if doubts not in self._by_doubts:
            if len(self._by_doubts) > MOST_KEPT:
                self._by_doubts.clear()
                self._by_doubts[()] = first
            revision = copy.copy(self)
            revision.doubts = doubts
            self._by_doubts[doubts] = first.holding(self.revised(first, doubts), revision)
        revised: B = self._by_doubts[doubts]
        return revised


class Truncation(_Learning):
    """Truncating twice is truncating once, so the doubts are all that it needs to remember."""

    def after(self, policy: B, seen: Seen) -> B:
        lowered = policy.allowing_depths(seen)
        if not lowered:
            return policy
        return self._with_doubts(policy, tuple(sorted((dict(self.doubts) | lowered).items())))

    def revised(self, first: Believer, doubts: Depths) -> BeliefGraph:
        return first.beliefs.doubting(first.seat, dict(doubts))

    def moved(self, first: Any, places: Sequence[int]) -> Any:
        doubts = sorted((places[other], depth) for other, depth in self.doubts)
        return first.revision._with_doubts(first, tuple(doubts))


class Adaptation(_Learning):
    """It has a record for each opponent that it has seen move."""

    def __init__(self, memory: int = 3) -> None:
        super().__init__()
        self.memory = whole_number(memory, "memory", 1, MAX_MEMORY)
        self._records: Mapping[int, Record] = {}
        self._by_records: dict[tuple[tuple[int, Record], ...], Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        """The policies that other agents have passed through are many, and quick to make again."""
        return vars(self) | {"_by_records": {}}

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def after(self, policy: B, seen: Seen) -> B:
        records = dict(self._records)
        for other, depths in enumerate(policy.action_depths):
            if other == policy.seat:
                continue
            # Where only a part of a strategy showed, the deepest that fits it counts.
            depth = int(depths[seen[other]].max())
            if depth != UNSEEN:
                earlier = records.get(other, (depth,) * self.memory)[1:]
                records[other] = (*(min(least, depth) for least in earlier), depth)
        return self._with_records(policy, records)

    def revised(self, first: Believer, doubts: Depths) -> BeliefGraph:
        return taking_for(first.beliefs, first.seat, doubts)

    def moved(self, first: Any, places: Sequence[int]) -> Any:
        records = {places[other]: record for other, record in self._records.items()}
        return first.revision._with_records(first, records)

    def impressions(
        self,
        policy: Believer,
        actions: Actions,
        episodes: Indices,
        surprised: Mask,
        depths: Indices,
    ) -> Impressions:
        tables = enumerate(policy.action_depths)
        seen = [table[actions[other, episodes]] for other, table in tables if other != policy.seat]
        lessons = np.array(seen, dtype=np.intp).reshape(-1, len(episodes))
        return Impressions(surprised, np.asarray((lessons != UNSEEN).any(axis=0)), lessons)

    def _with_records(self, policy: B, records: Mapping[int, Record]) -> B:
        if not records:
            return policy
        key = tuple(sorted(records.items()))
        if key not in self._by_records:
            if len(self._by_records) > MOST_KEPT:
                self._by_records.clear()
            revision = copy.copy(self)
            revision._records = records
            revision.doubts = tuple((other, record[0]) for other, record in key)
            self._by_records[key] = self._with_doubts(policy, revision.doubts).minded(revision)
        revised: B = self._by_records[key]
        return revised


REVISIONS: Mapping[str, Callable[..., Revision]] = {
    "none": Revision,
    "truncate": Truncation,
    "adapt": Adaptation,
}


def revision_for(given: str | Revision) -> Revision:
    """The revision that a text such as `adapt(memory=3)` names, before the first round."""
    if isinstance(given, Revision):
        return given
    name = given.partition("(")[0].strip() if isinstance(given, str) else None
    if name not in REVISIONS:
        raise unknown("revision", given, REVISIONS)
    if name == given:
        return REVISIONS[name]()
    with at(given):
        _, parameters = parse_call(given)
        known = list(inspect.signature(REVISIONS[name]).parameters)
        refuse_unknown("parameter", sorted(parameters), known)
        return REVISIONS[name](**parameters)
