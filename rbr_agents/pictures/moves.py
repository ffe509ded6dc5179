"""Pictures with a column a state and a row a move, such as bids against values."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from rbr_agents.pictures.canvas import BESIDE, INK, Target, canvas, short

MOST_STATES = 60
MOST_LABELS = 40
MOST_PANELS = 6
MOST_ROUNDS = 8

Indices = NDArray[np.intp]


class SeatMoves(NamedTuple):
    """Move n is `labels[label[n]]` at `states[state[n]]`, and has the number `values[n]`."""

    states: Sequence[str]
    labels: Sequence[str]
    state: Indices
    label: Indices
    values: NDArray[Any]

    @property
    def fits(self) -> bool:
        return 0 < len(self.states) <= MOST_STATES and len(self.labels) <= MOST_LABELS


def from_plans(plans: Sequence[str], values: NDArray[Any], combine: np.ufunc) -> SeatMoves | None:
    """The moves of strategies named like `val 1: bid 0, val 2: bid 1`, if these are such."""
    split = [[part.partition(": ") for part in plan.split(", ")] for plan in plans[:50_000]]
    states = [state for state, _, _ in split[0]]
    alike = all([s for s, colon, _ in parts if colon] == states for parts in split)
    if len(states) < 2 or len(split) < len(plans) or not alike:
        return None
    labels = list(dict.fromkeys(move for parts in split for _, _, move in parts))
    made = np.array([[labels.index(move) for _, _, move in parts] for parts in split])
    cells, places = np.unique(made + np.arange(len(states)) * len(labels), return_inverse=True)
    totals = np.zeros(len(cells), dtype=values.dtype)
    combine.at(totals, places.ravel(), np.repeat(values, len(states)))
    return SeatMoves(states, labels, cells // len(labels), cells % len(labels), totals)


def draw(seats: Mapping[str, SeatMoves], dominance: str, path: Target) -> Figure:
    """`values` are the rounds that drop the moves, or 0."""
    shown = dict(islice(seats.items(), MOST_PANELS))
    if not all(own.fits or not own.states for own in shown.values()):
        return _counts(shown, dominance, path)
    shown = {agent: own for agent, own in shown.items() if own.states}
    last = min(max((int(own.values.max()) for own in shown.values()), default=0), MOST_ROUNDS)
    shades: Any = [
        INK,
        *(matplotlib.colormaps["Oranges"](0.2 + 0.6 * n / last) for n in range(last)),
    ]
    wide = [min(max(0.3 * len(own.states), 2.4), 9) + 1 for own in shown.values()]
    tall = max((len(own.labels) for own in shown.values()), default=1)
    with canvas(max(sum(wide) + 2.2, 7), min(max(0.3 * tall, 1.6), 6) + 2, path) as figure:
        row = figure.subplots(1, len(wide), width_ratios=wide, squeeze=False)[0] if wide else []
        for axes, (agent, own) in zip(row, shown.items(), strict=True):
            norm = BoundaryNorm(np.arange(last + 2) - 0.5, last + 1)
            grid(
                axes,
                own._replace(values=np.minimum(own.values, last)),
                ListedColormap(shades),
                norm,
            )
            axes.set_title(f"{short(agent, 20)}: {(own.values == 0).sum()} of {len(own.values)}")
        names = ["kept", *(f"dropped in round {n + 1}" for n in range(last))]
        names[-1] += " or later" * (last == MOST_ROUNDS)
        figure.legend([Patch(color=shade) for shade in shades], names, loc=BESIDE, frameon=False)
        figure.suptitle(f"Moves at each state, by {dominance} dominance")
    return figure


def grid(axes: Axes, moves: SeatMoves, colours: Any, norm: Any) -> Any:
    """Paint `values`. A move that a state lacks stays white."""
    cells = np.full((len(moves.labels), len(moves.states)), np.nan)
    cells[moves.label, moves.state] = moves.values
    for axis, names, side in ((axes.xaxis, moves.states, 1), (axes.yaxis, moves.labels, 0)):
        stem, ends = _stem_and_ends(names)
        order = sorted(range(len(ends)), key=lambda n: (len(ends[n]), ends[n]) if stem else (0, ""))
        cells, ticks = cells.take(order, axis=side), [short(ends[n], 22) for n in order]
        slant = side and sum(map(len, ticks)) > 12 + 2 * len(ticks)
        style: Any = {"rotation": 60, "ha": "right", "rotation_mode": "anchor"} if slant else {}
        axis.set_ticks(range(len(ticks)), ticks, fontsize=8, **style)
        axis.set_label_text(short(stem, 30) or ("move", "state")[side], fontsize=9)
    edges = (np.arange(size + 1) - 0.5 for size in cells.shape[::-1])
    return axes.pcolormesh(
        *edges, np.ma.masked_invalid(cells), cmap=colours, norm=norm, edgecolors="white", lw=0.5
    )


def _stem_and_ends(names: Sequence[str]) -> tuple[str, list[str]]:
    """Names such as `bid 0` and `bid 1` are a number along an axis called `bid`."""
    found = [re.fullmatch(r"(.*?[^\W\d])[\s:=]+(\d+)", name) for name in names]
    stems = {each[1] if each else "" for each in found}
    if len(stems) > 1 or "" in stems:
        return "", [name or "start" for name in names]
    return stems.pop(), [each[2] for each in found if each]


def _counts(seats: Mapping[str, SeatMoves], dominance: str, path: Target) -> Figure:
    """Where the states are too many to show."""
    last = max(int(own.values.max(initial=0)) for own in seats.values())
    with canvas(max(3.7 * len(seats), 6), 3.6, path) as figure:
        row = figure.subplots(1, len(seats), squeeze=False)[0]
        for axes, (agent, own) in zip(row, seats.items(), strict=True):
            gone = np.bincount(own.values, minlength=last + 1)
            left = len(own.values) - np.cumsum(gone) + gone[0]
            bars = axes.bar(range(last + 1), left, color=INK)
            axes.bar_label(bars, [f"{n:,}" if last < 6 else "" for n in left], fontsize=8)
            axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
            axes.set(xlabel="after round", title=f"{short(agent, 20)}: {len(own.states):,} states")
        figure.suptitle(f"Moves kept over all states, by {dominance} dominance")
    return figure
