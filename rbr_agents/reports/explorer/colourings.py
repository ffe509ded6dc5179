"""A simulation's map by each colouring: a code for each individual and frame, and what it means."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_hex

from rbr_agents.array_types import Floats, Indices
from rbr_agents.labels import printable
from rbr_agents.pictures.canvas import colours
from rbr_agents.pictures.maps import MOST_IN_LEGEND, NONE_COLOUR, depth_colour
from rbr_agents.pictures.snapshots import Snapshots
from rbr_agents.reports.explorer.packing import Data, packed, packed_film

# With more distinct payoffs than this, each is rounded to one of so many.
MOST_PAYOFFS = 4000


def colourings_of(snapshots: Snapshots) -> tuple[dict[str, Data], list[str]]:
    """The colourings by name, and a note for whatever they round."""
    payoffs, notes = _fewer_payoffs(snapshots.payoffs)
    names = snapshots.type_names
    colourings = {
        "type": _colouring(snapshots.types, names, colours(len(names))),
        "depth": _by_depth(snapshots.depths),
        "action": _by_action(snapshots.action_names, snapshots.actions),
        "payoff": _by_payoff(payoffs),
    }
    return colourings, notes


def trust_of(snapshots: Snapshots) -> Data:
    """For each link and frame, the depth for which the one takes the other."""
    depths, codes = _coded(snapshots.trust)
    texts = [_depth_text(depth, "unknown") for depth in depths.tolist()]
    return {"key": packed({"texts": texts}), "codes": packed_film(codes)}


def shades(name: str, shares: Floats) -> list[str]:
    """The colours at some places from 0 to 1 on one of Matplotlib's scales."""
    palette = mpl.colormaps[name].with_extremes(bad=NONE_COLOUR)
    channels = palette(shares, bytes=True)[:, :3].tolist()
    return ["#{:02x}{:02x}{:02x}".format(*colour) for colour in channels]


def _colouring(
    codes: Indices, texts: Sequence[str], palette: Sequence[Any], scale: Data | None = None
) -> Data:
    """Where there is a `scale`, the legend shows it in place of an entry for each text."""
    key = {"texts": list(map(printable, texts)), "colours": list(map(to_hex, palette))}
    return {"key": packed(key | {"scale": scale}), "codes": packed_film(codes)}


def _coded(values: Floats) -> tuple[Floats, Indices]:
    """The distinct values in order, with NaN last, and the place of each value among them."""
    distinct = np.unique(values)
    return distinct, distinct.searchsorted(values)


def _depth_text(depth: float, without: str) -> str:
    return {"inf": "common", "nan": without}.get(str(depth), f"depth {depth:.0f}")


def _by_depth(values: Floats) -> Data:
    depths, codes = _coded(values)
    deepest = depths[np.isfinite(depths)].max(initial=0)
    texts = [_depth_text(depth, "no beliefs") for depth in depths.tolist()]
    return _colouring(codes, texts, [depth_colour(depth, deepest) for depth in depths])


def _by_action(labels: Sequence[str], actions: Indices) -> Data:
    """As on a still map, numbers get shades in their order, and other labels distinct colours."""
    played, codes = _coded(actions.astype(float))
    places = played.astype(np.intp).tolist()
    texts = [labels[place] if place >= 0 else "none" for place in places]
    try:
        numbers = np.array([*map(float, labels), np.nan])
    except ValueError:
        numbers = np.array([])
    if len(numbers) > 3 and np.isfinite(numbers[:-1]).all():
        return _by_number(codes, texts, numbers[places], "cividis")
    palette = [*colours(len(labels)), NONE_COLOUR]
    return _colouring(codes, texts, [palette[place] for place in places])


def _by_payoff(values: Floats) -> Data:
    payoffs, codes = _coded(values)
    texts = ["none" if np.isnan(payoff) else f"{payoff:,.6g}" for payoff in payoffs.tolist()]
    return _by_number(codes, texts, payoffs, "magma")


def _by_number(codes: Indices, texts: Sequence[str], numbers: Floats, name: str) -> Data:
    if np.isnan(numbers).all():
        return _colouring(codes, texts, [NONE_COLOUR] * len(texts))
    low = int(np.nanargmin(numbers))
    high = int(np.nanargmax(numbers))
    palette = shades(name, (numbers - numbers[low]) / (numbers[high] - numbers[low] or 1))
    if len(texts) <= MOST_IN_LEGEND:
        return _colouring(codes, texts, palette)
    scale = {"low": texts[low], "high": texts[high], "stops": shades(name, np.linspace(0, 1, 9))}
    return _colouring(codes, texts, palette, scale)


def _fewer_payoffs(payoffs: Floats) -> tuple[Floats, list[str]]:
    distinct = np.unique(payoffs[np.isfinite(payoffs)])
    if len(distinct) <= MOST_PAYOFFS:
        return payoffs, []
    unit = 10.0 ** np.ceil(np.log10(np.ptp(distinct) / MOST_PAYOFFS))
    return (payoffs / unit).round() * unit, [f"An individual's payoff is rounded to {unit:g}."]
