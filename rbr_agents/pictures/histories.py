"""The picture of a simulation: shares, payoffs, play and beliefs over time, and its map."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rbr_agents.labels import short
from rbr_agents.pictures.canvas import Heading, Target, canvas, colours, cut_legend, headed
from rbr_agents.pictures.maps import Film, depth_colour, show_maps

MOST_BANDS = 16
MOST_IN_LEGEND = 12

ByType = Mapping[str, Mapping[str, Sequence[float | None]]]
Shares = Mapping[str, Sequence[float]]


class PlottedHistory(NamedTuple):
    """As in `SimulationResult`."""

    series: ByType
    margins: ByType
    beliefs: Shares
    actions: Shares


def draw(history: PlottedHistory, film: Film | None, heading: Heading, path: Target) -> Figure:
    rows = 3 if film else 2
    with canvas(12, 6.6 + 4.2 * bool(film), path) as figure:
        grid = figure.subplots(rows, 2, height_ratios=[1, 1, 1.5][:rows])
        (shares, payoffs), (play, beliefs) = grid[:2]
        _lines(shares, history, "share", "Share of the population")
        shares.set_ylim(-0.02, 1.02)
        shares.yaxis.set_major_formatter(PercentFormatter(1))
        _lines(payoffs, history, "mean_payoff", "Mean payoff")
        if "mean_action" in next(iter(history.series.values())):
            _lines(play, history, "mean_action", "Mean action")
        elif history.actions:
            _bands(play, history.actions, colours(len(history.actions)), "Actions played")
        else:
            _lines(play, history, "surprised", "Plays with a surprise")
            play.yaxis.set_major_formatter(PercentFormatter(1))
        held = _commonest(history.beliefs)
        _bands(beliefs, held, _belief_colours(list(held)), "Beliefs held")
        if film:
            show_maps(film, ["type", "depth"], grid[2])
        headed(figure, heading)
    return figure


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


def _commonest(beliefs: Shares) -> Shares:
    """Where there are too many kinds, the rarest are taken together."""
    if len(beliefs) <= MOST_BANDS:
        return beliefs
    by_weight = sorted(beliefs, key=lambda name: -sum(beliefs[name]))
    kept = {name: beliefs[name] for name in beliefs if name in by_weight[: MOST_BANDS - 1]}
    rest = np.sum([beliefs[name] for name in by_weight[MOST_BANDS - 1 :]], axis=0)
    return kept | {"others": rest.tolist()}


def _belief_colours(names: Sequence[str]) -> list[Any]:
    """A level has the colour of its depth, as on the map, and any other graph a warm one."""
    depths = {name: float(name[6:]) for name in names if name.startswith("depth:")}
    deepest = max(depths.values(), default=0)
    depths |= {"common": np.inf, "no beliefs": np.nan}
    palette = {name: depth_colour(depth, deepest) for name, depth in depths.items()}
    others = [name for name in names if name not in depths]
    shades = mpl.colormaps["OrRd"](np.linspace(0.95, 0.25, len(others)))
    palette |= dict(zip(others, shades, strict=True))
    return [palette[name] for name in names]
