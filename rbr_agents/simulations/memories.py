"""The records that all individuals keep about their partners, as `agents/revision.py` moves them.

A record belongs to an individual, or to its link to one neighbour. Everyone keeps every kind of
record, whatever its type, so that its memory outlasts a change of type.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.action_depths import DepthScale, Marks
from rbr_agents.agents.revision import Revision, revision_for
from rbr_agents.array_types import Indices, Mask
from rbr_agents.errors import RBRError
from rbr_agents.population.bound_types import BoundType

# So many numbers of the records stay in the processor's cache.
NOTED_AT_ONCE = 2**18


class Ledger(NamedTuple):
    """Everyone's records for the types that revise alike, but for the length of their memory.

    Attributes:
        revision: The one with the longest memory.
        judge: The number of one of those types. All of them give an action the same depth.
        readers: By type, whether it is one of them.
        records: By row and record.
        lessons: For each record, the least depth of the step that is under way.
    """

    revision: Revision
    judge: int
    readers: Mask
    records: Marks
    lessons: Marks


class Memories:
    """There are `count` records in each ledger."""

    def __init__(self, bound_types: Sequence[BoundType], count: int, scale: DepthScale) -> None:
        self.scale = scale
        self.revisions = [revision_for(bound.agent_type.revision) for bound in bound_types]
        families: dict[object, list[int]] = {}
        for number, revision in enumerate(self.revisions):
            if revision.learns:
                families.setdefault(_family_of(bound_types[number], revision), []).append(number)
        self.ledgers = []
        for numbers in families.values():
            longest = max((self.revisions[number] for number in numbers), key=lambda r: r.rows)
            readers = np.isin(np.arange(len(bound_types)), numbers)
            records = longest.blank((count,), scale)
            self.ledgers.append(Ledger(longest, numbers[0], readers, records, records[0].copy()))

    def held(self, types: Indices, records: Indices | slice) -> Marks:
        """What some records say to owners of these types."""
        marks = np.full(types.shape, self.scale.nothing, dtype=self.scale.dtype)
        for ledger in self.ledgers:
            for number in np.flatnonzero(ledger.readers).tolist():
                said = self.revisions[number].depths(ledger.records)[records]
                marks = np.where(types == number, said, marks)
        return marks

    def revise(self) -> None:
        """End a step."""
        for ledger in self.ledgers:
            stride = max(1, NOTED_AT_ONCE // len(ledger.records))
            for start in range(0, len(ledger.lessons), stride):
                some = slice(start, start + stride)
                ledger.revision.note(ledger.records[:, some], ledger.lessons[some])
            ledger.lessons.fill(self.scale.nothing)

    def arrays(self) -> dict[str, Marks]:
        """All that lasts from step to step, under the names that checkpoints use."""
        arrays: dict[str, Marks] = {}
        for ledger in self.ledgers:
            stem = ledger.revision.records_name
            earlier = sum(name.startswith(f"{stem} ") for name in arrays)
            arrays[f"{stem} {earlier}"] = ledger.records
        return arrays

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        """Take over what `arrays` gave. In format 1, the records of `truncate` had no number."""
        for name, records in self.arrays().items():
            stored = state.get(name, state.get(name.removesuffix(" 0")))
            if stored is None:
                raise RBRError("the checkpoint lacks what the individuals remember; start anew")
            records[:] = stored


def _family_of(bound_type: BoundType, revision: Revision) -> object:
    """Types that solve the same game with the same dominance give each action the same depth."""
    if not revision.from_common:
        return type(revision)
    own_game = bound_type.agent_type.name if bound_type.own_games else None
    return type(revision), own_game, bound_type.dominance
