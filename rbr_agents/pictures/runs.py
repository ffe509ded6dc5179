"""The picture of a run: a row a type, with its payoff, its freedom and its play side by side."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rbr_agents.pictures.canvas import (
    INK,
    Heading,
    Mean,
    Target,
    canvas,
    colours,
    headed,
    label_actions,
    short,
)

MOST_OBJECTIVES = 4
MOST_SEAT_GROUPS = 3


class TypeRow(NamedTuple):
    """`left` has, for each of its seats, how many actions it may play and how many there are."""

    traits: str
    objectives: Sequence[Mean]
    left: Sequence[tuple[int, int]]
    plays: Mapping[str, Mapping[str, int]]
    by_round: Mapping[str, Sequence[float]]


def draw(
    types: Mapping[str, TypeRow],
    actions: Mapping[str, tuple[str, ...]],
    heading: Heading,
    path: Target,
) -> Figure:
    objectives = min(max(len(kind.objectives) for kind in types.values()), MOST_OBJECTIVES)
    groups = _seat_groups(actions)
    widths = [3.0] * objectives + [2.0] + [3.6 if len(groups) == 1 else 2.6] * len(groups)
    size = (max(2.2 + sum(widths), 8), min(2.1 + 0.55 * len(types), 60))
    below = 3.2 if any(len(t.by_round.get("surprised", ())) > 1 for t in types.values()) else 0
    with canvas(size[0], size[1] + below, path) as figure:
        top: Any = figure
        if below:
            top, bottom = top.subfigures(2, 1, height_ratios=[size[1] - 0.8, below])
            _by_round(bottom, types)
        row = top.subplots(
            1,
            len(widths),
            sharey=True,
            width_ratios=widths,
            squeeze=False,
            gridspec_kw={"wspace": 0.06},
        )[0]
        for objective in range(objectives):
            _payoffs(row[objective], types, objective)
            title = "Mean payoff" if objectives == 1 else f"Mean of objective {objective + 1}"
            row[objective].set_title(f"{title}, 95% interval")
        _actions_left(row[objectives], types)
        for axes, (labels, seats) in zip(row[objectives + 1 :], groups.items(), strict=True):
            _play(axes, types, labels, seats)
            whose = "" if len(groups) == 1 else f" as {short(', '.join(seats), 20)}"
            axes.set_title(f"Actions played{whose}")
        names = [f"{short(name, 28)}\n({short(t.traits, 34)})" for name, t in types.items()]
        row[0].set_yticks(range(len(types)), names)
        row[0].set_ylim(len(types) - 0.5, -0.5)
        for axes in row:
            axes.tick_params(axis="y", length=0)
        headed(figure, heading)
    return figure


def _by_round(figure: Any, types: Mapping[str, TypeRow]) -> None:
    titles = {
        "surprised": "Surprised",
        "actions_left": "Actions left",
        "mean_payoff": "Mean payoff",
    }
    row, lines = figure.subplots(1, len(titles)), {}
    for axes, (key, title) in zip(row, titles.items(), strict=True):
        for (name, kind), colour in zip(types.items(), colours(len(types)), strict=True):
            values = kind.by_round.get(key, ())
            (lines[name],) = axes.plot(range(1, len(values) + 1), values, color=colour)
        axes.set(title=f"{title}, by round", xlabel="round")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.grid(color="0.9")
    row[0].yaxis.set_major_formatter(PercentFormatter(1))
    names = [short(name, 24) for name in lines]
    row[-1].legend(lines.values(), names, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def _seat_groups(actions: Mapping[str, tuple[str, ...]]) -> dict[tuple[str, ...], list[str]]:
    """Seats by their action labels: seats with the same ones share a panel."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for seat, labels in actions.items():
        groups.setdefault(labels, []).append(seat)
    return groups if len(groups) <= MOST_SEAT_GROUPS else {}


def _payoffs(axes: Axes, types: Mapping[str, TypeRow], objective: int) -> None:
    for position, kind in enumerate(types.values()):
        if objective >= len(kind.objectives):
            continue
        mean, interval = kind.objectives[objective]
        if mean is not None:
            margin = interval and interval[1] - mean
            axes.errorbar(mean, position, xerr=margin, fmt="o", color=INK, capsize=4, markersize=5)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.margins(x=0.1)
    axes.grid(color="0.9")


def _actions_left(axes: Axes, types: Mapping[str, TypeRow]) -> None:
    shares, texts = [], []
    for kind in types.values():
        shares.append(np.mean([left / total for left, total in kind.left]))
        distinct = list(dict.fromkeys(f"{left:,} of {total:,}" for left, total in kind.left))
        texts.append(", ".join(distinct) if len(distinct) <= 2 else "varies by seat")
    axes.barh(range(len(shares)), shares, height=0.6, color="#b7d4ea")
    for position, text in enumerate(texts):
        axes.text(0.03, position, text, va="center")
    axes.set_xlim(0, 1)
    axes.set_xticks([0, 0.5, 1])
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set_title("Actions left")


def _play(
    axes: Axes, types: Mapping[str, TypeRow], labels: tuple[str, ...], seats: list[str]
) -> None:
    shares = np.zeros((len(types), len(labels)))
    for position, kind in enumerate(types.values()):
        counts = Counter[str]()
        for seat in seats:
            counts.update(kind.plays.get(seat, {}))
        shares[position] = [counts[label] / (counts.total() or 1) for label in labels]
    image = axes.imshow(
        np.ma.masked_equal(shares, 0),
        aspect="auto",
        cmap="Blues",
        norm=PowerNorm(0.4, vmin=0),
        interpolation="nearest",
    )
    axes.hlines(np.arange(len(types)) + 0.5, -0.5, len(labels) - 0.5, color="white", linewidth=3)
    if len(labels) <= 30:
        axes.vlines(np.arange(len(labels)) + 0.5, -0.5, len(types) - 0.5, color="white")
    label_actions(axes, labels)
    bar = axes.figure.colorbar(image, ax=axes, format=PercentFormatter(1, decimals=0), pad=0.03)
    bar.locator = MaxNLocator(4)
    bar.set_label("share of the type's plays", fontsize=9)
