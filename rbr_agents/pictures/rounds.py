"""The picture of a solution: each agent's actions, shrinking round by round."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from rbr_agents.pictures import moves
from rbr_agents.pictures.canvas import Target, canvas, colours, label_actions, short

MOST_AGENTS = 8
PANELS_A_ROW = 4


def draw(
    actions: Mapping[str, Sequence[str]],
    eliminated: Callable[[int], NDArray[np.intp]],
    rational: Sequence[bool],
    dominance: str,
    path: Target,
) -> Figure:
    """`eliminated(seat)` gives the round that rules out each action, or 0."""
    agents = list(actions)[:MOST_AGENTS]
    ends = [eliminated(seat) for seat in range(len(agents))]
    # A move lasts as long as some strategy that makes it.
    never = np.iinfo(np.intp).max
    plans = {
        agent: moves.from_plans(actions[agent], np.where(own, own, never), np.maximum)
        for agent, own in zip(agents, ends, strict=True)
    }
    seats = {a: p._replace(values=p.values % never) for a, p in plans.items() if p and p.fits}
    if len(seats) == len(plans):
        return moves.draw(seats, dominance, path)
    last = max(1, *(int(rounds.max()) for rounds in ends))
    columns, rows = min(len(agents), PANELS_A_ROW), -(-len(agents) // PANELS_A_ROW)
    with canvas(max(3.7 * columns, 6), 0.6 + rows * min(1.5 + 0.3 * last, 5), path) as figure:
        for seat, (agent, colour) in enumerate(zip(agents, colours(len(agents)), strict=True)):
            axes, labels = figure.add_subplot(rows, columns, seat + 1), actions[agent]
            left = (ends[seat] == 0) | (ends[seat] > np.arange(last + 1)[:, None])
            shades = ListedColormap(["0.94", colour])
            axes.imshow(left, aspect="auto", cmap=shades, vmin=0, vmax=1, interpolation="none")
            if len(labels) <= 40:
                axes.vlines(np.arange(len(labels)) + 0.5, -0.5, last + 0.5, color="white")
            if last <= 16:
                axes.hlines(np.arange(last) + 0.5, -0.5, len(labels) - 0.5, color="white")
                counts = axes.secondary_yaxis("right")
                counts.set_yticks(
                    range(last + 1), [f"{n:,}" for n in left.sum(axis=1)], color="0.4"
                )
                counts.tick_params(length=0)
                counts.spines[:].set_visible(False)
            axes.yaxis.set_major_locator(MaxNLocator(17, integer=True))
            axes.set_ylabel("after round" if seat % columns == 0 else "")
            label_actions(axes, labels)
            irrational = "" if rational[seat] else ", irrational"
            axes.set_title(f"{short(agent, 20)}{irrational}: {left[-1].sum():,} of {len(labels):,}")
        some = f", for {len(agents)} of {len(actions):,} agents"
        figure.suptitle(
            f"Actions left after each round of {dominance} "
            f"dominance{some * (len(agents) < len(actions))}"
        )
    return figure
