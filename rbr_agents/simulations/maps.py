"""Which individuals a map shows, and how they are joined."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.population.networks import Contacts

LONGEST_SIDE = 150
MOST_NODES = 400
MOST_NAMED = 40


class MapLayout(NamedTuple):
    """A square with so many cells a `side`, or else with 0 there a network of these `edges`.

    `labels` has the names of the individuals of a small network.
    """

    side: int
    edges: list[list[int]]
    note: str
    labels: Sequence[str] = ()


def layout_of(size: int, contacts: Contacts | None) -> tuple[Indices, MapLayout]:
    """The individuals on the map, and their layout."""
    if contacts is None:
        side = min(math.isqrt(size), LONGEST_SIDE)
        note = f"{side * side:,} of {size:,} individuals; a place means nothing, as all can meet"
        return np.arange(side * side), MapLayout(side, [], note)
    if contacts.side:
        side = min(contacts.side, LONGEST_SIDE)
        rows, columns = np.indices((side, side))
        note = "" if side == contacts.side else f"a corner of {side} x {side} of the lattice"
        return (rows * contacts.side + columns).ravel(), MapLayout(side, [], note)
    shown = _around_the_first(contacts)
    edges = contacts.edges[np.isin(contacts.edges, shown).all(axis=1)]
    note = "" if len(shown) == size else f"{len(shown):,} nearby individuals of {size:,}"
    labels = contacts.names if contacts.names and size <= MOST_NAMED else ()
    return shown, MapLayout(0, shown.searchsorted(edges).tolist(), note, labels)


def _around_the_first(contacts: Contacts) -> Indices:
    """Everyone, or if they are too many those who are nearest to the first individual."""
    if contacts.size <= MOST_NODES:
        return np.arange(contacts.size)
    reached: Any = np.zeros(contacts.size, dtype=bool)
    reached[0] = True
    while (room := MOST_NODES - np.count_nonzero(reached)) > 0:
        ends = np.unique(contacts.edges[reached[contacts.edges].any(axis=1)])
        new = ends[~reached[ends]]
        if not len(new):  # The first one's part of the network is used up.
            new = np.flatnonzero(~reached)[:1]
        reached[new[:room]] = True
    return np.flatnonzero(reached)
