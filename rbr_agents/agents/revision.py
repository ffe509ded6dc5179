"""How beliefs change with what an agent sees. Agents, runs and simulations all ask here.

An agent that revises keeps a record about each partner, from which it reads a depth. A node that is
truncated to depth d plays what it kept after round d, so the depth cuts some rounds short:

- Under `truncate`, they are the rounds of the agent's first belief about the partner. An action
  that surprises it lowers the depth to the deepest that allows the action.
- Under `adapt`, they are the rounds of common belief. The depth is the least of the partner's last
  few actions.

A `Revision` holds no state. It says how whole arrays of records move on, and one agent is just the
smallest case. An array of records has a first axis of `rows`, and holds depths on a `DepthScale`.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, Self, TypeVar, final

import numpy as np

from rbr_agents.agents.action_depths import DepthScale, Marks
from rbr_agents.arguments import flag, whole_number
from rbr_agents.beliefs.depths import Depths, taking_for
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.choice_rules.named import MAX_MEMORY
from rbr_agents.errors import RBRError, at, refuse_unknown, unknown
from rbr_agents.formats.calls import parse_call
from rbr_agents.forms.form import Seen

MAX_BYTES = 2**31


class Believer(Protocol):
    """As much of a `BeliefPolicy` as a revision needs. `records` has a column a partner."""

    seat: int

    @property
    def beliefs(self) -> BeliefGraph: ...

    @property
    def partners(self) -> Sequence[int]: ...

    @property
    def records(self) -> Marks: ...

    def lessons(self, seen: Seen) -> tuple[int, ...]: ...

    def taught(self, lessons: tuple[int, ...]) -> Self: ...

    def minded(self, records: Marks) -> Self: ...


B = TypeVar("B", bound=Believer)


class Revision:
    """The revision `none`, and the interface of all others.

    Attributes:
        learns: Whether it changes any beliefs.
        rows: How many numbers a record has.
        from_common: Whether a depth cuts short the rounds of common belief, and every action
            teaches its own depth. Otherwise it cuts short those of the first belief, and only a
            surprise teaches, namely the deepest truncation that allows it.
        keeps_irrational: Whether an agent that begins without a real node stays so.
        records_name: What checkpoints call its records.
    """

    learns = False
    rows = 1
    from_common = False
    keeps_irrational = True
    records_name = "truncated"

    def advanced(self, records: Marks, lessons: Marks) -> Marks:
        """What records become if each is taught a depth. By default they keep the least."""
        return np.minimum(records, lessons)

    def depths(self, records: Marks) -> Marks:
        """What records say. They may be those of the same revision with more rows."""
        return np.asarray(records[-self.rows])

    def revised(self, first: Believer, doubts: Depths) -> BeliefGraph:
        """The graph that the first beliefs become, once some partners have these depths."""
        return first.beliefs

    @final
    def blank(self, shape: tuple[int, ...], scale: DepthScale) -> Marks:
        """Records of nothing."""
        size = self.rows * int(np.prod(shape)) * np.dtype(scale.dtype).itemsize
        if size > MAX_BYTES:
            raise RBRError(
                f"what the players remember would take {size / 2**30:.1f} GiB, and the limit is "
                f"{MAX_BYTES // 2**30}; take fewer of them, or a shorter memory"
            )
        return np.full((self.rows, *shape), scale.nothing, dtype=scale.dtype)

    @final
    def note(self, records: Marks, lessons: Marks) -> None:
        """Move records on in place. One that is taught nothing stays, so it never runs empty."""
        is_taught = lessons != np.iinfo(records.dtype).max
        np.copyto(records, self.advanced(records, lessons), where=is_taught)

    @final
    def after(self, policy: B, seen: Seen) -> B:
        """The policy that follows `policy` after a round."""
        return policy.taught(policy.lessons(seen))

    @final
    def moved(self, policy: Believer, first: B, places: Sequence[int]) -> B:
        """`policy` in another seat, whose first is `first`. Seat s has become `places[s]`."""
        columns = {places[other]: column for column, other in enumerate(policy.partners)}
        records = first.records.copy()
        for column, other in enumerate(first.partners):
            if other in columns:
                records[:, column] = policy.records[:, columns[other]]
        return first.minded(records)


class _Learning(Revision):
    """A revision that changes beliefs."""

    learns = True


class Truncation(_Learning):
    """Truncating twice is truncating once, so the least depth is all that it remembers."""

    def revised(self, first: Believer, doubts: Depths) -> BeliefGraph:
        return first.beliefs.doubting(first.seat, dict(doubts))


class Adaptation(_Learning):
    """Row i of a record has the least depth of the partner's last `rows - i` actions."""

    from_common = True
    records_name = "ladder"

    def __init__(self, memory: int = 3, keep_irrational: bool = False) -> None:
        self.rows = whole_number(memory, "memory", 1, MAX_MEMORY)
        self.keeps_irrational = flag(keep_irrational, "keep_irrational")

    def advanced(self, records: Marks, lessons: Marks) -> Marks:
        return np.concatenate([np.minimum(records[1:], lessons), lessons[None]])

    def revised(self, first: Believer, doubts: Depths) -> BeliefGraph:
        return taking_for(first.beliefs, first.seat, doubts)


REVISIONS: Mapping[str, Callable[..., Revision]] = {
    "none": Revision,
    "truncate": Truncation,
    "adapt": Adaptation,
}


def revision_for(given: Any) -> Revision:
    """The revision that a text such as `adapt(memory=3)` names."""
    name = given.partition("(")[0].strip() if isinstance(given, str) else ""
    if name not in REVISIONS:
        raise unknown("revision", given, REVISIONS)
    if name == given:
        return REVISIONS[name]()
    with at(given):
        _, parameters = parse_call(given)
        known = list(inspect.signature(REVISIONS[name]).parameters)
        refuse_unknown("parameter", sorted(parameters), known)
        return REVISIONS[name](**parameters)


def surprises(held: Marks, at_first: Marks, revised: Marks) -> Marks:
    """For each action that was seen, the deepest truncation that allows it, if it is a surprise.

    Args:
        held: What the record about the partner says.
        at_first: How many rounds the action survives under the first belief about the partner.
        revised: How many it survives of the rounds that the record cuts short.
    """
    nothing = np.iinfo(held.dtype).max
    return np.where(held == nothing, at_first, np.where(revised < held, revised, nothing))


def turning_rational(fact: str) -> str:
    """The note that `adapt` does not leave an irrational agent so."""
    return (
        f"{fact}, but an agent that adapts is rational once it has seen a move; "
        "adapt(keep_irrational=true) prevents that"
    )
