"""The networks that a name stands for, such as `small_world(neighbours=4)`."""

import logging
import math
from typing import Any

import numpy as np

from rbr_agents.arguments import probability, whole_number
from rbr_agents.errors import RBRError, option, refuse_unknown, unknown
from rbr_agents.games.dominance import Actions
from rbr_agents.networks.network import NumberNames, SocialNetwork, distinct_edges, lower_first
from rbr_agents.networks.recorded import RECORDED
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
    "groups": {"size": 14},
}


def generate(name: str, given: dict[str, Any], size: int | None, seed: int) -> SocialNetwork:
    """The network of a name such as `ring`, with the parameters that were given."""
    if name not in NAMED:
        raise unknown("network", name, [*NAMED, *RECORDED])
    refuse_unknown("parameter", sorted(given), NAMED[name])
    if size is None:
        raise RBRError(f"say how many individuals there are, as in {option('individuals', 4900)}")
    parameters = NAMED[name] | given
    key = next(iter(parameters))
    degree = whole_number(parameters[key], key, least=1)
    if name == "lattice":
        return _lattice(size, degree)
    if name == "groups":
        return _groups(size, whole_number(degree, key, least=2))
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
    return _numbered(size, edges)


def _lattice(size: int, neighbours: int) -> SocialNetwork:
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
    return _numbered(size, edges, side)


def _groups(size: int, members: int) -> SocialNetwork:
    """Separate groups of consecutive individuals, in each of which all are neighbours."""
    count, spare = divmod(size, members)
    if spare:
        fitting = sorted({max(count, 1) * members, (count + 1) * members})
        raise RBRError(
            f"individuals = {size} cannot be split into groups of {members:,}; "
            f"take {' or '.join(f'{total:,}' for total in fitting)}"
        )
    if size * (members - 1) // 2 > MAX_EDGES:
        raise RBRError(
            f"it would have more than {MAX_EDGES:,} edges; take fewer individuals or smaller groups"
        )
    in_first_group = np.column_stack(np.triu_indices(members, 1))
    starts = np.arange(0, size, members).reshape(-1, 1, 1)
    return _numbered(size, (starts + in_first_group).reshape(-1, 2))


def _numbered(size: int, ends: Actions, side: int = 0) -> SocialNetwork:
    edges = distinct_edges(lower_first(ends))
    return SocialNetwork(NumberNames(range(size)), edges, side=side, generated=True)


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
