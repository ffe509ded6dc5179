"""The picture of an evolution: each type's share over time, with a panel a population."""

from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rbr_agents.pictures.canvas import BESIDE, Target, canvas, colours, headed, short

if TYPE_CHECKING:
    from rbr_agents.population.evolution.outcome import EvolutionResult

MOST_PANELS = 4


def draw(result: "EvolutionResult", path: Target, heading: bool) -> Figure:
    populations = list(result.shares.items())[:MOST_PANELS]
    names = list(dict.fromkeys(name for _, own in populations for name in own))
    palette = dict(zip(names, colours(len(names)), strict=True))
    bands: dict[str, Any] = {}
    with canvas(
        6 + 3 * len(populations), max(4.2, 1.5 + 0.23 * min(len(names), 60)), path
    ) as figure:
        row = figure.subplots(1, len(populations), sharey=True, squeeze=False)[0]
        for axes, (population, own) in zip(row, populations, strict=True):
            drawn = axes.stackplot(
                result.times, *own.values(), colors=[palette[name] for name in own]
            )
            bands |= dict(zip(own, drawn, strict=True))
            axes.set(xlim=(0, result.times[-1]), ylim=(0, 1), xlabel="generation")
            axes.set_title(
                "Share of the population"
                if len(result.shares) == 1
                else f"Share as {short(population, 24)}"
            )
        row[0].yaxis.set_major_formatter(PercentFormatter(1))
        labels = [
            short(name, 24)
            + (
                f" ({short(result.beliefs[name], 24)})"
                if result.beliefs.get(name, name) != name
                else ""
            )
            for name in names
        ]
        figure.legend(
            [bands[name] for name in names[::-1]],
            labels[::-1],
            loc=BESIDE,
            frameon=False,
        )
        if heading:
            headed(figure, result.question or result.scenario, result.caption)
    return figure
