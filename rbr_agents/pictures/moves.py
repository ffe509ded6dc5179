"""Pictures with a column a state and a row a move, such as bids against values."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from rbr_agents.array_types import Indices
from rbr_agents.labels import short
from rbr_agents.pictures.canvas import BESIDE, INK, Target, canvas

MOST_STATES = 60
MOST_LABELS = 40
MOST_PANELS = 6
MOST_ROUNDS = 8
MOST_PLANS = 50_000


class SeatMoves(NamedTuple):
    """Move n is `labels[label[n]]` at `states[state[n]]`, and has the number `values[n]`."""

    states: Sequence[str]
    labels: Sequence[str]
    state: Indices
    label: Indices
    values: NDArray[Any]

    @property
    def fits(self) -> bool:
        """Whether there are states, and few enough states and moves for a grid."""
        return 0 < len(self.states) <= MOST_STATES and len(self.labels) <= MOST_LABELS


def from_plans(plans: Sequence[str], values: NDArray[Any], combine: np.ufunc) -> SeatMoves | None:
    """The moves of strategies named like `val 1: bid 0, val 2: bid 1`, if these are such."""
    if not 0 < len(plans) <= MOST_PLANS:
        return None
    split = [[part.partition(": ") for part in plan.split(", ")] for plan in plans]
    states = [state for state, _, _ in split[0]]
    alike = all([state for state, colon, _ in parts if colon] == states for parts in split)
    if len(states) < 2 or not alike:
        return None
    labels = list(dict.fromkeys(move for parts in split for _, _, move in parts))
    made = np.array([[labels.index(move) for _, _, move in parts] for parts in split])
    cells, places = np.unique(made + np.arange(len(states)) * len(labels), return_inverse=True)
    totals = np.zeros(len(cells), dtype=values.dtype)
    combine.at(totals, places.ravel(), np.repeat(values, len(states)))
    return SeatMoves(states, labels, cells // len(labels), cells % len(labels), totals)


def draw(seats: Mapping[str, SeatMoves], dominance: str, path: Target) -> Figure:
    """`values` are the rounds that drop the moves, or 0."""
    first_seats = dict(islice(seats.items(), MOST_PANELS))
    shown = {agent: moves for agent, moves in first_seats.items() if moves.states}
    if not all(moves.fits for moves in shown.values()):
        return _counts(first_seats, dominance, path)

    last_round = max((int(moves.values.max()) for moves in shown.values()), default=0)
    last_round = min(last_round, MOST_ROUNDS)
    shades = _shades(last_round)
    widths = [min(max(0.3 * len(moves.states), 2.4), 9) + 1 for moves in shown.values()]
    most_labels = max((len(moves.labels) for moves in shown.values()), default=1)
    height = min(max(0.3 * most_labels, 1.6), 6) + 2
    with canvas(max(sum(widths) + 2.2, 7), height, path) as figure:
        panels: Any = []
        if shown:
            panels = figure.subplots(1, len(shown), width_ratios=widths, squeeze=False)[0]
        for axes, (agent, moves) in zip(panels, shown.items(), strict=True):
            capped = moves._replace(values=np.minimum(moves.values, last_round))
            norm = BoundaryNorm(np.arange(len(shades) + 1) - 0.5, len(shades))
            grid(axes, capped, ListedColormap(list(shades.values())), norm)
            kept = (moves.values == 0).sum()
            axes.set_title(f"{short(agent, 20)}: {kept} of {len(moves.values)}")
        patches = [Patch(color=shade) for shade in shades.values()]
        figure.legend(patches, list(shades), loc=BESIDE, frameon=False)
        figure.suptitle(f"Moves at each state, by {dominance} dominance")
    return figure


def grid(axes: Axes, moves: SeatMoves, colours: Any, norm: Any) -> Any:
    """Paint `values`. A move that a state lacks stays white."""
    cells = np.full((len(moves.labels), len(moves.states)), np.nan)
    cells[moves.label, moves.state] = moves.values
    columns = _label_axis(axes.xaxis, moves.states, "state", may_slant=True)
    rows = _label_axis(axes.yaxis, moves.labels, "move", may_slant=False)
    return axes.pcolormesh(
        np.arange(len(columns) + 1) - 0.5,
        np.arange(len(rows) + 1) - 0.5,
        np.ma.masked_invalid(cells[np.ix_(rows, columns)]),
        cmap=colours,
        norm=norm,
        edgecolors="white",
        lw=0.5,
    )


def _shades(last_round: int) -> dict[str, Any]:
    """The colour of the kept moves and of each round's, by its words in the legend."""
    shades: dict[str, Any] = {"kept": INK}
    for earlier in range(last_round):
        words = f"dropped in round {earlier + 1}"
        if earlier + 1 == MOST_ROUNDS:
            words += " or later"
        shades[words] = matplotlib.colormaps["Oranges"](0.2 + 0.6 * earlier / last_round)
    return shades


def _label_axis(axis: Axis, names: Sequence[str], title: str, may_slant: bool) -> list[int]:
    """Put names along an axis, sorted if they are numbers. Returns their order."""
    stem, ends = _stem_and_ends(names)
    order = list(range(len(ends)))
    if stem:
        order.sort(key=lambda place: (len(ends[place]), ends[place]))
    ticks = [short(ends[place], 22) for place in order]
    slant: dict[str, Any] = {}
    if may_slant and sum(map(len, ticks)) > 12 + 2 * len(ticks):
        slant = {"rotation": 60, "ha": "right", "rotation_mode": "anchor"}
    axis.set_ticks(range(len(ticks)), ticks, fontsize=8, **slant)
    axis.set_label_text(short(stem, 30) or title, fontsize=9)
    return order


def _stem_and_ends(names: Sequence[str]) -> tuple[str, list[str]]:
    """Names such as `bid 0` and `bid 1` are a number along an axis called `bid`."""
    tries = [re.fullmatch(r"(.*?[^\W\d])[\s:=]+(\d+)", name) for name in names]
    matches = [match for match in tries if match]
    stems = {match[1] for match in matches}
    if len(matches) < len(names) or len(stems) > 1:
        return "", [name or "start" for name in names]
    return stems.pop(), [match[2] for match in matches]


def _counts(seats: Mapping[str, SeatMoves], dominance: str, path: Target) -> Figure:
    """The number of moves after each round, where the states are too many to show."""
    last_round = max(int(moves.values.max(initial=0)) for moves in seats.values())
    with canvas(max(3.7 * len(seats), 6), 3.6, path) as figure:
        panels = figure.subplots(1, len(seats), squeeze=False)[0]
        for axes, (agent, moves) in zip(panels, seats.items(), strict=True):
            dropped = np.bincount(moves.values, minlength=last_round + 1)
            dropped[0] = 0  # Those are the moves that are kept.
            left = len(moves.values) - np.cumsum(dropped)
            bars = axes.bar(range(last_round + 1), left, color=INK)
            if last_round < 6:
                axes.bar_label(bars, [f"{count:,}" for count in left], fontsize=8)
            axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
            axes.set_xlabel("after round")
            axes.set_title(f"{short(agent, 20)}: {len(moves.states):,} states")
        figure.suptitle(f"Moves kept over all states, by {dominance} dominance")
    return figure
