"""The picture of a sweep: a line a type, against the first key that was varied."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rbr_agents.labels import short
from rbr_agents.pictures.canvas import BESIDE, Heading, Target, canvas, colours, cut_legend, headed

MOST_IN_LEGEND = 16


def draw(
    lines: Mapping[str, Mapping[Any, Sequence[float]]],
    key: str,
    title: str,
    heading: Heading,
    path: Target,
) -> Figure:
    """Each line goes through the mean of its numbers at each value of `key`."""
    with canvas(9, 4.4, path) as figure:
        axes = figure.subplots()
        drawn = []
        for points, colour in zip(lines.values(), colours(len(lines)), strict=True):
            places = [short(value, 24) if isinstance(value, str) else value for value in points]
            means = [fmean(numbers) for numbers in points.values()]
            drawn += axes.plot(places, means, "o-", color=colour, markersize=4)
        axes.set_xlabel(short(key, 60))
        axes.grid(color="0.9")
        axes.set_title(title)
        if title.startswith("Share"):
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        entries = cut_legend(drawn, [short(name, 36) for name in lines], MOST_IN_LEGEND)
        figure.legend(*entries, loc=BESIDE, frameon=False)
        headed(figure, heading)
    return figure
