"""How little doubt undoes a cascade: `python examples/cascade.py docs/images/cascade.png`.

On a lattice each agent plays a stag hunt with its four neighbours, and some are paid to hunt the
stag. An agent is sure to hunt it once it is sure that two of its neighbours will.
"""

import sys

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

import rbr_agents as rbr

SIDE = 200
CHANCES = 0, 0.0025, 0.005, 0.0075, 0.01, 0.0125, 0.015, 0.02, 0.03, 0.04, 0.05
MAPPED = 0.005, 0.01, 0.05
SEEDS = range(10)
SURE = "#0072b2"
UNSURE = "#e6e6e6"


def sure_to_cooperate(seed):
    """For each chance of doubt, whether each agent is left with the stag alone."""
    game = rbr.network_game(
        "lattice",
        "stag_hunt(stag=100,hare=41)",
        individuals=SIDE**2,
        bonus={"stag": "1000@6%"},
        seed=seed,
    )
    beliefs = [f"doubting(chance={chance},seed={seed})" for chance in CHANCES]
    # No agent is ever left with the hare alone.
    return [solution.to_frame()["left"] == 1 for solution in rbr.solve_many(game, beliefs)]


def draw_shares(axes, shares):
    axes.plot(CHANCES, shares.T, color=SURE, linewidth=0.6, alpha=0.3)
    axes.plot(CHANCES, shares.mean(axis=0), "o-", color=SURE, linewidth=2, markersize=4)
    axes.set(xlabel="chance of doubting a neighbour", ylabel="sure to cooperate")
    axes.set_ylim(0, 1.03)
    axes.set_title(f"Each of {len(SEEDS)} lattices, and their mean")
    axes.spines[["top", "right"]].set_visible(False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1, decimals=0))


def draw_map(axes, sure, chance):
    axes.imshow(sure.reshape(SIDE, SIDE), cmap=ListedColormap([UNSURE, SURE]), vmin=0, vmax=1)
    axes.set_title(f"{100 * chance:g}% doubt: {sure.mean():.0%} are sure")
    axes.set_axis_off()


def main(path):
    sure = np.array([sure_to_cooperate(seed) for seed in SEEDS])
    shares = sure.mean(axis=2)
    for chance, by_seed in zip(CHANCES, shares.T, strict=True):
        spread = f"from {by_seed.min():.0%} to {by_seed.max():.0%}"
        print(f"doubt {chance:.2%}: {by_seed.mean():.0%} are sure to cooperate, {spread}")
    figure = Figure(figsize=(13, 3.8), layout="constrained")
    curve, *maps = figure.subplots(1, 1 + len(MAPPED), width_ratios=[1.25, *[1] * len(MAPPED)])
    draw_shares(curve, shares)
    for axes, chance in zip(maps, MAPPED, strict=True):
        draw_map(axes, sure[0, CHANCES.index(chance)], chance)
    key = [Patch(color=SURE, label="sure to cooperate"), Patch(color=UNSURE, label="may defect")]
    maps[1].legend(handles=key, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    figure.savefig(path, dpi=120)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "cascade.png")
