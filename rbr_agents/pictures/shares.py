"""The picture of an evolution: each type's share over time, with a panel a population."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rbr_agents.labels import short
from rbr_agents.pictures.canvas import BESIDE, Heading, Target, canvas, colours, cut_legend, headed

MOST_PANELS = 4
MOST_IN_LEGEND = 59


def draw(
    times: Sequence[float],
    shares: Mapping[str, Mapping[str, Sequence[float]]],
    beliefs: Mapping[str, str],
    heading: Heading,
    path: Target,
) -> Figure:
    """`shares` is by population and type, with a number for each of `times`."""
    shown = dict(list(shares.items())[:MOST_PANELS])
    names = list(dict.fromkeys(name for paths in shown.values() for name in paths))
    palette = dict(zip(names, colours(len(names)), strict=True))
    bands: dict[str, Any] = {}
    height = max(4.2, 1.5 + 0.23 * min(len(names), MOST_IN_LEGEND + 1))
    with canvas(6 + 3 * len(shown), height, path) as figure:
        panels = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
        for axes, (population, paths) in zip(panels, shown.items(), strict=True):
            drawn = axes.stackplot(times, *paths.values(), colors=[palette[name] for name in paths])
            bands |= dict(zip(paths, drawn, strict=True))
            axes.set(xlim=(0, times[-1]), ylim=(0, 1), xlabel="generation")
            if len(shares) == 1:
                axes.set_title("Share of the population")
            else:
                axes.set_title(f"Share as {short(population, 24)}")
        panels[0].yaxis.set_major_formatter(PercentFormatter(1))
        # The first type's band is the lowest, so the legend runs backwards.
        handles = [bands[name] for name in reversed(names)]
        labels = [_label(name, beliefs.get(name, name)) for name in reversed(names)]
        figure.legend(*cut_legend(handles, labels, MOST_IN_LEGEND), loc=BESIDE, frameon=False)
        headed(figure, heading)
    return figure


def _label(name: str, beliefs: str) -> str:
    if beliefs == name:
        return short(name, 24)
    return f"{short(name, 24)} ({short(beliefs, 48)})"
