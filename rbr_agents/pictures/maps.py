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
from matplotlib.colors import Normalize, to_rgba, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.patches import Patch

from rbr_agents.array_types import Floats, Indices
from rbr_agents.errors import at
from rbr_agents.files import extension, write_bytes
from rbr_agents.labels import as_numbers, short
from rbr_agents.pictures.canvas import (
    Heading,
    Target,
    canvas,
    colours,
    headed,
    in_two_lines,
    rendered,
)
from rbr_agents.pictures.places import lattice_places, network_places
from rbr_agents.pictures.snapshots import Snapshots

MOST_IN_LEGEND = 14
COMMON_COLOUR = "#fdf6c3"
# For no beliefs, no action and no payoff.
NONE_COLOUR = "#b8b8b8"
# An arrow of trust goes this share of the way, so that the one that comes back has room.
ARROW_LENGTH = 0.47
ARROWS_NOTE = "an arrow points to a neighbour who is taken for rational, to the depth of its colour"
FRAME_MILLISECONDS = 220
LAST_FRAME_MILLISECONDS = 2000
ANIMATION_DPI = 80

# Names, each with its colour.
Key = list[tuple[str, Any]]
# From the number of a frame to a colour for each individual.
Colouring = Callable[[int], Floats]


class _Panel(NamedTuple):
    axes: Axes
    name: str
    colouring: Colouring
    paint: Callable[[Floats], Any]
    draw_trust: Callable[[int], None] | None


def depth_colour(depth: float, deepest: float) -> Any:
    """From dark for no trust to pale for common belief."""
    if np.isnan(depth):
        return NONE_COLOUR
    if np.isinf(depth):
        return COMMON_COLOUR
    return mpl.colormaps["viridis"](0.92 * depth / max(deepest, 1))


def draw(
    snapshots: Snapshots, colourings: Sequence[str], trust: bool, heading: Heading, path: Target
) -> Figure:
    """The last frame, with a panel for each colouring."""
    with canvas(_width(colourings, trust), 5.4 + trust, path) as figure:
        panels = figure.subplots(1, len(colourings), squeeze=False)[0]
        show_maps(snapshots, colourings, panels, trust)
        headed(figure, heading)
    return figure


def animate(
    snapshots: Snapshots, colourings: Sequence[str], trust: bool, title: str, path: Any
) -> None:
    from PIL import Image  # Matplotlib brings it along.

    with at(path):
        extension(Path(path), (".gif",))
    with canvas(0.9 * _width(colourings, trust), 4.9 + trust, None) as figure:
        panels = figure.subplots(1, len(colourings), squeeze=False)[0]
        show = show_maps(snapshots, colourings, panels, trust)
        figure.suptitle(textwrap.fill(short(title, 200), 52 * len(colourings)))
    images = []
    for frame in range(len(snapshots.steps)):
        show(frame)
        images.append(Image.open(io.BytesIO(rendered(figure, "png", ANIMATION_DPI))).convert("RGB"))
        figure.set_layout_engine("none")  # The first frame has settled where everything stands.
    durations = [FRAME_MILLISECONDS] * (len(images) - 1) + [LAST_FRAME_MILLISECONDS]
    file = io.BytesIO()
    images[0].save(file, "GIF", save_all=True, append_images=images[1:], duration=durations, loop=0)
    with at(path):
        write_bytes(Path(path), file.getvalue())


def _width(colourings: Sequence[str], trust: bool) -> float:
    """In inches. Arrows need a larger map, and a key of their own unless it is by depth too."""
    return sum(6.2 + trust * (1.4 if name == "depth" else 3.2) for name in colourings)


def show_maps(
    snapshots: Snapshots, colourings: Sequence[str], axes_row: Any, trust: bool = False
) -> Callable[[int], None]:
    """Draw the last frame, and give a function that changes to another."""
    if snapshots.side:
        places = lattice_places(snapshots.side)
    else:
        edges = np.array(snapshots.edges, dtype=np.intp).reshape(-1, 2)
        places = network_places(len(snapshots.individuals), edges)
    panels = []
    for name, axes in zip(colourings, axes_row, strict=True):
        colouring = _coloured(axes, snapshots, name, trust)
        paint = _painter(axes, snapshots, places)
        draw_trust = _trust_drawer(axes, snapshots, places, name != "depth") if trust else None
        panels.append(_Panel(axes, name, colouring, paint, draw_trust))
        note = "; ".join(filter(None, [snapshots.note, ARROWS_NOTE if trust else ""]))
        axes.set_xlabel(textwrap.fill(note, 60), fontsize=8, color="0.35")

    told = [
        (at, in_two_lines(f"from step {at:,}: {change}", 52)) for at, change in snapshots.events
    ]
    # Every frame has room for any event, since the first settles the layout.
    room = max((len(lines) for _, lines in told), default=0)

    def show(frame: int) -> None:
        step = snapshots.steps[frame]
        latest = next((lines for at, lines in reversed(told) if at <= step), [])
        below = "".join(f"\n{line}" for line in latest) + "\n" * (room - len(latest))
        for panel in panels:
            panel.paint(panel.colouring(frame))
            if panel.draw_trust:
                panel.draw_trust(frame)
            panel.axes.set_title(f"By {panel.name}, at step {step:,}{below}", loc="left", size=10)

    show(-1)
    return show


def _coloured(axes: Axes, snapshots: Snapshots, name: str, trust: bool) -> Colouring:
    """Draw the key of a colouring, and give its colours."""
    if name == "payoff":
        return _by_number(axes, snapshots.payoffs, "magma")
    if name == "depth":
        depths, key = _depth_key(snapshots, trust)
        return _by_key(axes, key, depths.searchsorted(snapshots.depths))
    if name == "type":
        names = snapshots.type_names
        return _by_key(axes, list(zip(names, colours(len(names)), strict=True)), snapshots.types)
    return _by_action(axes, snapshots.action_names, snapshots.actions)


def _by_action(axes: Axes, labels: Sequence[str], actions: Indices) -> Colouring:
    """Numbers get shades in their order, and other labels distinct colours."""
    values = as_numbers(labels)
    if values and len(values) > 2:
        return _by_number(axes, np.array([*values, np.nan])[actions], "cividis")
    key: Key = list(zip(labels, colours(len(labels)), strict=True))
    if actions.min() < 0:
        key.append(("none", NONE_COLOUR))
    return _by_key(axes, key, actions)


def _by_key(axes: Axes, key: Key, places: Indices) -> Colouring:
    _legend(axes, key, loc="center left", bbox_to_anchor=(1, 0.5))
    palette = to_rgba_array([colour for _, colour in key])
    return lambda frame: palette[places[frame]]


def _by_number(axes: Axes, numbers: Floats, shades: str) -> Colouring:
    known = numbers[np.isfinite(numbers)]
    low, high = (known.min(), known.max()) if len(known) else (0, 1)
    margin = 0.5 * (low == high)
    palette = mpl.colormaps[shades].with_extremes(bad=to_rgba(NONE_COLOUR))
    scale = mpl.cm.ScalarMappable(Normalize(low - margin, high + margin), palette)
    axes.figure.colorbar(scale, axes.inset_axes((1.03, 0.2, 0.035, 0.6)))
    return lambda frame: np.asarray(scale.to_rgba(np.ma.masked_invalid(numbers[frame])))


def _depth_key(snapshots: Snapshots, trust: bool) -> tuple[Floats, Key]:
    """The depths that occur, in order, and their key. Individuals and arrows share it."""
    depths = np.unique(snapshots.depths)
    if trust:
        depths = np.union1d(depths, np.unique(snapshots.trust[snapshots.trust > 0]))
    deepest = depths[np.isfinite(depths)].max(initial=0)
    key = []
    for depth in depths.tolist():
        name = {"inf": "common", "nan": "none"}.get(str(depth), f"depth {depth:.0f}")
        key.append((name, depth_colour(depth, deepest)))
    return depths, key


def _legend(axes: Axes, key: Key, heading: str = "", **place: Any) -> Legend:
    step = -(-len(key) // MOST_IN_LEGEND)
    entries = key if step == 1 else [*key[:-1:step], key[-1]]
    handles = [Patch(facecolor=colour, edgecolor="0.7") for _, colour in entries]
    labels = [short(name, 20) for name, _ in entries]
    cut = f"{len(entries)} of {len(key):,} colours" if step > 1 else ""
    title = "\n".join(filter(None, [heading, cut])) or None
    return axes.legend(handles, labels, title=title, frameon=False, **place)


def _painter(axes: Axes, snapshots: Snapshots, places: Floats) -> Callable[[Floats], Any]:
    """Lay out the individuals, and give a function that colours them."""
    axes.set(xticks=[], yticks=[], aspect="equal")
    axes.spines[:].set_visible(False)
    if snapshots.side:
        shape = snapshots.side, snapshots.side, 4
        image = axes.imshow(np.zeros(shape), interpolation="nearest")
        return lambda cells: image.set_data(cells.reshape(shape))
    lines: Any = places[np.array(snapshots.edges, dtype=np.intp).reshape(-1, 2)]
    axes.add_collection(LineCollection(lines, colors="0.8", linewidths=0.5, zorder=1))
    area = np.clip(6000 / len(places), 14, 160)
    x, y = places.T
    dots = axes.scatter(x, y, s=area, edgecolors="0.4", linewidths=0.4, zorder=3)
    for label, place in zip(snapshots.labels, places, strict=False):
        below = {"xytext": (0, -7), "textcoords": "offset points", "ha": "center", "va": "top"}
        axes.annotate(short(label, 14), place, size=7, **below)  # type: ignore[arg-type]
    axes.margins(0.08)
    return dots.set_facecolor  # type: ignore[return-value]


def _trust_drawer(
    axes: Axes, snapshots: Snapshots, places: Floats, needs_key: bool
) -> Callable[[int], None]:
    """Lay out an arrow for each link, and give a function that shows those of a frame."""
    depths, key = _depth_key(snapshots, trust=True)
    palette = to_rgba_array([colour for _, colour in key])
    trusted = [entry for entry, depth in zip(key, depths, strict=True) if depth > 0]
    if needs_key and trusted:
        if first := axes.get_legend():
            axes.add_artist(first).set_clip_on(False)
        _legend(axes, trusted, "arrows", loc="center right", bbox_to_anchor=(0, 0.5))
    starts, ends = places[snapshots.links.T]
    ways = ends - starts
    if side := snapshots.side:  # A neighbour at the far border lies just outside the near one.
        ways = (ways + side / 2) % side - side / 2
    width = min(0.004, 0.1 / side) if side else 0.004
    style: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "width": width, "zorder": 2}
    arrows = axes.quiver(*starts.T, *ways.T, scale=1 / ARROW_LENGTH, linewidth=60 * width, **style)

    def draw_trust(frame: int) -> None:
        trust = snapshots.trust[frame]
        is_shown = (trust > 0)[:, None]
        faces: Any = palette[depths.searchsorted(np.where(trust > 0, trust, 0))] * is_shown
        arrows.set_facecolor(faces)
        arrows.set_edgecolor(np.array(to_rgba("0.2")) * is_shown)

    return draw_trust
