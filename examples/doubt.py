"""Who is doubted matters: `python examples/doubt.py docs/images/doubt.png` draws the karate club.

Each member plays a stag hunt with each friend, and the two leaders are paid to hunt the stag.
"""

import sys

import networkx as nx
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import rbr_agents as rbr

LEADERS = 0, 33
# By panel: what it says of the beliefs, and whom all the others doubt.
PANELS = {
    "Everyone is believed rational": None,
    "Member 32 is doubted": 32,
    "Member 33 is doubted": 33,
}
# These stay apart for colour-blind readers, and in grey.
SURE = "#0072b2"
UNSURE = "#e6e6e6"
DOUBT = "#d55e00"


def draw_club(axes, club, places, sure, doubted):
    nx.draw_networkx_edges(club, places, ax=axes, edge_color="0.72", width=0.7)
    for member, (x, y) in places.items():
        fill, ink = (SURE, "white") if member in sure else (UNSURE, "black")
        shape = "s" if member in LEADERS else "o"
        axes.plot(x, y, shape, markersize=17, color=fill, markeredgecolor="0.45", mew=0.5)
        axes.text(x, y, member, size=8.5, color=ink, ha="center", va="center_baseline")
    if doubted is not None:
        axes.plot(*places[doubted], "o", markersize=28, color=DOUBT, fillstyle="none", mew=3)
    axes.margins(0.02)
    axes.set_axis_off()


def legend_entries():
    dot = {"linestyle": "", "markersize": 12, "markeredgecolor": "0.45", "mew": 0.5}
    ring = {"linestyle": "", "markersize": 14, "fillstyle": "none", "mew": 2.5}
    return [
        Line2D([], [], marker="o", color=SURE, label="sure to cooperate", **dot),
        Line2D([], [], marker="o", color=UNSURE, label="may defect", **dot),
        Line2D([], [], marker="s", color=SURE, label="paid to cooperate", **dot),
        Line2D([], [], marker="o", color=DOUBT, label="rational, but not believed to be", **ring),
    ]


def main(path):
    club = nx.empty_graph(34)
    club.add_edges_from(nx.karate_club_graph().edges)  # This leaves the weights out.
    bonus = {"stag": dict.fromkeys(LEADERS, 1000)}
    game = rbr.network_game(club, "stag_hunt(stag=100,hare=41)", bonus=bonus)
    places = nx.kamada_kawai_layout(club)
    places[32][0] -= 0.13  # It has nearly the same friends as 33, and would hide behind it.
    places[4][1] -= 0.04
    figure = Figure(figsize=(12, 5), layout="constrained")
    for axes, (words, doubted) in zip(figure.subplots(1, 3), PANELS.items(), strict=True):
        beliefs = "common" if doubted is None else f"doubted:{doubted}"
        left = rbr.solve(game, beliefs).rationalisable
        sure = {member for member in club if left[str(member)] == ("stag",)}
        draw_club(axes, club, places, sure, doubted)
        axes.set_title(f"{words}\n", size=14)
        result = f"{len(sure)} of {len(club)} surely cooperate"
        axes.text(0.5, 1.01, result, size=15, weight="bold", ha="center", transform=axes.transAxes)
        print(f"{beliefs}: {result}")
    below = {"loc": "outside lower center", "ncols": 4, "frameon": False, "fontsize": 13}
    figure.legend(handles=legend_entries(), **below)
    figure.savefig(path, dpi=130)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "doubt.png")
