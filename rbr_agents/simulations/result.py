"""What a simulation found."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats
from rbr_agents.display import one_line
from rbr_agents.errors import RBRError, unknown
from rbr_agents.experiments.notes import simulation_notes
from rbr_agents.labels import counted
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.simulation_settings import SimulationSettings
from rbr_agents.runs.results import Result, Row, heading_of
from rbr_agents.simulations.checks import lasting_individuals
from rbr_agents.simulations.course import COMMON_IN_FRAMES, MEASURES
from rbr_agents.simulations.maps import MapLayout

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rbr_agents.pictures.maps import Film

# A number for each step, which is None where there was nothing to measure.
Series = Sequence[float | None]
Target = str | os.PathLike[str]

COLOURINGS = "type", "depth"


class Run(NamedTuple):
    """One run's `Course.arrays`, the names of its beliefs and labels, and its map's layout."""

    arrays: Mapping[str, NDArray[Any]]
    beliefs: Sequence[str]
    labels: Sequence[str]
    layout: MapLayout

    def without_film(self) -> "Run":
        arrays = {name: array for name, array in self.arrays.items() if name != "frames"}
        return self._replace(arrays=arrays)


class Frames(NamedTuple):
    """The map of the first run at some steps. `cells` is by frame, colouring and individual."""

    layout: MapLayout
    steps: Sequence[int]
    cells: NDArray[Any]

    def to_dict(self) -> dict[str, Any]:
        """With the last frame alone, which is all that a report shows."""
        last = {"step": self.steps[-1], "cells": self.cells[-1].tolist()}
        return self.layout._asdict() | last

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Frames":
        layout = MapLayout(data["side"], data["edges"], data["note"], data.get("labels", ()))
        return cls(layout, [data["step"]], np.array([data["cells"]]))


@dataclass(frozen=True, repr=False)
class SimulationResult(Result):
    """What `simulate` found. Each series has a number a step, which is the mean over the repeats.

    Attributes:
        scenario: The scenario's name.
        question: What it asks.
        game: The game's name.
        individuals: How many there are.
        network: The network's name, or None where all can meet.
        seed: The seed of the first run.
        steps: How many were taken.
        settings: The `[simulation]` table.
        types: Each type's starting beliefs, strategy or agent in a few words.
        series: By type: `share`, `mean_payoff`, `surprised`, `mean_action` where the actions are
            numbers, and `vetoed` where a type is guarded. A share is the one with which the step
            was played.
        margins: With repeats, half the width of the 95% interval of each number in `series`.
        beliefs: The share of the individuals that held each kind of beliefs.
        actions: The share of the plays with each label, where there are at most 12.
        notes: What was left out.
    """

    scenario: str
    question: str
    game: str
    individuals: int
    network: str | None
    seed: int
    steps: int
    settings: SimulationSettings
    types: Mapping[str, str]
    series: Mapping[str, Mapping[str, Series]]
    margins: Mapping[str, Mapping[str, Series]]
    beliefs: Mapping[str, Sequence[float]]
    actions: Mapping[str, Sequence[float]]
    notes: Sequence[str]
    _frames: Frames | None = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The document that `rbr simulate --json` prints."""
        return super().to_dict() | {"settings": dict(vars(self.settings))}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], frames: Frames | None = None) -> "SimulationResult":
        """The result that `to_dict` wrote."""
        values = {key.name: data[key.name] for key in fields(cls) if key.name != "_frames"}
        values["settings"] = SimulationSettings(**data["settings"])
        return cls(**values, _frames=frames)

    @property
    def frames(self) -> Frames | None:
        """What the map shows."""
        return self._frames

    @property
    def caption(self) -> str:
        """The settings in a line, for tables and plots."""
        where = f"on {self.network}" if self.network else "who all can meet"
        parts = [f"{counted(self.individuals, 'individual')} {where}", counted(self.steps, "step")]
        for key in ("imitation", "mutation", "cost"):
            if value := getattr(self.settings, key):
                parts.append(f"{key} {value:g}")
        if self.settings.repeats > 1:
            parts.append(f"mean of {self.settings.repeats:,} runs")
        return f"{self.game}: {', '.join(parts)}, seed {self.seed}"

    def rows(self) -> list[Row]:
        """A row for each step, from 1, and type."""
        return [row for step in range(1, self.steps + 1) for row in self.rows_at(step)]

    def rows_at(self, step: int) -> list[Row]:
        """A row a type. With repeats, each measure has the ends of its interval too."""
        rows = []
        for name, measures in self.series.items():
            row: Row = {"step": step, "type": name}
            row |= {measure: values[step - 1] for measure, values in measures.items()}
            for measure, margins in self.margins.get(name, {}).items():
                margin = margins[step - 1]
                row[f"{measure}_low"] = None if margin is None else row[measure] - margin
                row[f"{measure}_high"] = None if margin is None else row[measure] + margin
            rows.append(row)
        return rows

    def beliefs_frame(self) -> Any:
        """A data frame with `step`, `beliefs` and the `share` of the individuals that held them."""
        import pandas as pd  # Slow to import.

        wide = pd.DataFrame(dict(self.beliefs), index=pd.RangeIndex(1, self.steps + 1, name="step"))
        return wide.reset_index().melt("step", var_name="beliefs", value_name="share")

    def plot(self, path: Target | None = None, *, heading: bool = True) -> "Figure":
        """Draw shares, payoffs, play and beliefs over time, and the map at the last step."""
        from rbr_agents.pictures.histories import (  # Matplotlib is slow to import.
            PlottedHistory,
            draw,
        )

        history = PlottedHistory(self.series, self.margins, self.beliefs, self.actions)
        film = self._film() if self._frames and self.network else None
        return draw(history, film, heading_of(self) if heading else None, path)

    def map(self, path: Target | None = None, *, colour: str | None = None) -> "Figure":
        """Draw the individuals at the last step, coloured by `type`, by `depth`, or both ways."""
        from rbr_agents.pictures.maps import draw  # Matplotlib is slow to import.

        return draw(self._film(), _colourings(colour), heading_of(self), path)

    def animate(self, path: Target, *, colour: str | None = None) -> None:
        """Save the map step by step as a GIF, with up to 49 frames. `colour` is as for `map`."""
        from rbr_agents.pictures.maps import animate  # Matplotlib is slow to import.

        animate(self._film(), _colourings(colour), self.question or self.scenario, path)

    def __repr__(self) -> str:
        size = f"{self.individuals:,} individuals, {self.steps:,} steps of {self.game}"
        return one_line(f"<SimulationResult {self.scenario}: {size}>")

    def _film(self) -> "Film":
        from rbr_agents.pictures.maps import Film

        if self._frames is None:
            raise RBRError("this result has no map; take the one that simulate gave")
        layout, steps, cells = self._frames
        depths = np.where(cells[:, 1] == COMMON_IN_FRAMES, np.inf, cells[:, 1])
        depths[depths < 0] = np.nan
        if self.settings.repeats > 1:
            notes = [f"the first of {self.settings.repeats:,} runs", layout.note]
            layout = layout._replace(note="; ".join(filter(None, notes)))
        return Film(*layout, steps, list(self.types), cells[:, 0], depths)


def _colourings(colour: str | None) -> Sequence[str]:
    if colour not in (None, *COLOURINGS):
        raise unknown("colour", colour, COLOURINGS)
    return COLOURINGS if colour is None else [colour]


def summarise(
    scenario: Scenario, settings: SimulationSettings, runs: Sequence[Run]
) -> SimulationResult:
    """The means over some runs, and the map of the first."""
    first = runs[0]
    means, margins = _means(np.array([run.arrays["measures"] for run in runs]))
    measured = list(MEASURES[: means.shape[-1]])
    if np.isnan(means[..., 3]).all():
        measured.remove("mean_action")
    actions = np.mean([run.arrays["actions"] for run in runs], axis=0)
    network = scenario.arguments["network"]
    has_settings = isinstance(network, str) and network.endswith(")")
    if isinstance(network, Path) or (has_settings and Path(network).is_absolute()):
        network = Path(network).name
    elif not isinstance(network, str | None):
        network = "a network"
    return SimulationResult(
        scenario=scenario.name,
        question=scenario.question,
        game=scenario.game.name,
        individuals=len(lasting_individuals(scenario).types),
        network=network,
        seed=scenario.seed,
        steps=settings.steps,
        settings=settings,
        types={agent_type.name: agent_type.label for agent_type in scenario.population},
        series=_by_type(scenario, means, measured),
        margins=_by_type(scenario, margins, measured) if len(runs) > 1 else {},
        beliefs=_beliefs_held(runs, settings.steps),
        actions=dict(zip(first.labels, actions.T.tolist(), strict=False)),
        notes=[*simulation_notes(scenario), *idle_notes(runs)],
        _frames=Frames(first.layout, first.arrays["frame steps"].tolist(), first.arrays["frames"]),
    )


def idle_notes(runs: Sequence[Run]) -> list[str]:
    idle = sum(int(run.arrays["idle"]) for run in runs)
    if not idle:
        return []
    return [
        f"{idle:,} times an individual started no encounter, since it lacked the neighbours to "
        "fill the other seats"
    ]


def _means(values: Floats) -> tuple[Floats, Floats]:
    """Over the first axis, and the margins of Student's intervals. What is NaN does not count."""
    if len(values) == 1:
        return values[0], values[0]
    from scipy.special import stdtrit  # Slow to import.

    counts = (~np.isnan(values)).sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        means = np.nansum(values, axis=0) / counts
        variances = np.nansum(np.square(values - means), axis=0) / (counts - 1)
        quantiles = stdtrit(np.arange(-1, len(values)), 0.975)[counts]
        return means, quantiles * np.sqrt(variances / counts)


def _by_type(
    scenario: Scenario, values: Floats, measured: Sequence[str]
) -> dict[str, dict[str, Series]]:
    """From an array by step, type and measure."""
    listed = np.where(np.isnan(values), np.array(None), values).transpose(1, 2, 0).tolist()
    return {
        kind.name: {measure: series[MEASURES.index(measure)] for measure in measured}
        for kind, series in zip(scenario.population, listed, strict=True)
    }


def _beliefs_held(runs: Sequence[Run], steps: int) -> dict[str, list[float]]:
    """From the shallowest level to common belief, and then the others."""
    totals: dict[str, Floats] = {}
    for run in runs:
        for name, shares in zip(run.beliefs, run.arrays["beliefs"].T, strict=False):
            if shares.any():
                totals[name] = totals.get(name, np.zeros(steps)) + shares
    return {name: (totals[name] / len(runs)).tolist() for name in sorted(totals, key=_rank)}


def _rank(name: str) -> tuple[bool, bool, int, str]:
    return not name.startswith("depth:"), name != "common", len(name), name
