"""The picture of a tournament: the ranking beside a heat map."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from rbr_agents.pictures.canvas import INK, Heading, Mean, Target, canvas, headed, short


def draw(
    means: Mapping[str, Mean],
    mixes: Sequence[str],
    payoffs: NDArray[np.float64],
    every: bool,
    heading: Heading,
    path: Target,
) -> Figure:
    """`payoffs` has a row for each of `means` and a column a mix. `every` says none is left out."""
    names = list(means)
    wide = min(max(0.58 * len(mixes), 3.5), 24)
    with canvas(5 + wide, min(3 + 0.45 * len(names), 30), path) as figure:
        scores, heat = figure.subplots(1, 2, sharey=True, width_ratios=[2.4, wide])
        for row, (mean, ends) in enumerate(means.values()):
            scores.errorbar(
                mean or 0, row, xerr=ends and (ends[1] - ends[0]) / 2, fmt="o", color=INK, capsize=4
            )
        scores.set_title("Against the population")
        scores.set_yticks(range(len(names)), [short(name, 28) for name in names])
        scores.xaxis.set_major_locator(MaxNLocator(3))
        scores.margins(x=0.15)
        scores.grid(color="0.9")
        heat.set_title(
            "Against each mix of opponents" if every else "Against opponents of one type"
        )
        heat.tick_params(length=0)
        if mixes:
            image = heat.imshow(payoffs, cmap="viridis", aspect="auto", interpolation="nearest")
            figure.colorbar(image, ax=heat, label="mean payoff", pad=0.02)
            labels = [short(mix, 32) or "nobody" for mix in mixes]
            heat.set_xticks(range(len(mixes)), labels, rotation=35, ha="right", fontsize=9)
            noise = 1e-12 * np.abs(np.nan_to_num(payoffs)).max()  # Rounding in an exact sum.
            for row, column in np.argwhere(~np.isnan(payoffs)) if payoffs.size <= 600 else ():
                payoff = payoffs[row, column]
                colour = "black" if image.norm(payoff) > 0.6 else "white"
                heat.text(
                    column,
                    row,
                    f"{0 if abs(payoff) < noise else payoff:z.3g}",
                    ha="center",
                    va="center",
                    color=colour,
                    fontsize=8,
                )
        scores.set_ylim(len(names) - 0.5, -0.5)
        headed(figure, heading)
    return figure
