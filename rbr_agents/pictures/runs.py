"""The picture of a run: a row a type, with its payoff, its freedom and its play side by side."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rbr_agents.labels import short
from rbr_agents.pictures.canvas import (
    INK,
    Heading,
    Mean,
    Target,
    canvas,
    colours,
    cut_legend,
    headed,
    label_actions,
)
from rbr_agents.pictures.moves import SeatMoves, from_plans, grid
from rbr_agents.pictures.wording import WORDING

MOST_OBJECTIVES = 4
MOST_SEAT_GROUPS = 3
MOST_GRIDS = 6
MOST_STATES = 14
MOST_IN_LEGEND = 11


class TypeRow(NamedTuple):
    """`left` has, for each of its seats, how many actions it may play and how many there are."""

    traits: str
    objectives: Sequence[Mean]
    left: Sequence[tuple[int, int]]
    plays: Mapping[str, Mapping[str, int]]
    by_round: Mapping[str, Sequence[float]]
    by_state: Mapping[str, Mapping[str, Mapping[str, int]]]


class Panel(NamedTuple):
    """A part of the top row, which has a line a type. `width` is in inches."""

    title: str
    width: float
    fill: Callable[[Axes], None]


class Band(NamedTuple):
    """A further row of the picture, whose `fill` gets a subfigure. `height` is in inches."""

    height: float
    fill: Callable[[Any], None]


class MoveShares(NamedTuple):
    """What a type played in one seat, as each move's share of the plays at its state."""

    seat: str
    moves: SeatMoves


def draw(
    types: Mapping[str, TypeRow],
    actions: Mapping[str, tuple[str, ...]],
    form: str,
    heading: Heading,
    path: Target,
) -> Figure:
    """Play is shown state by state where that fits, and otherwise beside the payoffs."""
    wording = WORDING[form]
    panels = _payoff_panels(types)
    if wording.left:
        panels.append(Panel(wording.left.capitalize(), 2.4, partial(_actions_left, types=types)))
    bands = []
    grids = _grids(types, actions)
    if grids:
        bands.append(Band(3.0, partial(_by_state, grids=grids)))
    else:
        panels += _play_panels(types, actions, wording.played.capitalize())
    if any(len(agent_type.by_round.get("surprised", ())) > 1 for agent_type in types.values()):
        bands.append(Band(3.2, partial(_by_round, types=types)))

    width = max(2.2 + sum(panel.width for panel in panels), 8, 2.3 * len(grids))
    top_height = min(2.1 + 0.55 * len(types), 60)
    band_heights = [band.height for band in bands]
    with canvas(width, top_height + sum(band_heights), path) as figure:
        top: Any = figure
        if bands:
            heights = [top_height - 0.8, *band_heights]
            top, *below = top.subfigures(len(heights), 1, height_ratios=heights)
            for band, part in zip(bands, below, strict=True):
                band.fill(part)
        _top_row(top, panels, types)
        headed(figure, heading)
    return figure


def _top_row(figure: Any, panels: Sequence[Panel], types: Mapping[str, TypeRow]) -> None:
    row = figure.subplots(
        1,
        len(panels),
        sharey=True,
        width_ratios=[panel.width for panel in panels],
        squeeze=False,
        gridspec_kw={"wspace": 0.06},
    )[0]
    for axes, panel in zip(row, panels, strict=True):
        panel.fill(axes)
        axes.set_title(panel.title)
        axes.tick_params(axis="y", length=0)
    names = [
        f"{short(name, 28)}\n({short(agent_type.traits, 34)})" for name, agent_type in types.items()
    ]
    row[0].set_yticks(range(len(types)), names)
    row[0].set_ylim(len(types) - 0.5, -0.5)


def _payoff_panels(types: Mapping[str, TypeRow]) -> list[Panel]:
    """A panel for each objective."""
    count = min(max(len(agent_type.objectives) for agent_type in types.values()), MOST_OBJECTIVES)
    panels = []
    for objective in range(count):
        title = "Mean payoff"
        if count > 1:
            title = f"Mean of objective {objective + 1}"
        fill = partial(_payoffs, types=types, objective=objective)
        panels.append(Panel(f"{title}, 95% interval", 3.0, fill))
    return panels


def _play_panels(
    types: Mapping[str, TypeRow], actions: Mapping[str, tuple[str, ...]], title: str
) -> list[Panel]:
    """A panel for each group of seats with the same actions."""
    groups = _seat_groups(actions)
    panels = []
    for labels, seats in groups.items():
        fill = partial(_play, types=types, labels=labels, seats=seats)
        if len(groups) == 1:
            panels.append(Panel(title, 3.6, fill))
        else:
            panels.append(Panel(f"{title}\nas {short(', '.join(seats), 20)}", 2.6, fill))
    return panels


def _grids(
    types: Mapping[str, TypeRow], actions: Mapping[str, tuple[str, ...]]
) -> dict[str, MoveShares]:
    """A grid for the first seat of each of the first types, or none unless all have few states."""
    grids = {}
    for name, agent_type in islice(types.items(), MOST_GRIDS):
        seat = next(iter(agent_type.plays))
        moves = _counted_moves(agent_type, seat, actions[seat])
        if moves is None or not moves.fits or len(moves.states) > MOST_STATES:
            return {}
        at_its_state = np.bincount(moves.state, moves.values)[moves.state]
        grids[name] = MoveShares(
            seat, moves._replace(values=moves.values / np.maximum(at_its_state, 1))
        )
    return grids


def _counted_moves(type_row: TypeRow, seat: str, labels: tuple[str, ...]) -> SeatMoves | None:
    """How often each move was made, from the counts by state or from actions that are plans."""
    states = type_row.by_state.get(seat)
    if not states:
        plays = np.array([type_row.plays[seat].get(label, 0) for label in labels])
        return from_plans(labels, plays, np.add)
    cells = [
        (state, labels.index(move), count)
        for state, counts in enumerate(states.values())
        for move, count in counts.items()
    ]
    return SeatMoves(list(states), labels, *np.transpose(cells))


def _by_state(figure: Any, grids: Mapping[str, MoveShares]) -> None:
    row = figure.subplots(1, len(grids), squeeze=False)[0]
    shades = LinearSegmentedColormap.from_list("shares", ["0.94", "#8bbbdc", INK])
    for axes, (name, (seat, moves)) in zip(row, grids.items(), strict=True):
        image = grid(axes, moves, shades, Normalize(0, 1))
        axes.set_title(f"{short(name, 22)}\nas {short(seat, 18)}")
    share = PercentFormatter(1, decimals=0)
    figure.colorbar(image, ax=row, format=share, label="share at the state", pad=0.01)


def _by_round(figure: Any, types: Mapping[str, TypeRow]) -> None:
    titles = {
        "surprised": "Surprised",
        "actions_left": "Actions left",
        "mean_payoff": "Mean payoff",
    }
    if any(type_row.by_round.get("mean_action") for type_row in types.values()):
        titles["mean_action"] = "Mean action"
    row = figure.subplots(1, len(titles))
    lines = {}
    for axes, (key, title) in zip(row, titles.items(), strict=True):
        for (name, type_row), colour in zip(types.items(), colours(len(types)), strict=True):
            values = type_row.by_round.get(key, ())
            (lines[name],) = axes.plot(range(1, len(values) + 1), values, color=colour)
        axes.set(title=f"{title}, by round", xlabel="round")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.grid(color="0.9")
    row[0].yaxis.set_major_formatter(PercentFormatter(1))
    names = [short(name, 24) for name in lines]
    entries = cut_legend(lines.values(), names, MOST_IN_LEGEND)
    row[-1].legend(*entries, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def _seat_groups(actions: Mapping[str, tuple[str, ...]]) -> dict[tuple[str, ...], list[str]]:
    """Seats by their action labels: seats with the same ones share a panel."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for seat, labels in actions.items():
        if labels:
            groups.setdefault(labels, []).append(seat)
    if len(groups) > MOST_SEAT_GROUPS:
        return {}
    return groups


def _payoffs(axes: Axes, types: Mapping[str, TypeRow], objective: int) -> None:
    for position, agent_type in enumerate(types.values()):
        if objective >= len(agent_type.objectives):
            continue
        mean, interval = agent_type.objectives[objective]
        if mean is not None:
            margin = interval and interval[1] - mean
            axes.errorbar(mean, position, xerr=margin, fmt="o", color=INK, capsize=4, markersize=5)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.margins(x=0.1)
    axes.grid(color="0.9")


def _actions_left(axes: Axes, types: Mapping[str, TypeRow]) -> None:
    shares = []
    texts = []
    for agent_type in types.values():
        shares.append(np.mean([left / max(total, 1) for left, total in agent_type.left]))
        distinct = list(dict.fromkeys(f"{left:,} of {total:,}" for left, total in agent_type.left))
        if len(distinct) > 2:
            distinct = ["varies by seat"]
        texts.append("\n".join(distinct))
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
    for position, agent_type in enumerate(types.values()):
        counts = Counter[str]()
        for seat in seats:
            counts.update(agent_type.plays.get(seat, {}))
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
