"""Who can meet whom: a network of individuals, from a name, a file of edges or a NetworkX graph."""

import logging
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from rbr_agents.arguments import probability, whole_number
from rbr_agents.errors import RBRError, at, refuse_unknown, shown, unknown, warn
from rbr_agents.formats.calls import parse_call
from rbr_agents.formats.edge_lists import read_edges
from rbr_agents.formats.json_toml import checked
from rbr_agents.formats.names import names_a_file
from rbr_agents.formats.sheets.grid import warn_of_lookalikes
from rbr_agents.games.dominance import Actions
from rbr_agents.progress import QUIET_SECONDS, duration

MAX_EDGES = 20_000_000
# NetworkX draws an edge in about 7 microseconds, and holds it in about 500 bytes.
MAX_DRAWN_EDGES = 4_000_000
SECONDS_AN_EDGE = 7e-6

log = logging.getLogger("rbr_agents")

NAMED: dict[str, dict[str, Any]] = {
    "ring": {"neighbours": 2},
    "small_world": {"neighbours": 4, "rewiring": 0.1},
    "scale_free": {"links": 2},
    "lattice": {"neighbours": 4},
}


class _Written(msgspec.Struct):
    edges: list[Any]
    types: dict[str, str] = {}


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

    def to_dict(self) -> dict[str, Any]:
        """The network as a scenario file holds it."""
        names = np.array(self.names or range(self.size), dtype=object)
        types = {str(names[number]): name for number, name in self.types.items()}
        return {"edges": names[self.edges].tolist(), "types": types}


def load_network(source: Any, individuals: int | None, seed: int, folder: Path) -> Contacts:
    """The network that a name, a file of edges, a list of edges or a NetworkX graph gives."""
    if isinstance(source, str) and not names_a_file(source, folder):
        with at(source):
            return _named(*parse_call(source), individuals, seed)
    if isinstance(source, str | os.PathLike):
        with at(folder / source):
            contacts = _from_file(folder / source)
    elif isinstance(source, Mapping):
        written = checked(source, _Written)
        contacts = _numbered(written.edges, written.types)
    elif hasattr(source, "adj"):
        contacts = _from_graph(source)
    elif isinstance(source, Iterable):
        contacts = _numbered(source, {})
    else:
        raise RBRError(f"a network is a name, a file, edges or a graph, not {shown(source)}")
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
    is_named = isinstance(network, str) and not names_a_file(network)
    if individuals is not None or not (network is None or is_named):
        keys["individuals"] = individuals
    return keys


def _from_graph(graph: Any) -> Contacts:
    """The network of a NetworkX graph, with a warning of what that holds beyond its edges."""
    nodes: dict[str, Any] = {}
    for node in graph:
        if nodes.setdefault(str(node), node) != node:
            raise RBRError(
                f"the nodes {shown(nodes[str(node)])} and {shown(node)} have the same name as "
                "text; rename one with networkx.relabel_nodes"
            )
    types = {str(node): kind for node, kind in graph.nodes(data="type") if kind is not None}
    isolated = tuple(str(node) for node, degree in graph.degree() if not degree)
    contacts = replace(_numbered(graph.edges(), types), isolated=isolated)
    unused = []
    if graph.is_directed():
        unused.append("directions")
    if len({str(weight) for _, _, weight in graph.edges(data="weight")}) > 1:
        unused.append("weights")
    if graph.is_multigraph() and graph.number_of_edges() > len(contacts.edges):
        unused.append("repeated edges")
    if unused:
        warn(
            f"the graph's {' and '.join(unused)} are not used: an edge joins two individuals both "
            "ways, and all edges count alike"
        )
    return contacts


def _from_file(path: Path) -> Contacts:
    """The network in a list of edges. A repeated row may have been meant as a weight."""
    rows = read_edges(path)
    contacts = _numbered(rows, {})
    repeats = len(rows) - len(contacts.edges)
    if repeats:
        warn(
            "an edge has no direction and no weight, so rows that join the same two again were "
            f"left out: {repeats:,} of {len(rows):,}"
        )
    return contacts


def _numbered(edges: Iterable[Any], types: Mapping[str, str]) -> Contacts:
    """The network of some edges between names."""
    pairs = []
    for edge in edges:
        if not isinstance(edge, list | tuple | np.ndarray) or len(edge) != 2:
            raise RBRError(f"an edge is a pair of individuals, not {shown(edge)}")
        pairs.append((str(edge[0]), str(edge[1])))
    if loops := [source for source, target in pairs if source == target]:
        raise RBRError(
            f"an edge joins {shown(loops[0])} to itself; remove all such edges ({len(loops):,}), "
            "in NetworkX with graph.remove_edges_from(list(networkx.selfloop_edges(graph)))"
        )
    if not pairs:
        raise RBRError("there must be at least one edge")
    # Shorter names first, so that 0, 1, 2 and so on keep their numbers.
    names = sorted({name for pair in pairs for name in pair}, key=lambda name: (len(name), name))
    warn_of_lookalikes(names, "individual")
    numbers = {name: number for number, name in enumerate(names)}
    for name in sorted(types.keys() - numbers.keys()):
        raise RBRError(f"{shown(name)} has a type but no edge")
    ends = np.array([[numbers[source], numbers[target]] for source, target in pairs])
    placed = {numbers[name]: agent_type for name, agent_type in types.items()}
    return Contacts(len(names), distinct_edges(np.sort(ends)), placed, tuple(names))


def _named(name: str, given: dict[str, Any], size: int | None, seed: int) -> Contacts:
    """The network of a name such as `ring`, with the parameters that were given."""
    if name not in NAMED:
        raise unknown("network", name, NAMED)
    refuse_unknown("parameter", sorted(given), NAMED[name])
    if size is None:
        raise RBRError("say how many individuals there are, as in individuals = 1000")
    parameters = NAMED[name] | given
    key = next(iter(parameters))
    degree = whole_number(parameters[key], key, least=1)
    if name == "lattice":
        return _lattice(size, degree)
    if degree >= size or degree * size > MAX_EDGES:
        raise RBRError(
            f"{key} must be below the {size:,} individuals, and give at most {MAX_EDGES:,} edges"
        )
    if name == "scale_free":
        edges = _drawn("barabasi_albert_graph", degree * size, size, degree, seed=seed)
    elif degree % 2:
        raise RBRError("neighbours must be even: half lie on each side")
    elif rewiring := probability(parameters.get("rewiring", 0), "rewiring"):
        count = degree * size // 2
        edges = _drawn("watts_strogatz_graph", count, size, degree, rewiring, seed=seed)
    else:
        people, steps = np.divmod(np.arange(size * degree // 2), degree // 2)
        edges = np.column_stack([people, (people + steps + 1) % size])
    return Contacts(size, distinct_edges(np.sort(edges)), {})


def _lattice(size: int, neighbours: int) -> Contacts:
    """A square that wraps round. Each cell has the 4 neighbours at its sides, or all 8."""
    if neighbours not in (4, 8):
        raise RBRError(f"a cell of a lattice has 4 or 8 neighbours, not {neighbours}")
    side = math.isqrt(size)
    if side * side != size or side < 3:
        fitting = sorted({max(side, 3) ** 2, max(side + 1, 3) ** 2})
        raise RBRError(
            f"a lattice is a square of at least 3 x 3, and individuals = {size} makes none; "
            f"take {' or '.join(f'{count:,}' for count in fitting)}"
        )
    if size * neighbours // 2 > MAX_EDGES:
        raise RBRError(f"it would have more than {MAX_EDGES:,} edges; take fewer individuals")
    cells = np.arange(size).reshape(side, side)
    shifts = [(0, 1), (1, 0), (1, 1), (1, -1)][: neighbours // 2]
    ends = [(cells.ravel(), np.roll(cells, shift, (0, 1)).ravel()) for shift in shifts]
    edges = np.concatenate([np.column_stack(pair) for pair in ends])
    return Contacts(size, distinct_edges(np.sort(edges)), {}, side=side)


def _drawn(model: str, count: int, *parameters: float, seed: int) -> Actions:
    """The edges, about `count` of them, of one of NetworkX's random graphs."""
    if count > MAX_DRAWN_EDGES:
        raise RBRError(
            f"it would have {count:,} edges, and the limit for a random network is "
            f"{MAX_DRAWN_EDGES:,}; take fewer individuals, or let them meet at random"
        )
    if count * SECONDS_AN_EDGE > QUIET_SECONDS:
        wait = duration(count * SECONDS_AN_EDGE)
        log.warning("Drawing a network of %s edges, which takes about %s.", f"{count:,}", wait)
    import networkx as nx  # Slow to import.

    graph = getattr(nx, model)(*parameters, seed=seed)
    return np.fromiter(graph.edges(), np.dtype((np.intp, 2)))


def distinct_edges(edges: Actions) -> Actions:
    """The rows in order, each once. Sorting numbers is many times quicker than sorting rows."""
    size = int(edges.max()) + 1
    keys = np.sort(edges[:, 0] * size + edges[:, 1])
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], size))
