"""The picture of a run: a row a type, with its payoff, its freedom and its play side by side."""

import io
import textwrap
import warnings
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rbr_agents.errors import at
from rbr_agents.formats.files import PLOT_EXTENSIONS, extension, write_bytes
from rbr_agents.formats.text import printable

if TYPE_CHECKING:
    from rbr_agents.population.results import RunResult, TypeResult

INK = "#1f5f8b"
MOST_OBJECTIVES = 4
MOST_SEAT_GROUPS = 3

# Users' names are text, never mathematics or TeX.
_STYLE: Any = {"text.parse_math": False, "text.usetex": False, "font.size": 10}


def draw(result: "RunResult") -> Figure:
    types = result.types
    objectives = min(max(len(kind.objectives) for kind in types.values()), MOST_OBJECTIVES)
    groups = _seat_groups(result)
    widths = [3.0] * objectives + [2.0] + [3.6 if len(groups) == 1 else 2.6] * len(groups)
    with mpl.rc_context(_STYLE):
        size = (max(2.2 + sum(widths), 8), min(2.1 + 0.55 * len(types), 60))
        figure = Figure(figsize=size, layout="constrained")
        row = figure.subplots(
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
            row[objective].set_title(f"{title}, 95% interval", loc="left", fontsize=10)
        _actions_left(row[objectives], result)
        for axes, (labels, seats) in zip(row[objectives + 1 :], groups.items(), strict=True):
            _play(axes, types, labels, seats)
            whose = "" if len(groups) == 1 else f" as {_short(', '.join(seats), 20)}"
            axes.set_title(f"Actions played{whose}", loc="left", fontsize=10)
        names = [f"{_short(name, 28)}\n({_short(_traits(t), 34)})" for name, t in types.items()]
        row[0].set_yticks(range(len(types)), names)
        row[0].set_ylim(len(types) - 0.5, -0.5)
        for axes in row:
            axes.spines[["top", "right"]].set_visible(False)
            axes.tick_params(axis="y", length=0)
        heading = _short(result.question or result.scenario, 300)
        figure.suptitle(textwrap.fill(heading, int(size[0] * 9)), fontsize=12, fontweight="bold")
        figure.supxlabel(
            f"{_short(result.game.name, 70)}, {result.episodes:,} episodes, seed {result.seed}, "
            f"{result.engine} engine",
            fontsize=9,
            color="0.35",
        )
    return figure


def save(figure: Figure, path: Path) -> None:
    with at(path), mpl.rc_context(_STYLE), warnings.catch_warnings():
        # The bundled font lacks many scripts. A box in a name is no reason for a page of warnings.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        picture = io.BytesIO()
        figure.savefig(picture, format=extension(path, PLOT_EXTENSIONS)[1:], dpi=130)
        write_bytes(path, picture.getvalue())


def _short(text: str, most: int) -> str:
    text = printable(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def _traits(kind: "TypeResult") -> str:
    return kind.beliefs if kind.rule == "uniform" else f"{kind.beliefs}, {kind.rule}"


def _seat_groups(result: "RunResult") -> dict[tuple[str, ...], list[str]]:
    """Seats by their action labels: seats with the same ones share a panel."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for seat, labels in result.game.actions.items():
        groups.setdefault(labels, []).append(seat)
    return groups if len(groups) <= MOST_SEAT_GROUPS else {}


def _payoffs(axes: Axes, types: Mapping[str, "TypeResult"], objective: int) -> None:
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


def _actions_left(axes: Axes, result: "RunResult") -> None:
    shares, texts = [], []
    for kind in result.types.values():
        sizes = [
            (len(left), len(result.game.actions[s])) for s, left in kind.rationalisable.items()
        ]
        shares.append(np.mean([left / total for left, total in sizes]))
        distinct = list(dict.fromkeys(f"{left:,} of {total:,}" for left, total in sizes))
        texts.append(", ".join(distinct) if len(distinct) <= 2 else "varies by seat")
    axes.barh(range(len(shares)), shares, height=0.6, color="#b7d4ea")
    for position, text in enumerate(texts):
        axes.text(0.03, position, text, va="center")
    axes.set_xlim(0, 1)
    axes.set_xticks([0, 0.5, 1])
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set_title("Actions left", loc="left", fontsize=10)


def _play(
    axes: Axes, types: Mapping[str, "TypeResult"], labels: tuple[str, ...], seats: list[str]
) -> None:
    shares = np.zeros((len(types), len(labels)))
    for position, kind in enumerate(types.values()):
        counts = Counter[str]()
        for seat in seats:
            counts.update(kind.actions.get(seat, {}))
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
    longest = max(map(len, labels))
    if longest > 14:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.set_xlabel("action index", fontsize=9)
    else:
        step = (
            1
            if len(labels) <= 12
            else int(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, len(labels))[1])
        )
        ticks = range(step - 1 if labels[0] == "1" else 0, len(labels), step)
        slant: Any = {"rotation": 45, "ha": "right"} if longest * len(ticks) > 27 else {}
        axes.set_xticks(ticks, [printable(labels[tick]) for tick in ticks], **slant)
    bar = axes.figure.colorbar(image, ax=axes, format=PercentFormatter(1, decimals=0), pad=0.03)
    bar.locator = MaxNLocator(4)
    bar.set_label("share of the type's plays", fontsize=9)
