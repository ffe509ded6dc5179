"""The picture of a tournament: the ranking beside a heat map."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from rbr_agents.array_types import Floats
from rbr_agents.labels import short
from rbr_agents.pictures.canvas import INK, Heading, Mean, Target, canvas, headed

MOST_WRITTEN_CELLS = 600


def draw(
    means: Mapping[str, Mean],
    mixes: Sequence[str],
    payoffs: Floats,
    every: bool,
    heading: Heading,
    path: Target,
) -> Figure:
    """`payoffs` has a row for each of `means` and a column a mix. `every` says none is left out."""
    heat_width = min(max(0.58 * len(mixes), 3.5), 24)
    with canvas(5 + heat_width, min(3 + 0.45 * len(means), 30), path) as figure:
        scores, heat = figure.subplots(1, 2, sharey=True, width_ratios=[2.4, heat_width])
        _scores(scores, means)
        heat.set_title("Payoff of the row's type")
        if every:
            heat.set_xlabel("against each mix of opponents")
        else:
            heat.set_xlabel("against opponents of one type")
        heat.tick_params(length=0)
        if mixes:
            image = heat.imshow(payoffs, cmap="viridis", aspect="auto", interpolation="nearest")
            figure.colorbar(image, ax=heat, label="mean payoff", pad=0.02)
            labels = [_mix_label(mix) for mix in mixes]
            heat.set_xticks(range(len(mixes)), labels, rotation=35, ha="right", fontsize=9)
            if payoffs.size <= MOST_WRITTEN_CELLS:
                _write_payoffs(heat, image, payoffs)
        scores.set_ylim(len(means) - 0.5, -0.5)
        headed(figure, heading)
    return figure


def _mix_label(mix: str) -> str:
    """Each name is cut by itself, so that mixes which begin alike can be told apart."""
    parts = mix.split(" + ")
    room = max(36 // len(parts), 12)
    return short(" + ".join(short(part, room) for part in parts), 60) or "nobody"


def _scores(axes: Axes, means: Mapping[str, Mean]) -> None:
    for row, (mean, interval) in enumerate(means.values()):
        margin = None
        if interval:
            margin = (interval[1] - interval[0]) / 2
        axes.errorbar(mean or 0, row, xerr=margin, fmt="o", color=INK, capsize=4)
    axes.set_title("Against the population")
    axes.set_yticks(range(len(means)), [short(name, 28) for name in means])
    axes.xaxis.set_major_locator(MaxNLocator(3))
    axes.margins(x=0.15)
    axes.grid(color="0.9")


def _write_payoffs(axes: Axes, image: AxesImage, payoffs: Floats) -> None:
    """Write each payoff in its cell, in a colour that can be read there."""
    rounding = 1e-12 * np.abs(np.nan_to_num(payoffs)).max()
    shades = np.asarray(image.norm(payoffs))
    for row, column in np.argwhere(~np.isnan(payoffs)):
        payoff = payoffs[row, column]
        colour = "black" if shades[row, column] > 0.6 else "white"
        if abs(payoff) < rounding:
            payoff = 0
        axes.text(column, row, f"{payoff:z.3g}", ha="center", va="center", color=colour, fontsize=8)
