"""The picture of a sweep: a line a type, against the first key that was varied."""

from collections import defaultdict
from statistics import fmean
from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rbr_agents.pictures.canvas import BESIDE, Target, canvas, colours, headed, short

if TYPE_CHECKING:
    from rbr_agents.population.sweeps import SweepResult


def draw(result: "SweepResult", path: Target) -> Figure:
    key, *others = result.varied
    rows = [row for row in result.table if row.get("opponents", "population") == "population"]
    shares = result.of == "evolve"
    lines: dict[str, dict[Any, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        value = next(
            (row[c] for c in ("mean_payoff", "late_mean", "end") if row.get(c) is not None), None
        )
        marks = [
            f"{own} {row[own]}"
            for own in ("population", "objective")
            if row.get(own) not in (None, "all")
        ]
        if value is not None:
            lines[", ".join([row["type"], *marks])][row[key]].append(value)
    with canvas(9, 4.4, path) as figure:
        axes, drawn = figure.subplots(), []
        for points, colour in zip(lines.values(), colours(len(lines)), strict=True):
            places = [short(x, 24) if isinstance(x, str) else x for x in points]
            drawn += axes.plot(
                places, list(map(fmean, points.values())), "o-", color=colour, markersize=4
            )
        axes.set_xlabel(short(key, 60))
        axes.set_title("Share in the end" if shares else "Mean payoff")
        axes.grid(color="0.9")
        if shares:
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        figure.legend(drawn, [short(name, 36) for name in lines], loc=BESIDE, frameon=False)
        mean = f"; the mean over {', '.join(others)}" if others else ""
        headed(
            figure,
            result.question or result.scenario,
            f"{result.scenario}: rbr {result.of} at each point{mean}",
        )
    return figure
