"""The picture of a fit: fitted against observed choices, beside the shares."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from rbr_agents.pictures.canvas import (
    INK,
    Heading,
    Mean,
    Target,
    canvas,
    headed,
    label_actions,
    short,
)

BINS = 20

Floats = NDArray[np.float64]


def draw(
    fitted: Floats,
    observed: Floats,
    weights: Floats,
    labels: Sequence[str] | None,
    shares: Mapping[str, Mapping[str, Mean]],
    heading: Heading,
    path: Target,
) -> Figure:
    """The first three have a number an action. With `labels`, all are one seat's in one game."""
    rows = [max(len(own), 2) + 1 for own in shares.values()]
    with canvas(12, max(5, 1.8 + 0.27 * sum(rows)), path) as figure:
        places = figure.add_gridspec(len(shares), 2, height_ratios=rows, width_ratios=[1.3, 1])
        axes = figure.add_subplot(places[:, 0])
        if labels is None:
            _calibration(axes, fitted, observed, weights)
        else:
            axes.bar(range(len(labels)), observed, color="#b7d4ea", label="observed")
            axes.plot(fitted, "o-", color=INK, markersize=3, label="fitted")
            label_actions(axes, labels)
            axes.set_title("Share of the choices")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.legend(frameon=False)
        for row, (title, own) in enumerate(shares.items()):
            _shares(axes := figure.add_subplot(places[row, 1]), own)
            axes.set_title(f"Share by {title}, 95% interval")
        headed(figure, heading)
    return figure


def _calibration(axes: Axes, fitted: Floats, observed: Floats, weights: Floats) -> None:
    pale = min(0.7, 12 / len(fitted) ** 0.5)
    axes.scatter(
        fitted, observed, 8, "#6aa5cd", alpha=pale, lw=0, label="an action", rasterized=True
    )
    bins = np.minimum(fitted / fitted.max() * BINS, BINS - 1).astype(int)
    sizes = np.bincount(bins, weights)
    means = (
        np.bincount(bins, weights * own)[sizes > 0] / sizes[sizes > 0] for own in (fitted, observed)
    )
    axes.plot(*means, "o", color=INK, markersize=5, label="the mean of like actions")
    axes.axline((0, 0), slope=1, color="0.5", lw=1)
    axes.set(title="How often each action was chosen", xlabel="fitted", ylabel="observed")
    axes.xaxis.set_major_formatter(PercentFormatter(1))


def _shares(axes: Axes, shares: Mapping[str, Mean]) -> None:
    axes.barh(
        range(len(shares)), [share or 0 for share, _ in shares.values()], 0.6, color="#b7d4ea"
    )
    for row, (_, ends) in enumerate(shares.values()):
        if ends:
            axes.hlines(row, *ends, color=INK)
    axes.set_yticks(range(len(shares)), [short(name, 44) for name in shares], fontsize=9)
    axes.invert_yaxis()
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
