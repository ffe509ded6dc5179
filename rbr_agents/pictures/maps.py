"""The map of a simulation: each individual on its lattice or network, still or as an animation."""

import io
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from rbr_agents.array_types import Floats, Indices
from rbr_agents.errors import at
from rbr_agents.files import extension, write_bytes
from rbr_agents.labels import short
from rbr_agents.pictures.canvas import Heading, Target, canvas, colours, headed, rendered

MOST_IN_LEGEND = 14
COMMON_COLOUR = "#fdf6c3"
NO_BELIEFS_COLOUR = "#b8b8b8"
FRAME_MILLISECONDS = 220
LAST_FRAME_MILLISECONDS = 2000
ANIMATION_DPI = 80


class Film(NamedTuple):
    """A square with so many cells a `side`, or with 0 there a network of `edges`.

    `types` and `depths` have a row for each of `steps`. A depth is infinite under common belief,
    and NaN without beliefs. `labels` names the individuals, if they are few, and `names` the types.
    """

    side: int
    edges: Sequence[Sequence[int]]
    note: str
    labels: Sequence[str]
    steps: Sequence[int]
    names: Sequence[str]
    types: Indices
    depths: Floats


def depth_colour(depth: float, deepest: float) -> Any:
    """From dark for no trust to pale for common belief."""
    if np.isnan(depth):
        return NO_BELIEFS_COLOUR
    if np.isinf(depth):
        return COMMON_COLOUR
    return mpl.colormaps["viridis"](0.92 * depth / max(deepest, 1))


def draw(film: Film, colourings: Sequence[str], heading: Heading, path: Target) -> Figure:
    """The last frame, with a panel for each colouring."""
    with canvas(6.2 * len(colourings), 5.4, path) as figure:
        panels = figure.subplots(1, len(colourings), squeeze=False)[0]
        show_maps(film, colourings, panels)
        headed(figure, heading)
    return figure


def animate(film: Film, colourings: Sequence[str], title: str, path: Any) -> None:
    from PIL import Image  # Matplotlib brings it along.

    with at(path):
        extension(Path(path), (".gif",))
    with canvas(5.6 * len(colourings), 4.9, None) as figure:
        panels = figure.subplots(1, len(colourings), squeeze=False)[0]
        show = show_maps(film, colourings, panels)
        figure.suptitle(textwrap.fill(short(title, 200), 52 * len(colourings)))
    images = []
    for frame in range(len(film.steps)):
        show(frame)
        images.append(Image.open(io.BytesIO(rendered(figure, "png", ANIMATION_DPI))).convert("RGB"))
        figure.set_layout_engine("none")  # The first frame has settled where everything stands.
    durations = [FRAME_MILLISECONDS] * (len(images) - 1) + [LAST_FRAME_MILLISECONDS]
    file = io.BytesIO()
    images[0].save(file, "GIF", save_all=True, append_images=images[1:], duration=durations, loop=0)
    with at(path):
        write_bytes(Path(path), file.getvalue())


def show_maps(film: Film, colourings: Sequence[str], panels: Any) -> Callable[[int], None]:
    """Draw the last frame, and give a function that changes to another."""
    positions = None if film.side else _positions(film)
    changes = []
    for colouring, axes in zip(colourings, panels, strict=True):
        legend, places = _by_type(film) if colouring == "type" else _by_depth(film)
        palette = np.array([to_rgb(colour) for _, colour in legend])
        changes.append((axes, colouring, _painter(axes, film, positions), palette, places))
        step = -(-len(legend) // MOST_IN_LEGEND)
        entries = legend if step == 1 else [*legend[:-1:step], legend[-1]]
        handles = [Patch(facecolor=colour, edgecolor="0.7") for _, colour in entries]
        labels = [short(name, 20) for name, _ in entries]
        title = f"{len(entries)} of {len(legend):,} colours" if step > 1 else None
        axes.legend(
            handles, labels, title=title, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False
        )
        axes.set_xlabel(textwrap.fill(film.note, 45), fontsize=8, color="0.35")

    def show(frame: int) -> None:
        for axes, colouring, paint, palette, places in changes:
            paint(palette[places[frame]])
            axes.set_title(f"By {colouring}, at step {film.steps[frame]:,}", loc="left", size=10)

    show(-1)
    return show


def _by_type(film: Film) -> tuple[list[tuple[str, Any]], Indices]:
    """The legend, and for each frame and individual its place in that."""
    return list(zip(film.names, colours(len(film.names)), strict=True)), film.types


def _by_depth(film: Film) -> tuple[list[tuple[str, Any]], Indices]:
    depths, places = np.unique(film.depths, return_inverse=True)
    deepest = depths[np.isfinite(depths)].max(initial=0)
    legend = []
    for depth in depths.tolist():
        name = {"inf": "common", "nan": "none"}.get(str(depth), f"depth {depth:.0f}")
        legend.append((name, depth_colour(depth, deepest)))
    return legend, places.reshape(film.depths.shape)


def _painter(axes: Axes, film: Film, positions: Floats | None) -> Callable[[Floats], Any]:
    """Lay out the individuals, and give a function that colours them."""
    axes.set(xticks=[], yticks=[], aspect="equal")
    axes.spines[:].set_visible(False)
    if positions is None:
        shape = film.side, film.side, 3
        image = axes.imshow(np.zeros(shape), interpolation="nearest")
        return lambda cells: image.set_data(cells.reshape(shape))
    lines: Any = positions[np.array(film.edges, dtype=np.intp).reshape(-1, 2)]
    axes.add_collection(LineCollection(lines, colors="0.8", linewidths=0.5, zorder=1))
    area = np.clip(6000 / len(positions), 14, 160)
    x, y = positions.T
    dots = axes.scatter(x, y, s=area, edgecolors="0.4", linewidths=0.4, zorder=2)
    for label, position in zip(film.labels, positions, strict=False):
        below = {"xytext": (0, -7), "textcoords": "offset points", "ha": "center", "va": "top"}
        axes.annotate(short(label, 14), position, size=7, **below)  # type: ignore[arg-type]
    axes.margins(0.08)
    return dots.set_facecolor  # type: ignore[return-value]


def _positions(film: Film) -> Floats:
    import networkx as nx  # Slow to import.

    graph = nx.empty_graph(film.types.shape[1])
    graph.add_edges_from(film.edges)
    # Springs alone leave a ring tangled, so they start from a circle in the individuals' order.
    places = nx.spring_layout(graph, pos=nx.circular_layout(graph), seed=0)
    return np.array([places[node] for node in graph])
