"""The picture of a run: a row a type, with its payoff, its freedom and its play side by side."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize, PowerNorm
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
from rbr_agents.pictures.moves import SeatMoves, from_plans, grid

MOST_OBJECTIVES = 4
MOST_SEAT_GROUPS = 3
MOST_GRIDS = 6
MOST_STATES = 14


class TypeRow(NamedTuple):
    """`left` has, for each of its seats, how many actions it may play and how many there are."""

    traits: str
    objectives: Sequence[Mean]
    left: Sequence[tuple[int, int]]
    plays: Mapping[str, Mapping[str, int]]
    by_round: Mapping[str, Sequence[float]]
    by_state: Mapping[str, Mapping[str, Mapping[str, int]]]


def draw(
    types: Mapping[str, TypeRow],
    actions: Mapping[str, tuple[str, ...]],
    form: str,
    heading: Heading,
    path: Target,
) -> Figure:
    objectives = min(max(len(kind.objectives) for kind in types.values()), MOST_OBJECTIVES)
    grids = {name: _moves(kind, actions, form) for name, kind in list(types.items())[:MOST_GRIDS]}
    gridded = {name: found for name, found in grids.items() if found}
    groups = {} if len(gridded) == len(grids) else _seat_groups(actions)
    sizes = [2.4] * (form != "look-ahead")
    widths = [3.0] * objectives + sizes + [3.6 if len(groups) == 1 else 2.6] * len(groups)
    bands: list[tuple[Callable[[Any], None], float]] = []
    if len(gridded) == len(grids):
        bands.append((partial(_by_state, gridded), 3.0))
    if any(len(kind.by_round.get("surprised", ())) > 1 for kind in types.values()):
        bands.append((partial(_by_round, types=types), 3.2))
    width = max(2.2 + sum(widths), 8, 2.3 * len(gridded) * (len(gridded) == len(grids)))
    height, below = min(2.1 + 0.55 * len(types), 60), [height for _, height in bands]
    with canvas(width, height + sum(below), path) as figure:
        top: Any = figure
        if bands:
            top, *rest = top.subfigures(1 + len(bands), 1, height_ratios=[height - 0.8, *below])
            for (fill, _), part in zip(bands, rest, strict=True):
                fill(part)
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
        if sizes:
            _actions_left(row[objectives], types)
            row[objectives].set_title("Moves kept" if form == "tree" else "Actions left")
        for axes, (labels, seats) in zip(row[objectives + 1 :], groups.items(), strict=True):
            _play(axes, types, labels, seats)
            whose = "" if len(groups) == 1 else f" as {short(', '.join(seats), 20)}"
            axes.set_title(f"{'Moves' if form == 'tree' else 'Actions'} played{whose}")
        names = [f"{short(name, 28)}\n({short(t.traits, 34)})" for name, t in types.items()]
        row[0].set_yticks(range(len(types)), names)
        row[0].set_ylim(len(types) - 0.5, -0.5)
        for axes in row:
            axes.tick_params(axis="y", length=0)
        headed(figure, heading)
    return figure


def _moves(
    kind: TypeRow, actions: Mapping[str, tuple[str, ...]], form: str
) -> tuple[str, SeatMoves] | None:
    """The type's first seat, with each move's share of the plays at its state, if they are few."""
    seat, moves = next(iter(kind.plays)), None
    if form == "normal":
        counts = np.array([kind.plays[seat].get(label, 0) for label in actions[seat]])
        moves = from_plans(actions[seat], counts, np.add)
    elif states := kind.by_state.get(seat):
        cells = [
            (state, actions[seat].index(move), count)
            for state, own in enumerate(states.values())
            for move, count in own.items()
        ]
        moves = SeatMoves(list(states), actions[seat], *np.transpose(cells))
    if moves is None or not moves.fits or len(moves.states) > MOST_STATES:
        return None
    totals = np.bincount(moves.state, moves.values)[moves.state]
    return seat, moves._replace(values=moves.values / np.maximum(totals, 1))


def _by_state(grids: Mapping[str, tuple[str, SeatMoves]], figure: Any) -> None:
    row = figure.subplots(1, len(grids), squeeze=False)[0]
    shades = LinearSegmentedColormap.from_list("shares", ["0.94", "#8bbbdc", INK])
    for axes, (name, (seat, moves)) in zip(row, grids.items(), strict=True):
        image = grid(axes, moves, shades, Normalize(0, 1))
        axes.set_title(f"{short(name, 14)} as {short(seat, 10)}")
    share = PercentFormatter(1, decimals=0)
    figure.colorbar(image, ax=row, format=share, label="share at the state", pad=0.01)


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
        if labels:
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
        shares.append(np.mean([left / max(total, 1) for left, total in kind.left]))
        distinct = list(dict.fromkeys(f"{left:,} of {total:,}" for left, total in kind.left))
        texts.append("\n".join(distinct) if len(distinct) <= 2 else "varies by seat")
    axes.barh(range(len(shares)), shares, height=0.6, color="#b7d4ea")
    for position, text in enumerate(texts):
        axes.text(0.03, position, text, va="center")
    axes.set_xlim(0, 1)
    axes.set_xticks([0, 0.5, 1])
    axes.xaxis.set_major_formatter(PercentFormatter(1))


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
