"""The picture of a tournament: the ranking beside a heat map."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rbr_agents.pictures.canvas import INK, Target, canvas, headed, short
from rbr_agents.population.tables import mix_name

if TYPE_CHECKING:
    from rbr_agents.population.standings import TournamentResult

MOST_MIXES = 21


def draw(result: "TournamentResult", path: Target, heading: bool) -> Figure:
    names, mixes = result.ranking, result.mixes(MOST_MIXES)
    cells = {(match.type, match.opponents): match.estimate.mean_payoff for match in result.matches}
    payoffs = np.array([[cells.get((name, mix)) for mix in mixes] for name in names], dtype=float)
    wide = min(max(0.58 * len(mixes), 3.5), 24)
    with canvas(5 + wide, min(3 + 0.45 * len(names), 30), path) as figure:
        scores, heat = figure.subplots(1, 2, sharey=True, width_ratios=[2.4, wide])
        for row, (mean, ends) in enumerate(result.scores[name] for name in names):
            scores.errorbar(
                mean, row, xerr=ends and (ends[1] - ends[0]) / 2, fmt="o", color=INK, capsize=4
            )
        scores.set_title("Against the population")
        scores.set_yticks(range(len(names)), [short(name, 28) for name in names])
        scores.xaxis.set_major_locator(MaxNLocator(3))
        scores.margins(x=0.15)
        scores.grid(color="0.9")
        every = result.complete and len(mixes) == len(result.mixes())
        heat.set_title(
            "Against each mix of opponents" if every else "Against opponents of one type"
        )
        heat.tick_params(length=0)
        if mixes:
            image = heat.imshow(payoffs, cmap="viridis", aspect="auto", interpolation="nearest")
            figure.colorbar(image, ax=heat, label="mean payoff", pad=0.02)
            labels = [short(mix_name(mix), 32) or "nobody" for mix in mixes]
            heat.set_xticks(range(len(mixes)), labels, rotation=35, ha="right", fontsize=9)
            for row, column in np.argwhere(~np.isnan(payoffs)) if payoffs.size <= 600 else ():
                payoff = payoffs[row, column]
                colour = "black" if image.norm(payoff) > 0.6 else "white"
                heat.text(
                    column,
                    row,
                    f"{payoff:z.3g}",
                    ha="center",
                    va="center",
                    color=colour,
                    fontsize=8,
                )
        scores.set_ylim(len(names) - 0.5, -0.5)
        if heading:
            headed(figure, result.question or result.scenario, result.caption)
    return figure
