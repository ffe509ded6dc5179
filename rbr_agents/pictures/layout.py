"""Where a graph's nodes go, in inches, and how far each edge bends to miss the other nodes."""

from typing import Any

import networkx as nx
import numpy as np

from rbr_agents.array_types import Floats

SPACING = 1.15
MOST_LAYERS = 7
WIDEST_ROW = 9
CURVATURES = 0.0, 0.12, -0.12, 0.22, -0.22, 0.35, -0.35, 0.5, -0.5


def positions(network: Any, labels: list[int]) -> Floats:
    """Connected parts stand side by side: in layers where there is no cycle, else spread out."""
    points = np.zeros((len(labels), 2))
    left = top = row_height = 0.0
    for nodes in sorted(nx.weakly_connected_components(network), key=min):
        part = network.subgraph(sorted(nodes))
        placed = _layered(part, labels) or _spread(part)
        box = np.array(list(placed.values()), dtype=float)
        box -= [box[:, 0].min(), box[:, 1].max()]
        if left and left + box[:, 0].max() > WIDEST_ROW:
            top = top - row_height - SPACING
            left = row_height = 0.0
        points[list(placed)] = box + np.array([left, top])
        left += box[:, 0].max() + SPACING
        row_height = max(row_height, -box[:, 1].min())
    return points


def bend(points: Floats, source: int, target: int, radius: float) -> float:
    """The least curvature, in Matplotlib's `arc3` terms, that keeps an edge off other nodes."""
    others = np.delete(points, [source, target], axis=0)

    def clearance(curvature: float) -> float:
        passed = curve(points[source], points[target], curvature)
        distance = np.linalg.norm(passed[:, None] - others, axis=-1).min(initial=np.inf)
        return float(min(distance, 1.35 * radius))

    return max(CURVATURES, key=clearance)


def curve(start: Floats, end: Floats, curvature: float) -> Floats:
    """Points along an edge as Matplotlib bends it."""
    along = np.linspace(0, 1, 25)[:, None]
    across = np.array([end[1] - start[1], start[0] - end[0]])
    return np.asarray(start + along * (end - start) + 2 * along * (1 - along) * curvature * across)


def _layered(part: Any, labels: list[int]) -> dict[int, Any]:
    """Each node below those that believe in it. Empty if there is a cycle, or too many layers."""
    if not nx.is_directed_acyclic_graph(part):
        return {}
    layers = list(nx.topological_generations(part))
    if len(layers) > MOST_LAYERS:
        return {}
    placed: dict[int, Any] = {}

    def under_its_believers(node: int) -> float:
        return float(np.mean([placed[above][0] for above in part.predecessors(node)] or [0]))

    is_tree = nx.is_tree(part)
    for depth, layer in enumerate(layers):
        layer.sort(key=lambda node: (is_tree and under_its_believers(node), labels[node]))
        for place, node in enumerate(layer):
            placed[node] = (SPACING * (place - (len(layer) - 1) / 2), -1.1 * SPACING * depth)
    return placed


def _spread(part: Any) -> dict[int, Any]:
    """A long chain or ring on a circle, and anything else as springs would place it."""
    nodes = list(part)
    undirected = nx.Graph(part)
    is_chain = all(degree <= 2 for _, degree in undirected.degree)
    if is_chain and len(nodes) > MOST_LAYERS:
        walk = nx.dfs_preorder_nodes(undirected, min(nodes, key=part.degree))
        placed = nx.circular_layout(list(walk))
    else:
        placed = nx.kamada_kawai_layout(undirected)
    points = np.array([placed[node] for node in nodes])
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points)[2].T  # The long side lies flat.
    point_of = dict(zip(nodes, points, strict=True))
    lengths = [np.linalg.norm(point_of[source] - point_of[target]) for source, target in part.edges]
    density = min(len(lengths) / len(nodes), 2.5)
    points *= SPACING * max(density, 1.1) / np.mean(lengths)
    for _ in range(200):  # Push apart any nodes that are too close.
        offsets = points[:, None] - points
        distances = np.linalg.norm(offsets, axis=-1, keepdims=True) + 1e-9
        points += (offsets / distances * np.maximum(SPACING - distances, 0)).sum(axis=1) / 4
    return dict(zip(nodes, points, strict=True))
