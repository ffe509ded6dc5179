"""The data of a sweep's page: that of a simulation for each combination, and a slider a key."""

from collections.abc import Sequence

from rbr_agents.errors import RBRError, option
from rbr_agents.labels import printable, short
from rbr_agents.pictures.canvas import colours
from rbr_agents.reports.explorer.charts import SHARES, TITLES
from rbr_agents.reports.explorer.packing import Data
from rbr_agents.reports.explorer.simulations import fitted_runs, title_of
from rbr_agents.reports.explorer.wording import without_folders
from rbr_agents.sweeps.sweeping import SweepResult


def sweep_data(sweep: SweepResult) -> Data:
    if sweep.of != "simulate":
        raise RBRError(
            f"a page is for a sweep of simulations; give {option('of', 'simulate')}, or use plot"
        )
    histories = sweep._histories
    if histories is None:
        raise RBRError("a copy of a sweep has only its table; take the result that sweep gave")
    results = list(histories.results())
    keys = []
    notes = []
    for key, values in histories.shown.items():
        keys.append({"name": printable(key), "values": _labels(values)})
        if len(values) < (count := len(histories.grid[key])):
            notes.append(f"{printable(key)} is thinned to {len(values):,} of its {count:,} values.")
    (measure,), _ = sweep._plotted()
    names = list(dict.fromkeys(name for result in results for name in result.series))
    series = []
    for name, colour in zip(names, colours(len(names)), strict=True):
        ends = [result.series.get(name, {}).get(measure, [None])[-1] for result in results]
        series.append({"name": printable(name), "colour": colour, "values": ends})
    title = f"{TITLES[measure]} in the last step"
    return fitted_runs(results) | {
        "title": title_of(results[0]),
        "keys": keys,
        "ends": {"title": title, "isShare": measure in SHARES, "series": series},
        "notes": notes,
    }


def _labels(values: Sequence[object]) -> list[str]:
    """Files keep their folders only where nothing else tells them apart."""
    texts = list(map(str, values))
    brief = list(map(without_folders, texts))
    return [short(text, 80) for text in (brief if len(set(brief)) == len(brief) else texts)]
