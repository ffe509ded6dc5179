"""Who can meet whom: a network as a scenario's individuals use it, without directions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from rbr_agents.errors import RBRError, listed, shown, warn
from rbr_agents.games.dominance import Actions
from rbr_agents.networks.network import SocialNetwork, distinct_edges, lower_first, name_order
from rbr_agents.networks.reading import read_network
from rbr_agents.networks.sources import is_generated


@dataclass(frozen=True, eq=False)
class Contacts:
    """Each edge once, between individuals by number, and the types of those who were given one.

    `side` is that of a lattice, whose individuals are numbered row by row. `isolated` names the
    nodes of a user's graph that have no edge, and so are no individuals.
    """

    size: int
    edges: Actions
    types: Mapping[int, str]
    names: tuple[str, ...] | None = None
    side: int = 0
    isolated: tuple[str, ...] = ()

    @classmethod
    def of(cls, network: SocialNetwork) -> "Contacts":
        """Every node of a network as an individual with the same number, and no directions."""
        names = None if network.generated else tuple(network.names)
        types = network.attributes.get("type", {})
        return cls(network.size, network.undirected().edges, types, names, network.side)

    def to_dict(self) -> dict[str, Any]:
        """The network as a scenario file holds it."""
        names = np.array(self.names or range(self.size), dtype=object)
        types = {str(names[number]): name for number, name in self.types.items()}
        return {"edges": names[self.edges].tolist(), "types": types}


def load_network(source: Any, individuals: int | None, seed: int, folder: Path) -> Contacts:
    """Those who have a neighbour in a network, numbered in the order of their names."""
    size = individuals if is_generated(source, folder) else None
    network = read_network(source, size, seed, folder, needs_directions=False)
    if not len(network.edges):
        raise RBRError("there must be at least one edge")
    if network.generated:
        return Contacts.of(network)
    if network.directed:
        warn("the graph's directions are not used: an edge joins two individuals both ways")
    contacts = _with_neighbours(network)
    if contacts.isolated and not hasattr(source, "adj"):
        # Only from a NetworkX graph can a user easily remove them, or give them neighbours.
        lonely = listed(map(shown, contacts.isolated), most=5)
        warn(f"those who have no neighbour can meet nobody, and were left out: {lonely}")
        contacts = replace(contacts, isolated=())
    if individuals not in (None, contacts.size):
        raise RBRError(
            f"its edges join {contacts.size:,} individuals, not {individuals:,}; leave individuals "
            "out"
        )
    return contacts


def network_keys(network: Any, individuals: int | None) -> dict[str, Any]:
    """The keys of a scenario that these replace. Edges bring their own number of individuals."""
    keys = {}
    if network is not None:
        keys["network"] = network
    if individuals is not None or not (network is None or is_generated(network)):
        keys["individuals"] = individuals
    return keys


def _with_neighbours(network: SocialNetwork) -> Contacts:
    names = list(network.names)
    has_edge = np.zeros(network.size, dtype=bool)
    has_edge[network.edges] = True
    kept = sorted(np.flatnonzero(has_edge).tolist(), key=lambda node: name_order(names[node]))
    numbers = np.zeros(network.size, dtype=np.intp)
    numbers[kept] = np.arange(len(kept))
    types = {}
    for node, agent_type in network.attributes.get("type", {}).items():
        if not has_edge[node]:
            raise RBRError(
                f"{shown(names[node])} has a type but no edge; give it a neighbour, or to leave "
                "out a file's types, write (types=false) after its name"
            )
        types[int(numbers[node])] = agent_type
    edges = distinct_edges(lower_first(numbers[network.edges]))
    isolated = tuple(names[node] for node in np.flatnonzero(~has_edge))
    return Contacts(len(kept), edges, types, tuple(names[node] for node in kept), isolated=isolated)
