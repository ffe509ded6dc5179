"""Reading a pandas series or frame by its labels.

Pandas sorts labels or puts the commonest first, so their order says nothing. Only where the labels
name none of what is expected, or merely count the rows, does position decide.
"""

from collections.abc import Sequence
from typing import Any

from rbr_agents.errors import listed, warn


def as_dict(given: Any, names: Sequence[str]) -> Any:
    """A series as a dict, if its labels include any of `names`. Anything else is unchanged."""
    if len(getattr(given, "axes", ())) != 1:
        return given
    labels = _labels(given.axes[0])
    if set(labels).isdisjoint(names):
        return given
    if len(set(labels)) < len(labels):  # A dict would hide the repeats.
        labels = [f"{label} (number {place})" for place, label in enumerate(labels, start=1)]
    return dict(zip(labels, given.tolist(), strict=True))


def axis_labels(given: Any) -> list[list[str]]:
    """The labels along each axis of a series or a frame. Anything else has no axes."""
    return list(map(_labels, getattr(given, "axes", ())))


def in_order(given: Any, wanted: Sequence[Sequence[str]]) -> Any:
    """A series or a frame with each axis in the order of its `wanted` labels, if it has those."""
    for axis, (labels, order) in enumerate(zip(axis_labels(given), wanted, strict=False)):
        places = {label: place for place, label in enumerate(labels)}
        if len(places) == len(labels) == len(order) and places.keys() == set(order):
            given = given.take([places[label] for label in order], axis=axis)
        elif any(places.get(label, place) != place for place, label in enumerate(order)):
            warn(f"the labels {listed(labels)} were read by position, as {listed(order)}")
    return given


def _labels(axis: Any) -> list[str]:
    if type(axis).__name__ == "RangeIndex" and axis.equals(type(axis)(len(axis))):
        return []
    return list(map(str, axis))
