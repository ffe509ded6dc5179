"""The picture of a belief graph: real nodes solid, imagined ones dashed, one colour an agent."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch, Patch

from rbr_agents.array_types import Floats, Indices
from rbr_agents.errors import RBRError, at
from rbr_agents.files import PLOT_EXTENSIONS, extension, write_bytes
from rbr_agents.labels import printable, short
from rbr_agents.pictures import layout
from rbr_agents.pictures.canvas import Target, canvas, colours, cut_legend, rendered

MOST_NODES = 150
MOST_EDGES = 1000
RADIUS = 0.3
MARGIN = 0.6
# The room beside an edge that bends out past the nodes.
EDGE_MARGIN = 0.15
MOST_IN_LEGEND = 30


class Diagram(NamedTuple):
    """Node n is `names[n]`, of agent `labels[n]`. `real` has each agent's real node, or -1.

    `edges()` gives a row an edge, and is called only for a graph that is to be drawn.
    """

    agents: Sequence[str]
    names: Sequence[str]
    labels: Indices
    real: Indices
    edges: Callable[[], Indices]


def draw(graph: Diagram, path: Target = None) -> Figure | None:
    """The figure, saved if there is a `path`. A `.dot` file is written without one."""
    if path is not None:
        with at(path):
            if extension(Path(path), (*PLOT_EXTENSIONS, ".dot")) == ".dot":
                write_bytes(Path(path), as_dot(graph).encode())
                return None
    if not fits(graph):
        raise RBRError(
            f"the graph is too large to draw: the limit is {MOST_NODES} nodes and {MOST_EDGES:,} "
            "edges; minimise or truncate it, or write a .dot file"
        )
    return _figure(graph, path)


def fits(graph: Diagram) -> bool:
    """Whether the graph is small enough to draw."""
    return len(graph.names) <= MOST_NODES and len(graph.edges()) <= MOST_EDGES


def as_svg(graph: Diagram) -> str | None:
    """The drawing as SVG, unless the graph is too large."""
    if not fits(graph):
        return None
    return rendered(_figure(graph, None), "svg").decode()


def as_dot(graph: Diagram) -> str:
    """The graph in Graphviz's language, whatever its size."""
    palette = colours(len(graph.agents))
    real = set(graph.real.tolist())
    lines = ["digraph beliefs {", "  node [penwidth=2];"]
    for node, seat in enumerate(graph.labels.tolist()):
        texts = (printable(text).replace("\\", "\\\\") for text in _caption(graph, node))
        label = "\\n".join(texts).replace('"', '\\"').replace("&", "&amp;")
        style = "solid" if node in real else "dashed"
        lines.append(f'  n{node} [label="{label}", color="{palette[seat]}", style={style}];')
    lines += [f"  n{source} -> n{target};" for source, target in graph.edges()]
    return "\n".join([*lines, "}", ""])


def _caption(graph: Diagram, node: int) -> list[str]:
    """The node's name, after its agent's unless it begins with that."""
    agent = graph.agents[graph.labels[node]]
    name = graph.names[node]
    if name.startswith(agent):
        return [name]
    return [agent, name]


def _figure(graph: Diagram, path: Target) -> Figure:
    network = nx.DiGraph()
    network.add_nodes_from(range(len(graph.names)))
    network.add_edges_from(graph.edges().tolist())
    points = layout.positions(network, graph.labels.tolist())
    bends = {
        (source, target): layout.bend(points, source, target, RADIUS)
        for source, target in network.edges
        if source < target or not network.has_edge(target, source)
    }
    low, high = _extent(points, bends)
    palette = colours(len(graph.agents))
    handles, labels = _key(graph, palette)
    width, height = high - low
    with canvas(width + 2.3, max(height, 0.23 * len(labels) + 0.3), path) as figure:
        figure.set_layout_engine("none")
        total_width, total_height = figure.get_size_inches()
        # One unit is one inch, so circles stay round and arrows end on their rims.
        axes = figure.add_axes((0, 0, width / total_width, 1))
        axes.set(xlim=(low[0], high[0]), ylim=(high[1] - total_height, high[1]))
        axes.set_axis_off()
        for (source, target), bend in bends.items():
            ends = points[[source, target]]
            if network.has_edge(target, source):
                _arrow(axes, ends, bend, "<|-|>", "0.25")
            else:
                _arrow(axes, ends, bend, "-|>", palette[graph.labels[source]])
        for node, point in enumerate(points):
            _node(axes, graph, node, point, palette[graph.labels[node]])
        if not len(graph.names):
            axes.text(0, 0, "no nodes", ha="center", va="center")
        figure.legend(handles, labels, loc="upper right", frameon=False, fontsize=9)
    return figure


def _extent(points: Floats, bends: Mapping[tuple[int, int], float]) -> tuple[Floats, Floats]:
    """The lower and upper corners of a box that holds every node, and all of every edge."""
    low = points.min(axis=0, initial=0) - MARGIN
    high = points.max(axis=0, initial=0) + MARGIN
    for (source, target), bend in bends.items():
        curve = layout.curve(points[source], points[target], bend)
        low = np.minimum(low, curve.min(axis=0) - EDGE_MARGIN)
        high = np.maximum(high, curve.max(axis=0) + EDGE_MARGIN)
    return low, high


def _arrow(axes: Axes, ends: Floats, bend: float, heads: str, colour: str) -> None:
    arrow = FancyArrowPatch(
        tuple(ends[0]),
        tuple(ends[1]),
        arrowstyle=heads,
        connectionstyle=f"arc3,rad={bend}",
        shrinkA=72 * RADIUS + 1,
        shrinkB=72 * RADIUS + 1,
        mutation_scale=14,
        color=colour,
        clip_on=False,
    )
    axes.add_patch(arrow)


def _node(axes: Axes, graph: Diagram, node: int, point: Floats, colour: str) -> None:
    style = "dashed"
    tint = 0.08
    if graph.real[graph.labels[node]] == node:
        style = "solid"
        tint = 0.35
    fill = tuple(1 - (1 - np.array(to_rgb(colour))) * tint)
    axes.add_patch(Circle(tuple(point), RADIUS, fc=fill, ec=colour, ls=style, lw=2, zorder=2))
    lines = [short(part, 12) for text in _caption(graph, node) for part in _broken(text)]
    size = min(12.0, 62 / max(map(len, lines), default=1), 26 / len(lines))
    axes.text(point[0], point[1], "\n".join(lines), ha="center", va="center", fontsize=size)


def _broken(text: str) -> list[str]:
    """A long name such as `player_0@2` as two lines."""
    stem, mark, level = text.rpartition("@")
    if len(stem) > 3:
        return [stem, mark + level]
    return [text or " "]


def _key(graph: Diagram, palette: list[str]) -> tuple[list[Any], list[str]]:
    """The legend's handles and labels. A space comes first, or Matplotlib would hide `_name`."""
    names = []
    for agent, real_node in zip(graph.agents, graph.real.tolist(), strict=True):
        names.append(f" {short(agent, 14)}" + (" (no real node)" if real_node < 0 else ""))
    patches = [Patch(color=colour) for colour in palette[: MOST_IN_LEGEND + 1]]
    handles, labels = cut_legend(patches, names, MOST_IN_LEGEND)
    lines = {
        " real": Line2D([], [], color="0.25", lw=2),
        " imagined": Line2D([], [], color="0.25", lw=2, ls="dashed"),
        " believes rational": Line2D([], [], color="0.25", marker=r">", markevery=[-1]),
    }
    return [*handles, *lines.values()], [*labels, *lines]
