"""What all individuals remember: the revisions of `agents/revision.py`, for whole arrays.

A record belongs to an individual, or with `recognise` to its link to one neighbour. Everyone keeps
every kind of record, whatever its type, so that its memory outlasts a change of type.

A record is read as a small number, its code. That is 0 if nothing has been seen, 1 for common
belief, and d + 2 for depth d.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.action_depths import UNSEEN, action_depths
from rbr_agents.agents.revision import Adaptation, Truncation, revision_for
from rbr_agents.array_types import Indices
from rbr_agents.beliefs.depths import COMMON
from rbr_agents.errors import RBRError
from rbr_agents.population.bound_types import BoundType

# Depths are stored in as few bytes as the game allows.
Depths = NDArray[np.signedinteger[Any]]

MAX_BYTES = 2**31


def depth_in(code: int) -> int:
    """The depth that a code above 0 stands for."""
    return COMMON if code == 1 else code - 2


class Ladder(NamedTuple):
    """How one family of types judges actions, and what everyone has seen by that measure.

    Attributes:
        depths: By observer's seat and other seat, the depth of each option.
        records: Row i has, for each record, the least depth in its last `len(records) - i` steps.
        seen: For each record, the least depth of the step that is under way.
    """

    depths: Sequence[Sequence[Depths]]
    records: Depths
    seen: Depths


class Memories:
    """There are `count` records, for each family of adapting types and for those that truncate."""

    def __init__(self, bound_types: Sequence[BoundType], count: int) -> None:
        self.dtype = _depth_type(bound_types[0].game.option_counts)
        # As stored, these two lie above every finite depth.
        self.nothing = int(np.iinfo(self.dtype).max)
        self._common = self.nothing - 1
        revisions = [revision_for(bound_type.agent_type.revision) for bound_type in bound_types]
        self._spans = {
            kind: revision.memory
            for kind, revision in enumerate(revisions)
            if isinstance(revision, Adaptation)
        }
        self._truncating = [
            kind for kind, revision in enumerate(revisions) if isinstance(revision, Truncation)
        ]
        self.truncates = np.isin(np.arange(len(bound_types)), self._truncating)
        families: dict[object, list[int]] = {}
        for kind in self._spans:
            families.setdefault(_family_of(bound_types[kind]), []).append(kind)
        self._check_size(count, list(families.values()))
        self._ladder_of: dict[int, Ladder] = {}
        self.ladders = []
        for kinds in families.values():
            span = max(self._spans[kind] for kind in kinds)
            records = np.full((span, count), self.nothing, dtype=self.dtype)
            depths = self._depths(bound_types[kinds[0]])
            self.ladders.append(Ladder(depths, records, records[0].copy()))
            self._ladder_of |= dict.fromkeys(kinds, self.ladders[-1])
        # The depth to which each record has been truncated, before this step and with it.
        self.truncated = np.full(count if self._truncating else 0, self.nothing, dtype=self.dtype)
        self.truncating = self.truncated.copy()

    def codes(self, types: Indices, records: Indices | slice) -> Indices:
        """What some records say to owners of these types."""
        stored = np.full(types.shape, self.nothing, dtype=self.dtype)
        for kind, span in self._spans.items():
            stored = np.where(types == kind, self._ladder_of[kind].records[-span][records], stored)
        for kind in self._truncating:
            stored = np.where(types == kind, self.truncated[records], stored)
        return np.where(stored < self._common, stored + np.intp(2), self.nothing - stored)

    def revise(self) -> None:
        """End a step. A record moves on only if something was seen, so it never runs empty."""
        for _, records, seen in self.ladders:
            latest = np.vstack([np.minimum(records[1:], seen), seen])
            np.copyto(records, latest, where=seen != self.nothing)
            seen.fill(self.nothing)
        self.truncated[:] = self.truncating

    def arrays(self) -> dict[str, Depths]:
        """All that lasts from step to step. Writing into them restores an earlier state."""
        arrays = {f"ladder {place}": ladder.records for place, ladder in enumerate(self.ladders)}
        return arrays | {"truncated": self.truncated, "truncating": self.truncating}

    def _depths(self, bound_type: BoundType) -> list[list[Depths]]:
        stored: dict[int, Depths] = {}
        by_observer = []
        for seat in range(len(bound_type.game.agents)):
            tables = action_depths(bound_type.policy(seat).solved, bound_type.dominance)
            for table in tables:
                if id(table) not in stored:
                    small = np.where(table == UNSEEN, self.nothing, np.minimum(table, self._common))
                    stored[id(table)] = small.astype(self.dtype)
            by_observer.append([stored[id(table)] for table in tables])
        return by_observer

    def _check_size(self, count: int, families: list[list[int]]) -> None:
        rows = sum(max(self._spans[kind] for kind in kinds) for kinds in families)
        size = count * rows * np.dtype(self.dtype).itemsize
        if size > MAX_BYTES:
            raise RBRError(
                f"the individuals' memories would take {size / 2**30:.1f} GiB, and the limit is "
                f"{MAX_BYTES // 2**30}; take fewer individuals, or a shorter memory"
            )


def _depth_type(option_counts: Sequence[int]) -> type[np.signedinteger[Any]]:
    """Each round drops an option, so no finite depth reaches their number."""
    return np.int16 if sum(option_counts) < 2**15 - 4 else np.int32


def _family_of(bound_type: BoundType) -> object:
    """Types that solve the same game with the same dominance give each action the same depth."""
    return bound_type.agent_type.name if bound_type.own_games else None, bound_type.dominance
