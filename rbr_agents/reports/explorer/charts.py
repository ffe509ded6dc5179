"""The charts of a simulation over time, as `static/chart.js` takes them."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.colors import to_hex

from rbr_agents.labels import printable
from rbr_agents.pictures.canvas import colours
from rbr_agents.pictures.histories import belief_colours, commonest
from rbr_agents.reports.explorer.packing import Data
from rbr_agents.simulations.belief_names import NO_BELIEFS
from rbr_agents.simulations.result import Series, SimulationResult

TITLES = {
    "share": "Share of the population",
    "mean_action": "Mean action",
    "mean_payoff": "Mean payoff",
    "surprised": "Plays with a surprise",
    "vetoed": "Choices that were vetoed",
}
SHARES = "share", "surprised", "vetoed"


def charts_of(result: SimulationResult, steps: Sequence[int]) -> list[Data]:
    """A chart for each measure that has something to tell, with its values at `steps`."""
    measured = [measure for measure in TITLES if _tells(result, measure)]
    charts = [_lines(result, measure, steps) for measure in measured]
    bands = []
    if result.actions and "mean_action" not in measured:
        bands.append(_bands("Actions played", result.actions, colours(len(result.actions)), steps))
    if set(result.beliefs) != {NO_BELIEFS}:
        held = commonest(result.beliefs)
        bands.append(_bands("Beliefs held", held, belief_colours(list(held)), steps))
    return [*charts[:1], *bands, *charts[1:]]


def _tells(result: SimulationResult, measure: str) -> bool:
    by_type = [measures.get(measure, ()) for measures in result.series.values()]
    values = {value for series in by_type for value in series} - {None}
    if measure == "share":
        return any(len(set(series)) > 1 for series in by_type)
    return bool(values - {0} if measure in SHARES else values)


def _lines(result: SimulationResult, measure: str, steps: Sequence[int]) -> Data:
    lines = []
    for name, colour in zip(result.series, colours(len(result.series)), strict=True):
        line = _series(name, colour, result.series[name][measure], steps)
        if result.margins:
            line["margins"] = _at(result.margins[name][measure], steps)
        lines.append(line)
    return {"title": TITLES[measure], "isShare": measure in SHARES, "series": lines}


def _bands(
    title: str, shares: Mapping[str, Series], palette: Sequence[Any], steps: Sequence[int]
) -> Data:
    pairs = zip(shares, palette, strict=True)
    bands = [_series(name, colour, shares[name], steps) for name, colour in pairs]
    return {"title": title, "isShare": True, "isStacked": True, "series": bands}


def _series(name: str, colour: Any, values: Series, steps: Sequence[int]) -> Data:
    return {"name": printable(name), "colour": to_hex(colour), "values": _at(values, steps)}


def _at(values: Series, steps: Sequence[int]) -> list[float | None]:
    """To seven digits, which is more than a page shows."""
    picked = (values[step - 1] for step in steps)
    return [None if value is None else float(f"{value:.7g}") for value in picked]
