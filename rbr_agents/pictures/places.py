"""Where the members of a network stand in a picture, and which of a large one are shown."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from rbr_agents.array_types import Floats, Indices

# Keeping distances true to the paths gives the clearer picture, but takes long beyond this size.
MOST_BY_DISTANCES = 120
SPREADING_STEPS = 40


def lattice_places(side: int) -> Floats:
    """The column and the row of each cell, row by row."""
    rows, columns = np.divmod(np.arange(side * side), side)
    return np.column_stack([columns, rows]).astype(float)


def network_places(size: int, edges: Indices) -> Floats:
    """Places from -1 to 1. Parts that no edge joins stand apart, in rows, the largest first."""
    import networkx as nx  # Slow to import.

    graph = nx.empty_graph(size)
    graph.add_edges_from(edges.tolist())
    parts = sorted(map(sorted, nx.connected_components(graph)), key=len, reverse=True)
    # Each part gets a square whose area is its number of members.
    row_width = max(math.sqrt(len(parts[0])), 1.1 * math.sqrt(size))
    places = np.zeros((size, 2))
    left = top = row_height = 0.0
    for members in parts:
        width = math.sqrt(len(members))
        if left + width > row_width:
            left = 0.0
            top -= row_height
        if left == 0:
            row_height = width
        centre = left + width / 2, top - width / 2
        places[members] = centre + 0.42 * width * _connected_places(graph, members)
        left += width
    return _spread(_fitted(places, stretch=len(parts) == 1))


def given_places(positions: Mapping[int, Any], members: Indices) -> Floats | None:
    """The members' own positions, from -1 to 1, or None unless each has two finite numbers."""
    try:
        places = np.array([positions[member] for member in members.tolist()], dtype=float)
    except (KeyError, TypeError, ValueError):
        return None
    if places.shape != (len(members), 2) or not np.isfinite(places).all():
        return None
    return _fitted(places)


def nearest_to(first: int, size: int, edges: Indices, most: int) -> Indices:
    """Everyone, or if they are more than `most`, those who are nearest to the member `first`."""
    if size <= most:
        return np.arange(size)
    reached: Any = np.zeros(size, dtype=bool)
    reached[first] = True
    while (room := most - np.count_nonzero(reached)) > 0:
        ends = np.unique(edges[reached[edges].any(axis=1)])
        new = ends[~reached[ends]]
        if not len(new):  # The first one's part of the network is used up.
            new = np.flatnonzero(~reached)[:1]
        reached[new[:room]] = True
    return np.flatnonzero(reached)


def _connected_places(graph: Any, members: list[int]) -> Floats:
    import networkx as nx

    part = nx.empty_graph(members)
    part.add_edges_from(graph.edges(members))
    # Springs alone leave a ring tangled, so they start from a circle in the members' order.
    places = nx.circular_layout(part)
    if len(members) > MOST_BY_DISTANCES:
        places = nx.spring_layout(part, pos=places, seed=0)
    elif nx.density(part) < 1 and len(members) > 1:
        places = nx.kamada_kawai_layout(part, pos=places)
    return _fitted(np.array([places[member] for member in members]))


def _spread(places: Floats) -> Floats:
    """Push apart those who would hide each other, as two hubs with the same neighbours do."""
    if len(places) > MOST_BY_DISTANCES:
        return places
    least = min(1.1 / math.sqrt(len(places)), 0.3)
    for _ in range(SPREADING_STEPS):
        apart = places[:, np.newaxis] - places
        distances = np.maximum(np.linalg.norm(apart, axis=2, keepdims=True), 1e-9)
        places = places + (apart / distances * np.maximum(least - distances, 0)).sum(axis=1) / 4
    return _fitted(places)


def _fitted(places: Floats, stretch: bool = False) -> Floats:
    """The places, moved and scaled to reach from -1 to 1 along their longer side.

    With `stretch` the shorter side grows too, to at most twice its length.
    """
    centred = places - (places.min(axis=0) + places.max(axis=0)) / 2
    halves = np.abs(centred).max(axis=0)
    longer = halves.max() or 1
    return np.asarray(centred / (np.maximum(halves, longer / 2) if stretch else longer))
