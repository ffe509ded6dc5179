"""How beliefs change with what an agent sees. Agents, bots, runs and environments all ask here.

A revision is an agent's state of mind between rounds, and never changes. After a round it gives
the next policy, which holds the next revision.

Under `truncate`, an action that the beliefs rule out lowers the belief about that opponent to the
deepest truncation that allows it. A node truncated to depth d plays what it kept after round d, so
that depth is read off the rounds.
"""

from collections.abc import Callable, Mapping
from typing import Protocol, Self, TypeVar

import numpy as np

from rbr_agents.agents.policies import Impressions
from rbr_agents.array_types import Indices, Mask
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import unknown
from rbr_agents.forms.form import Seen
from rbr_agents.games.dominance import Actions

# Opponents' seats, in order, each with the depth to which the belief about it has been changed.
Doubts = tuple[tuple[int, int], ...]


class Believer(Protocol):
    """As much of a `BeliefPolicy` as a revision needs."""

    seat: int

    @property
    def beliefs(self) -> BeliefGraph: ...

    def allowing_depths(self, seen: Seen) -> dict[int, int]: ...

    def holding(self, graph: BeliefGraph, revision: "Revision") -> Self: ...


B = TypeVar("B", bound=Believer)


class Revision:
    """The revision `none`, and the interface of all others."""

    learns = False
    doubts: Doubts = ()

    def after(self, policy: B, seen: Seen) -> B:
        """The policy that follows `policy` after a round."""
        return policy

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


class Truncation(Revision):
    """Truncating twice is truncating once, so every revision is one of the first beliefs."""

    learns = True

    def __init__(self, doubts: Doubts = (), known: "dict[Doubts, Believer] | None" = None) -> None:
        self.doubts = doubts
        # The policies that have come from the same first one, which is under the empty key.
        self._known = {} if known is None else known

    def after(self, policy: B, seen: Seen) -> B:
        lowered = policy.allowing_depths(seen)
        if not lowered:
            return policy
        first = self._known.setdefault((), policy)
        doubts = tuple(sorted((dict(self.doubts) | lowered).items()))
        if doubts not in self._known:
            graph = first.beliefs.doubting(policy.seat, dict(doubts))
            self._known[doubts] = first.holding(graph, Truncation(doubts, self._known))
        return self._known[doubts]  # type: ignore[return-value]


REVISIONS: Mapping[str, Callable[[], Revision]] = {"none": Revision, "truncate": Truncation}


def revision_for(given: str | Revision) -> Revision:
    """The revision that a name stands for, as it is before the first round."""
    if isinstance(given, Revision):
        return given
    if not isinstance(given, str) or given not in REVISIONS:
        raise unknown("revision", given, REVISIONS)
    return REVISIONS[given]()
