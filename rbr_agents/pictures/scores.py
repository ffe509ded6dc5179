"""The pictures of a subject's scores."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rbr_agents.labels import short
from rbr_agents.pictures.canvas import BESIDE, INK, Heading, Target, canvas, headed

PALE = "#b7d4ea"
STRONG = "#6aa5cd"
MOST_NAMED_RUNGS = 14

Ends = tuple[float, float]


class Payoff(NamedTuple):
    """A subject's mean payoff against one opponent, and what uniform and best play would earn."""

    mean: float
    ends: Ends
    uniform: float | None
    best: float | None


def draw(scores: Mapping[str, tuple[float, Ends]], heading: Heading, path: Target) -> Figure:
    """A bar for each score, with its interval. The last sums up the others."""
    with canvas(8, 1.8 + 0.3 * len(scores), path) as figure:
        _draw_scores(figure.add_subplot(), scores, strong=len(scores) - 1)
        headed(figure, heading)
    return figure


def draw_leaderboard(
    scores: Mapping[str, tuple[float, Ends]],
    differences: Sequence[tuple[float, Ends]],
    heading: Heading,
    path: Target,
) -> Figure:
    """A bar for each subject's score, and beside it the difference from the first subject's."""
    with canvas(10, 2 + 0.35 * len(scores), path) as figure:
        left, right = figure.subplots(1, 2, sharey=True)
        _draw_scores(left, scores, strong=0)
        left.set_yticks(range(len(scores)), [short(name, 40) for name in scores])
        right.axvline(0, color="0.5", lw=1)
        for row, (difference, ends) in enumerate(differences[1:], start=1):
            right.hlines(row, *ends, color=INK)
            right.plot(difference, row, "o", color=INK, markersize=4)
        right.set_xlabel("score minus the leader's, paired by question")
        headed(figure, heading)
    return figure


def _draw_scores(axes: Axes, scores: Mapping[str, tuple[float, Ends]], strong: int) -> None:
    rows = range(len(scores))
    values, intervals = zip(*scores.values(), strict=True)
    lows, highs = zip(*intervals, strict=True)
    axes.barh(rows, values, 0.6, color=[STRONG if row == strong else PALE for row in rows])
    axes.hlines(rows, lows, highs, color=INK)
    for place in (0, 1):
        axes.axvline(place, color="0.5", lw=1)
    axes.use_sticky_edges = False
    axes.set_yticks(rows, list(scores))
    axes.set_ylim(len(scores) - 0.4, -0.6)
    marks = axes.secondary_xaxis("top")
    marks.set_xticks([0, 1], ["uniform play", "best response"], fontsize=9)
    marks.spines["top"].set_visible(False)
    axes.set_xlabel("score")


def draw_ladder(
    seats: Mapping[str, Mapping[str, Payoff]], heading: Heading, path: Target
) -> Figure:
    """A panel for each seat, with the subject's payoff against each opponent in turn."""
    columns = min(len(seats), 3)
    rows = math.ceil(len(seats) / columns)
    with canvas(max(7, 2 + 3.8 * columns), 1.2 + 3.2 * rows, path) as figure:
        legend: dict[str, Artist] = {}
        first = None
        for place, (seat, payoffs) in enumerate(seats.items(), start=1):
            axes = figure.add_subplot(rows, columns, place, sharey=first)
            first = first or axes
            _draw_seat(axes, seat, payoffs)
            handles, labels = axes.get_legend_handles_labels()
            legend.update(zip(labels, handles, strict=True))
        figure.legend(legend.values(), legend.keys(), loc=BESIDE, frameon=False)
        headed(figure, heading)
    return figure


def _draw_seat(axes: Axes, seat: str, payoffs: Mapping[str, Payoff]) -> None:
    places = range(len(payoffs))
    means, intervals, uniform, best = zip(*payoffs.values(), strict=True)
    lows, highs = zip(*intervals, strict=True)
    for name, values, style in (("best response", best, "^--"), ("uniform play", uniform, "v:")):
        if any(value is not None for value in values):
            axes.plot(places, values, style, color="0.45", markersize=6, lw=1, label=name)
    axes.plot(places, means, "o-", color=INK, markersize=4, label="the subject")
    axes.vlines(places, lows, highs, color=INK)
    # Of many rungs, every few are named, and always the last.
    named = places[::-1][:: math.ceil(len(payoffs) / MOST_NAMED_RUNGS)]
    names = [short(name, 24) for name in payoffs]
    axes.set_xticks(named, [names[place] for place in named], rotation=30, ha="right")
    axes.set_xlim(-0.4, len(payoffs) - 0.6)
    axes.set_title(f"As {short(seat, 36)}")
    axes.set_xlabel("against")
    axes.set_ylabel("mean payoff")
    axes.grid(axis="y", color="0.9")
