"""The picture of a fit: fitted against observed choices, beside the shares."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rbr_agents.array_types import Floats
from rbr_agents.labels import short
from rbr_agents.pictures.canvas import INK, Heading, Mean, Target, canvas, headed, label_actions

BINS = 20
BAR_COLOUR = "#b7d4ea"
DOT_COLOUR = "#6aa5cd"


class FittedChoices(NamedTuple):
    """For each action: its fitted and observed chance, and how many chose it or a rival to it.

    With `labels`, all the actions are one seat's in one game.
    """

    fitted: Floats
    observed: Floats
    totals: Floats
    labels: Sequence[str] | None


def draw(
    choices: FittedChoices, shares: Mapping[str, Mapping[str, Mean]], heading: Heading, path: Target
) -> Figure:
    """The choices on the left, and on the right a panel of bars for each entry of `shares`."""
    heights = [max(len(bars), 2) + 1 for bars in shares.values()]
    with canvas(12, max(5, 1.8 + 0.27 * sum(heights)), path) as figure:
        grid = figure.add_gridspec(len(shares), 2, height_ratios=heights, width_ratios=[1.3, 1])
        axes = figure.add_subplot(grid[:, 0])
        if choices.labels is None:
            _draw_calibration(axes, choices)
        else:
            _draw_by_action(axes, choices, choices.labels)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.legend(frameon=False)
        for row, (title, bars) in enumerate(shares.items()):
            axes = figure.add_subplot(grid[row, 1])
            _draw_shares(axes, bars)
            axes.set_title(f"Share by {title}, 95% interval")
        headed(figure, heading)
    return figure


def _draw_by_action(axes: Axes, choices: FittedChoices, labels: Sequence[str]) -> None:
    axes.bar(range(len(labels)), choices.observed, color=BAR_COLOUR, label="observed")
    axes.plot(choices.fitted, "o-", color=INK, markersize=3, label="fitted")
    label_actions(axes, labels)
    axes.set_title("Share of the choices")


def _draw_calibration(axes: Axes, choices: FittedChoices) -> None:
    """A dot for each action, and one for the mean of each bin of fitted chances."""
    fitted, observed, totals, _ = choices
    opacity = min(0.7, 12 / len(fitted) ** 0.5)
    axes.scatter(
        fitted, observed, 8, DOT_COLOUR, alpha=opacity, lw=0, label="an action", rasterized=True
    )
    bins = np.minimum(fitted / fitted.max() * BINS, BINS - 1).astype(int)
    sizes = np.bincount(bins, totals)
    filled = sizes > 0
    mean_fitted = np.bincount(bins, totals * fitted)[filled] / sizes[filled]
    mean_observed = np.bincount(bins, totals * observed)[filled] / sizes[filled]
    axes.plot(
        mean_fitted, mean_observed, "o", color=INK, markersize=5, label="the mean of like actions"
    )
    axes.axline((0, 0), slope=1, color="0.5", lw=1)
    axes.set(title="How often each action was chosen", xlabel="fitted", ylabel="observed")
    axes.xaxis.set_major_formatter(PercentFormatter(1))


def _draw_shares(axes: Axes, bars: Mapping[str, Mean]) -> None:
    rows = range(len(bars))
    axes.barh(rows, [share or 0 for share, _ in bars.values()], 0.6, color=BAR_COLOUR)
    for row, (_, interval) in enumerate(bars.values()):
        if interval:
            axes.hlines(row, *interval, color=INK)
    axes.set_yticks(rows, [short(name, 44) for name in bars], fontsize=9)
    axes.invert_yaxis()
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
