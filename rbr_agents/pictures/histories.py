"""The picture of a simulation: shares, payoffs, play and beliefs over time, and its map."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rbr_agents.labels import short
from rbr_agents.pictures.canvas import (
    Heading,
    Target,
    canvas,
    colours,
    cut_legend,
    headed,
    in_two_lines,
)
from rbr_agents.pictures.maps import depth_colour, show_maps
from rbr_agents.pictures.snapshots import Snapshots

MOST_BANDS = 16
MOST_IN_LEGEND = 12
# With more events than this, their marks get no text.
MOST_EVENTS_NAMED = 6
# For graphs that are no level. They are unlike the depths' greens and blues, and each is much
# lighter or darker than the next.
UNEVEN_COLOURS = (
    *("#b2182b", "#ffb000", "#6b3e26", "#ff9ecb", "#e8590c", "#222222", "#d6b5ff", "#c2008e"),
    *("#e9d8b4", "#7a0019", "#ff7f6b", "#8a8a8a", "#a56a00", "#ffd9e0", "#9b4dff", "#c9a27e"),
)

ByType = Mapping[str, Mapping[str, Sequence[float | None]]]
Shares = Mapping[str, Sequence[float]]


class PlottedHistory(NamedTuple):
    """As in `SimulationResult`."""

    series: ByType
    margins: ByType
    beliefs: Shares
    actions: Shares
    events: Sequence[tuple[int, str]]


def draw(
    history: PlottedHistory,
    snapshots: Snapshots | None,
    colourings: Sequence[str],
    heading: Heading,
    path: Target,
) -> Figure:
    """The panels over time stand two in a row, and below them a map for each colouring."""
    panels = _panels(history)
    rows = -(-len(panels) // 2)
    heights = [1.0] * rows + [1.5] * bool(snapshots)
    with canvas(12, 0.9 + 2.85 * sum(heights), path) as figure:
        grid = figure.add_gridspec(len(heights), 2, height_ratios=heights)
        for number, fill in enumerate(panels):
            row, column = divmod(number, 2)
            is_alone = number == len(panels) - 1 and column == 0
            axes = figure.add_subplot(grid[row, :] if is_alone else grid[row, column])
            fill(axes)
            _mark_events(axes, history.events, named=number == 0)
        if snapshots:
            cells = [grid[rows, 0], grid[rows, 1]] if len(colourings) == 2 else [grid[rows, :]]
            show_maps(snapshots, colourings, list(map(figure.add_subplot, cells)))
        headed(figure, heading)
    return figure


def _panels(history: PlottedHistory) -> list[Callable[[Axes], None]]:
    """Shares that never change, and the beliefs of those who have none, are left out."""
    panels: list[Callable[[Axes], None]] = []
    if any(len(set(measures["share"])) > 1 for measures in history.series.values()):
        panels.append(partial(_shares, history=history))
    panels.append(partial(_lines, history=history, measure="mean_payoff", title="Mean payoff"))
    panels.append(partial(_play, history=history))
    if set(history.beliefs) != {"no beliefs"}:
        held = commonest(history.beliefs)
        palette = belief_colours(list(held))
        panels.append(partial(_bands, shares=held, palette=palette, title="Beliefs held"))
    return panels


def _shares(axes: Axes, history: PlottedHistory) -> None:
    _lines(axes, history, "share", "Share of the population")
    axes.set_ylim(-0.02, 1.02)
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _play(axes: Axes, history: PlottedHistory) -> None:
    if "mean_action" in next(iter(history.series.values())):
        _lines(axes, history, "mean_action", "Mean action")
    elif history.actions:
        _bands(axes, history.actions, colours(len(history.actions)), "Actions played")
    else:
        _lines(axes, history, "surprised", "Plays with a surprise")
        axes.yaxis.set_major_formatter(PercentFormatter(1))


def _mark_events(axes: Axes, events: Sequence[tuple[int, str]], named: bool) -> None:
    """A line just before the first step that is played with each change."""
    changes: dict[int, list[str]] = {}
    for step, change in events:
        changes.setdefault(step, []).append(change)
    style: dict[str, Any] = {"size": 7.5, "color": "0.25", "rotation": 90, "va": "center"}
    for step, texts in changes.items():
        axes.axvline(step - 0.5, color="0.15", linestyle="--", linewidth=0.9)
        if named and len(changes) <= MOST_EVENTS_NAMED:
            place: Any = {"xycoords": axes.get_xaxis_transform(), "textcoords": "offset points"}
            text = "\n".join(in_two_lines("; ".join(texts), 38))
            axes.annotate(text, (step - 0.5, 0.5), (3, 0), **place, **style)


def _lines(axes: Axes, history: PlottedHistory, measure: str, title: str) -> None:
    """A line a type, with its interval as a band."""
    lines = []
    for name, colour in zip(history.series, colours(len(history.series)), strict=True):
        means = np.array(history.series[name][measure], dtype=float)
        steps = np.arange(1, len(means) + 1)
        lines += axes.plot(steps, means, color=colour, marker="o" if len(means) == 1 else "")
        if history.margins:
            margins = np.array(history.margins[name][measure], dtype=float)
            axes.fill_between(
                steps, means - margins, means + margins, color=colour, alpha=0.2, lw=0
            )
    axes.grid(color="0.92")
    _finish(axes, title, *cut_legend(lines, list(history.series), MOST_IN_LEGEND))


def _bands(axes: Axes, shares: Shares, palette: Sequence[Any], title: str) -> None:
    """Shares on top of each other. A step is a column of its own, so that one step shows too."""
    bands: Any = []
    if shares:
        values = np.array(list(shares.values()))
        edges = np.arange(values.shape[1] + 1) + 0.5
        padded = np.column_stack([values, values[:, -1]])
        bands = axes.stackplot(edges, padded, colors=palette, step="post", linewidth=0)
        axes.set_xlim(edges[0], edges[-1])
    axes.set_ylim(0, 1)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    _finish(axes, title, bands[::-1], list(shares)[::-1])


def _finish(axes: Axes, title: str, handles: Sequence[Any], names: Sequence[str]) -> None:
    axes.set_title(title)
    axes.set_xlabel("step")
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    labels = [short(name, 26) for name in names]
    place: Any = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
    axes.legend(handles, labels, **place, frameon=False, fontsize=8, labelspacing=0.25)


def commonest(beliefs: Shares) -> Shares:
    """Where there are too many kinds, the rarest are taken together."""
    if len(beliefs) <= MOST_BANDS:
        return beliefs
    by_weight = sorted(beliefs, key=lambda name: -sum(beliefs[name]))
    kept = {name: beliefs[name] for name in beliefs if name in by_weight[: MOST_BANDS - 1]}
    rest = np.sum([beliefs[name] for name in by_weight[MOST_BANDS - 1 :]], axis=0)
    return kept | {"others": rest.tolist()}


def belief_colours(names: Sequence[str]) -> list[Any]:
    """A level has the colour of its depth, as on the map, and any other graph one of its own."""
    depths = {name: float(name[6:]) for name in names if name.startswith("depth:")}
    deepest = max(depths.values(), default=0)
    depths |= {"common": np.inf, "no beliefs": np.nan}
    palette = {name: depth_colour(depth, deepest) for name, depth in depths.items()}
    others = [name for name in names if name not in depths]
    palette |= dict(zip(others, cycle(UNEVEN_COLOURS), strict=False))
    return [palette[name] for name in names]
