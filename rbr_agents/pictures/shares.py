"""The picture of an evolution: each type's share over time, with a panel a population."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rbr_agents.pictures.canvas import BESIDE, Heading, Target, canvas, colours, headed, short

MOST_PANELS = 4


def draw(
    times: Sequence[float],
    shares: Mapping[str, Mapping[str, Sequence[float]]],
    beliefs: Mapping[str, str],
    heading: Heading,
    path: Target,
) -> Figure:
    """`shares` is by population and type, with a number for each of `times`."""
    populations = list(shares.items())[:MOST_PANELS]
    names = list(dict.fromkeys(name for _, own in populations for name in own))
    palette = dict(zip(names, colours(len(names)), strict=True))
    bands: dict[str, Any] = {}
    with canvas(
        6 + 3 * len(populations), max(4.2, 1.5 + 0.23 * min(len(names), 60)), path
    ) as figure:
        row = figure.subplots(1, len(populations), sharey=True, squeeze=False)[0]
        for axes, (population, own) in zip(row, populations, strict=True):
            drawn = axes.stackplot(times, *own.values(), colors=[palette[name] for name in own])
            bands |= dict(zip(own, drawn, strict=True))
            axes.set(xlim=(0, times[-1]), ylim=(0, 1), xlabel="generation")
            axes.set_title(
                "Share of the population"
                if len(shares) == 1
                else f"Share as {short(population, 24)}"
            )
        row[0].yaxis.set_major_formatter(PercentFormatter(1))
        labels = [
            short(name, 24)
            + (f" ({short(beliefs[name], 24)})" if beliefs.get(name, name) != name else "")
            for name in names
        ]
        figure.legend(
            [bands[name] for name in names[::-1]],
            labels[::-1],
            loc=BESIDE,
            frameon=False,
        )
        headed(figure, heading)
    return figure
