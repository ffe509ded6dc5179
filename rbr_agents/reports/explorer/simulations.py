"""The data of a simulation's page, which `static/simulation.js` shows."""

from functools import lru_cache

import numpy as np

from rbr_agents.labels import printable
from rbr_agents.pictures.places import network_places
from rbr_agents.pictures.snapshots import COLOURINGS, Snapshots
from rbr_agents.reports.explorer.charts import charts_of
from rbr_agents.reports.explorer.colourings import colourings_of, trust_of
from rbr_agents.reports.explorer.packing import (
    MOST_BYTES,
    Data,
    Numbering,
    as_json,
    packed,
    packed_json,
)
from rbr_agents.reports.explorer.wording import without_folders
from rbr_agents.runs.results import heading_of
from rbr_agents.simulations.frames import evenly_spaced
from rbr_agents.simulations.replays import with_frames
from rbr_agents.simulations.result import SimulationResult

MOST_STEPS = 1000
# Of individuals times frames, and of links times frames.
MOST_CELLS = 2_600_000
MOST_TRUSTS = 21_000_000


def simulation_data(result: SimulationResult) -> Data:
    kept = result.snapshots()
    most = min(MOST_CELLS // len(kept.individuals), MOST_TRUSTS // max(len(kept.links), 1))
    result = with_frames(result, min(most, MOST_STEPS))
    return fitted_runs([result]) | {"title": title_of(result), "keys": []}


def title_of(result: SimulationResult) -> str:
    is_named = result.scenario != "scenario"
    return printable(
        result.question or without_folders(result.scenario if is_named else result.game)
    )


def fitted_runs(results: list[SimulationResult]) -> Data:
    """Some results and their maps' layouts, with every other step left out until they fit."""
    most_steps = MOST_STEPS
    while True:
        layouts: Numbering[str] = Numbering()
        runs = [_run(result, most_steps, layouts) for result in results]
        data = {"runs": runs, "layouts": list(map(packed_json, layouts.entries))}
        if len(as_json(data)) <= MOST_BYTES or most_steps == 1:
            return data
        most_steps = max(most_steps // 2, 1)
        results = [_with_half_the_frames(result) for result in results]


def _with_half_the_frames(result: SimulationResult) -> SimulationResult:
    assert result.frames is not None
    count = len(result.frames.steps)
    return with_frames(result, count // 2 + 1 if count > 2 else 1)


def _run(result: SimulationResult, most_steps: int, layouts: Numbering[str]) -> Data:
    snapshots = result.snapshots()
    spaced = (step + 1 for step in evenly_spaced(result.steps, most_steps))
    steps = sorted({1, *spaced, *snapshots.steps, *(step for step, _ in result.events)})
    colourings, rounding = colourings_of(snapshots)
    notes = [
        *_thinning(result, snapshots, len(steps)),
        *rounding,
        *(_sentence(f"Note: {note}") for note in result.notes),
    ]
    history = {
        "caption": _sentence(heading_of(result)[1]),
        "types": [without_folders(result.types[name]) for name in snapshots.type_names],
        "steps": steps,
        "frames": list(snapshots.steps),
        "events": [(step, without_folders(change)) for step, change in result.events],
        "charts": charts_of(result, steps),
        "colouring": _first_colouring(result, snapshots),
        "notes": notes,
    }
    return {
        "history": packed(history),
        "layout": layouts(as_json(_layout(snapshots))),
        "colourings": colourings,
        "trust": trust_of(snapshots),
    }


def _first_colouring(result: SimulationResult, snapshots: Snapshots) -> str:
    order = ("action", "type", "depth") if result.meet else COLOURINGS[:2]
    return snapshots.telling(order)[0]


def _layout(snapshots: Snapshots) -> Data:
    edges = tuple(map(tuple, snapshots.edges))
    size = len(snapshots.individuals)
    owners, others = snapshots.links.T
    return {
        "side": snapshots.side,
        "names": list(map(printable, snapshots.individuals)),
        "places": [] if snapshots.side else _places(size, edges),
        "edges": edges,
        "owners": owners.tolist(),
        # On a lattice the distance to a neighbour repeats, and so takes little room.
        "offsets": (others - owners).tolist(),
    }


@lru_cache(maxsize=4)
def _places(size: int, edges: tuple[tuple[int, ...], ...]) -> list[list[float]]:
    """The combinations of a sweep often share one network, which is slow to place."""
    places = network_places(size, np.array(edges, dtype=np.intp).reshape(-1, 2))
    return list(places.round(3).tolist())


def _thinning(result: SimulationResult, snapshots: Snapshots, charted: int) -> list[str]:
    """What the page leaves out."""
    notes = []
    if snapshots.note:
        notes.append(f"The map shows {snapshots.note}.")
    if len(snapshots.steps) == 1 < result.steps:
        notes.append("The map is thinned to the last step alone.")
    elif len(snapshots.steps) < result.steps:
        notes.append(
            f"The map is thinned to {len(snapshots.steps):,} of the {result.steps:,} steps, at "
            "even distances. Between them it shows the nearest earlier one."
        )
    if charted < result.steps:
        notes.append(f"The charts are thinned to {charted:,} of the {result.steps:,} steps.")
    if result.margins:
        notes.append("A chart's pale band, and the number after ±, give a 95% interval.")
    return notes


def _sentence(text: str) -> str:
    return without_folders(text).rstrip(".") + "."
