"""The picture of a solved game on a network: what each agent is left with, and who is doubted."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize, to_rgba, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from rbr_agents.array_types import Floats, Indices
from rbr_agents.labels import short
from rbr_agents.pictures.canvas import Heading, Target, canvas, headed
from rbr_agents.pictures.places import lattice_places, network_places

COLOURINGS = "left", "round"
# Okabe and Ito's colours. Their vermilion is kept for doubts.
SET_COLOURS = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#f0e442"
UNCHANGED_COLOUR = "#e6e6e6"
EDGE_COLOUR = "#b0b0b0"
DOUBT_COLOUR = "#d55e00"
MOST_NAMED = 60
# More arrows than this would take long to draw.
MOST_ARROWS = 150
_HALO = [withStroke(linewidth=2.5, foreground="white")]


class SolvedNetwork(NamedTuple):
    """The agents in a picture, numbered from 0.

    Attributes:
        side: That of a lattice, whose agents come row by row, or else 0.
        edges: Rows of an agent and one on whom its payoff depends. A lattice needs none.
        directed: Whether an edge may lack its reverse.
        places: Where the agents stand, from -1 to 1, or None to work that out.
        names: The agents' names.
        legend: A text for each class of agents. The last is for those who may play anything.
        ordered: Whether the classes run from few actions to many, and so get shades.
        classes: Each agent's place in `legend`.
        rounds: The last round that changed each agent's set, or 0.
        doubted: Those whom nobody who depends on them takes for rational.
        doubts: The other doubts, as rows of the doubter and the doubted.
        weak_points: A text for each weak point, which is an agent or a doubter and the doubted.
    """

    side: int
    edges: Indices
    directed: bool
    places: Floats | None
    names: Sequence[str]
    legend: Sequence[str]
    ordered: bool
    classes: Indices
    rounds: Indices
    doubted: Indices
    doubts: Indices
    weak_points: Mapping[tuple[int, ...], str]


def draw(
    network: SolvedNetwork, colourings: Sequence[str], heading: Heading, path: Target
) -> Figure:
    """A panel for each colouring."""
    if network.side:
        places = lattice_places(network.side)
    elif network.places is not None:
        places = network.places
    else:
        places = network_places(len(network.classes), network.edges)
    with canvas(6.2 * len(colourings), 6.4, path) as figure:
        panels = figure.subplots(1, len(colourings), squeeze=False)[0]
        handles: list[Artist] = []
        for colouring, axes in zip(colourings, panels, strict=True):
            colour_by = _by_what_is_left if colouring == "left" else _by_round
            colours, handles = colour_by(axes, network)
            _paint(axes, network, places, colours)
            handles += _mark_doubts(axes, network, places)
            handles += _mark_weak_points(axes, network, places)
            below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
            axes.legend(handles=handles, ncols=2, frameon=False, fontsize=9, **below)
        headed(figure, heading)
    return figure


def _by_what_is_left(axes: Axes, network: SolvedNetwork) -> tuple[Floats, list[Artist]]:
    """Each agent's colour, and the entries of the legend."""
    axes.set_title("What each agent may play")
    count = len(network.legend) - 1
    palette: list[Any] = list(SET_COLOURS[:count])
    if network.ordered:
        palette = list(mpl.colormaps["cividis"](np.linspace(0, 1, count)))
    palette.append(UNCHANGED_COLOUR)
    handles: list[Artist] = [
        Patch(facecolor=colour, edgecolor="0.5", label=text)
        for colour, text in zip(palette, network.legend, strict=True)
        if text
    ]
    return to_rgba_array(palette)[network.classes], handles


def _by_round(axes: Axes, network: SolvedNetwork) -> tuple[Floats, list[Artist]]:
    axes.set_title("The last round in which each agent drops an action")
    last = max(int(network.rounds.max()), 1)
    shades = mpl.colormaps["viridis"].resampled(min(last, 256))
    scale = mpl.cm.ScalarMappable(Normalize(0.5, last + 0.5), shades)
    ticks = MaxNLocator(integer=True, min_n_ticks=1)
    axes.figure.colorbar(scale, axes.inset_axes((1.02, 0.2, 0.03, 0.6)), ticks=ticks)
    colours = np.asarray(scale.to_rgba(network.rounds))
    unchanged = network.rounds == 0
    colours[unchanged] = to_rgba(UNCHANGED_COLOUR)
    if not unchanged.any():
        return colours, []
    return colours, [Patch(facecolor=UNCHANGED_COLOUR, edgecolor="0.5", label="drops none")]


def _paint(axes: Axes, network: SolvedNetwork, places: Floats, colours: Floats) -> None:
    axes.set(xticks=[], yticks=[], aspect="equal")
    axes.spines[:].set_visible(False)
    if network.side:
        axes.imshow(colours.reshape(network.side, network.side, 4))
        return
    _draw_edges(axes, network, places)
    x, y = places.T
    axes.scatter(x, y, _area(network), colours, edgecolors="0.4", linewidths=0.4, zorder=3)
    axes.set(xlim=(-1.18, 1.18), ylim=(-1.14, 1.14))
    if len(places) > MOST_NAMED:
        return
    if max(map(len, network.names)) <= 2:
        for name, (across, up), colour in zip(network.names, places, colours, strict=True):
            ink = "black" if colour[:3] @ (0.3, 0.6, 0.1) > 0.5 else "white"
            axes.text(across, up, short(name, 2), size=7, color=ink, ha="center", va="center")
        return
    for name, place in zip(network.names, places, strict=True):
        _label(axes, short(name, 14), place, -_radius(network) - 10, size=7)


def _draw_edges(axes: Axes, network: SolvedNetwork, places: Floats) -> None:
    """In a small directed network, an arrow points to the neighbour on whom a payoff depends."""
    if network.directed and len(network.edges) <= MOST_ARROWS:
        _join(axes, network, places, network.edges, EDGE_COLOUR, width=0.8)
        return
    lines: Any = places[np.unique(np.sort(network.edges), axis=0)]
    width = np.clip(200 / max(len(lines), 1), 0.25, 0.8)
    axes.add_collection(LineCollection(lines, colors=EDGE_COLOUR, linewidths=width, zorder=1))


def _mark_doubts(axes: Axes, network: SolvedNetwork, places: Floats) -> list[Artist]:
    """Ring those who are doubted by all, and draw an arrow for each other doubt."""
    handles: list[Artist] = []
    if len(network.doubted):
        _surround(axes, places[network.doubted], "o", 2 * _radius(network) + 5, DOUBT_COLOUR)
        handles.append(_marker("o", DOUBT_COLOUR, "doubted by all"))
    if len(network.doubts):
        _join(axes, network, places, network.doubts, DOUBT_COLOUR)
        handles.append(Line2D([], [], color=DOUBT_COLOUR, label="a doubt, towards the doubted"))
    return handles


def _mark_weak_points(axes: Axes, network: SolvedNetwork, places: Floats) -> list[Artist]:
    if not network.weak_points:
        return []
    points = np.array(list(network.weak_points))
    for point, text in zip(points, network.weak_points.values(), strict=True):
        _label(axes, text, places[point[0]], _radius(network) + 12, size=9, weight="bold")
    meaning = "weak point, with the number of agents that a doubt would unsettle"
    if points.shape[1] == 2:
        _join(axes, network, places, points, "black")
        return [Line2D([], [], color="black", label=textwrap.fill(meaning, 31))]
    _surround(axes, places[points[:, 0]], "s", 2 * _radius(network) + 8, "black")
    return [_marker("s", "black", textwrap.fill(meaning, 31))]


def _surround(axes: Axes, places: Floats, shape: Any, width: float, colour: str) -> None:
    """Put an outline that is so many points wide round each place."""
    x, y = places.T
    outline: dict[str, Any] = {"facecolors": "none", "edgecolors": colour, "linewidths": 2}
    axes.scatter(x, y, width**2, marker=shape, zorder=4, path_effects=_HALO, **outline)


def _join(
    axes: Axes,
    network: SolvedNetwork,
    places: Floats,
    pairs: Indices,
    colour: str,
    width: float = 1.6,
) -> None:
    """Draw an arrow for each pair, or a plain line where they are many."""
    starts = places[pairs[:, 0]]
    ends = places[pairs[:, 1]]
    if network.side:
        # A lattice wraps round, so a neighbour at the far border lies just outside the near one.
        half = network.side / 2
        ends = starts + (ends - starts + half) % network.side - half
    if len(pairs) > MOST_ARROWS:
        lines: Any = np.stack([starts, ends], axis=1)
        axes.add_collection(LineCollection(lines, colors=colour, zorder=2), autolim=False)
        return
    gap = _radius(network)
    style: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 11, "linewidth": width}
    if network.side:  # There the arrows lie on the cells' colours.
        gap = 0
        style["path_effects"] = [withStroke(linewidth=width + 1.5, foreground="white")]
    for start, end in zip(starts, ends, strict=True):
        arrow = FancyArrowPatch(start, end, color=colour, shrinkA=gap, shrinkB=gap, **style)
        axes.add_artist(arrow).set_zorder(2)


def _label(axes: Axes, text: str, place: Any, above: float, **style: Any) -> None:
    style |= {"ha": "center", "va": "center", "path_effects": _HALO, "zorder": 5}
    axes.annotate(text, place, (0, above), textcoords="offset points", **style)


def _marker(shape: str, colour: str, label: str) -> Artist:
    style: dict[str, Any] = {"markerfacecolor": "none", "markeredgewidth": 2, "markersize": 10}
    return Line2D([], [], linestyle="", marker=shape, color=colour, label=label, **style)


def _area(network: SolvedNetwork) -> float:
    """That of an agent's dot, in square points."""
    return float(np.clip(7000 / len(network.classes), 12, 200))


def _radius(network: SolvedNetwork) -> float:
    return math.sqrt(_area(network)) / 2
