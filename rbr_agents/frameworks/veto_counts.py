"""Counting vetoes in a loop that does not know which of its players are guarded."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class VetoCount(NamedTuple):
    """How many of some choices were replaced. A policy with known chances counts by those."""

    replaced: float = 0.0
    choices: int = 0

    def plus(self, other: "VetoCount") -> "VetoCount":
        return VetoCount(self.replaced + other.replaced, self.choices + other.choices)

    @property
    def share(self) -> float | None:
        return self.replaced / self.choices if self.choices else None


_COUNTS: ContextVar[dict[int, VetoCount] | None] = ContextVar("veto_counts", default=None)


@contextmanager
def counting_vetoes() -> Iterator[dict[int, VetoCount]]:
    """By seat, the count of the guards that choose inside, but not within a further count."""
    counts: dict[int, VetoCount] = {}
    earlier = _COUNTS.set(counts)
    try:
        yield counts
    finally:
        _COUNTS.reset(earlier)


def note_choice(seat: int, chance_of_veto: float) -> None:
    """A guard has chosen."""
    counts = _COUNTS.get()
    if counts is not None:
        counts[seat] = counts.get(seat, VetoCount()).plus(VetoCount(float(chance_of_veto), 1))
