"""Which individuals a map shows, and how they are joined."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.networks.network import NumberNames, distinct_edges, lower_first
from rbr_agents.pictures.places import nearest_to
from rbr_agents.population.people import names_of
from rbr_agents.population.scenario import Scenario
from rbr_agents.simulations.neighbourhood import Neighbourhood

LONGEST_SIDE = 150
MOST_NODES = 400
MOST_NAMED = 40
# Trust is not kept for a map with more links, which is a lattice's with 8 neighbours at most.
MOST_LINKS = 8 * LONGEST_SIDE**2


class MapLayout(NamedTuple):
    """A square with so many cells a `side`, or else with 0 there a network of these `edges`.

    Attributes:
        labels: The names to write on the map of a small network.
        individuals: The name of each individual on the map.
        links: A row for each link whose trust is kept: the places of its owner and the neighbour.
        actions: The labels by which it is coloured.
    """

    side: int
    edges: list[list[int]]
    note: str
    labels: Sequence[str]
    individuals: Sequence[str]
    links: Indices
    actions: Sequence[str]

    def to_dict(self) -> dict[str, Any]:
        """As much as a report shows."""
        shown = {"side": self.side, "edges": self.edges, "note": self.note, "labels": self.labels}
        return shown | {"action names": self.actions}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], size: int) -> "MapLayout":
        labels = data.get("labels", ())
        individuals = labels or NumberNames(range(size))
        no_links = np.zeros((0, 2), dtype=np.intp)
        actions = data.get("action names", ())
        return cls(
            data["side"], data["edges"], data["note"], labels, individuals, no_links, actions
        )


class Mapped(NamedTuple):
    """The numbers of the individuals and of the links on a map, in order, and their layout."""

    people: Indices
    links: Indices
    layout: MapLayout


def mapped(scenario: Scenario, neighbourhood: Neighbourhood, actions: Sequence[str]) -> Mapped:
    people, side, note = _shown(scenario, neighbourhood.size)
    links, ends = neighbourhood.links_among(people)
    edges = [] if side or not len(ends) else distinct_edges(lower_first(ends)).tolist()
    if len(links) > MOST_LINKS:
        links, ends = links[:0], ends[:0]
    names = names_of(scenario)
    individuals = [names[person] if names else str(person) for person in people.tolist()]
    labels = individuals if names and neighbourhood.size <= MOST_NAMED else ()
    return Mapped(people, links, MapLayout(side, edges, note, labels, individuals, ends, actions))


def _shown(scenario: Scenario, size: int) -> tuple[Indices, int, str]:
    """The individuals on the map, the side of their square or 0, and what is left out."""
    contacts = scenario.contacts
    if contacts is None:
        side = min(math.isqrt(size), LONGEST_SIDE)
        note = f"{side * side:,} of {size:,} individuals; a place means nothing, as all can meet"
        return np.arange(side * side), side, note
    if contacts.side:
        side = min(contacts.side, LONGEST_SIDE)
        rows, columns = np.indices((side, side))
        note = "" if side == contacts.side else f"a corner of {side} x {side} of the lattice"
        return (rows * contacts.side + columns).ravel(), side, note
    people = nearest_to(0, size, contacts.edges, MOST_NODES)
    note = "" if len(people) == size else f"{len(people):,} nearby individuals of {size:,}"
    return people, 0, note
