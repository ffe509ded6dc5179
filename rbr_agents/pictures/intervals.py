"""The picture of an empirical game: each strategy's means against the others, with intervals."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice, product
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rbr_agents.array_types import Floats
from rbr_agents.labels import short
from rbr_agents.pictures.canvas import Heading, Target, canvas, colours, headed

MOST_AGENTS = 6
MOST_STRATEGIES = 20
MOST_COLUMNS = 20
# The marker for a verdict, by its first word.
MARKERS = {"surely": "o", "undecided": "s", "dropped": "x"}


class SeatEstimates(NamedTuple):
    """One seat's tables, with one axis an agent, and a verdict on each of its strategies."""

    means: Floats
    lows: Floats
    highs: Floats
    verdicts: Sequence[str]


def draw(
    strategies: Mapping[str, Sequence[str]],
    seats: Sequence[SeatEstimates],
    heading: Heading,
    path: Target,
) -> Figure:
    """A panel a seat. A strategy is dominated if another's bar is above its bar in each group."""
    shape = [len(names) for names in strategies.values()]
    panels = min(len(seats), MOST_AGENTS)
    rows = min(max(shape), MOST_STRATEGIES)
    columns = min(math.prod(shape) // min(shape), MOST_COLUMNS)
    width = 4.5 + min(max(4, columns * (0.25 + 0.09 * rows)), 22)
    with canvas(width, 1 + panels * max(3, 0.24 * rows + 1), path) as figure:
        for seat in range(panels):
            _draw_seat(figure.add_subplot(panels, 1, seat + 1), strategies, seat, seats[seat])
        if heading is not None and panels < len(seats):
            heading = f"{heading[0]}, for {panels} of {len(seats)} agents", heading[1]
        headed(figure, heading)
    return figure


def _draw_seat(
    axes: Axes, strategies: Mapping[str, Sequence[str]], seat: int, estimates: SeatEstimates
) -> None:
    others = dict(strategies)
    agent = list(others)[seat]
    names = others.pop(agent)
    means, lows, highs = (
        np.moveaxis(table, seat, 0).reshape(len(names), -1) for table in estimates[:3]
    )
    rows = min(len(names), MOST_STRATEGIES)
    columns = min(means.shape[1], MOST_COLUMNS)
    points = []
    for row, colour in enumerate(colours(rows)):
        places = np.arange(columns) + 0.8 * ((row + 0.5) / rows - 0.5)
        axes.vlines(places, lows[row, :columns], highs[row, :columns], color=colour, linewidth=1.4)
        marker = MARKERS[estimates.verdicts[row].split()[0]]
        points += axes.plot(places, means[row, :columns], marker, color=colour, markersize=5)
    for column in range(1, columns, 2):
        axes.axvspan(column - 0.5, column + 0.5, color="0.95", zorder=0)
    combinations = islice(product(*others.values()), columns)
    groups = [short(", ".join(combination), 30) for combination in combinations]
    axes.set_xticks(range(columns), groups)
    if max(map(len, groups)) > 10 or columns > 12:
        axes.set_xticks(range(columns), groups, rotation=30, ha="right")
    axes.set_xlim(-0.5, columns - 0.5)
    axes.set_ylabel("mean return")

    title = short(agent, 24)
    if others:
        title += f" against {short(', '.join(others), 50)}"
    if (rows, columns) != means.shape:
        title += f" (the first {rows * columns:,} of {means.size:,} outcomes)"
    axes.set_title(title)
    labels = [f"{short(names[row], 24)}: {estimates.verdicts[row]}" for row in range(rows)]
    axes.legend(points, labels, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
