"""What an evolution found."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from statistics import fmean
from typing import TYPE_CHECKING, Any

from rbr_agents.display import one_line
from rbr_agents.population.evolution_settings import Evolution
from rbr_agents.runs.results import Replies, Result, Row, heading_of, replies_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class EvolutionResult(Result):
    """What `evolve` found.

    Attributes:
        scenario: The scenario's name.
        question: What it asks.
        game: The game's name.
        seed: The seed.
        settings: The `Evolution` that was used.
        times: The generations at which shares were noted.
        shares: By population and type, a share for each of `times`. A lone population is called
            `all`.
        fixed: The share of Moran repeats in which a type took over.
        beliefs: Each type in a few words.
        nodes: How many nodes each type pays for.
        mutants: The graphs of the most common mutants.
        merged: The types that count as one.
        dominance: The scenario's.
        notes: What the evolution left out or assumed, and whether it met an unstable rest point.
            Each was also given as a warning.
        replies: As in a `RunResult`.
        players: As in a `RunResult`.
        warning: As in a `RunResult`.
        vetoed: For each guarded type, the share of its choices that are replaced when it meets the
            starting population.
    """

    scenario: str
    question: str
    game: str
    seed: int
    settings: Evolution
    times: Sequence[float]
    shares: Mapping[str, Mapping[str, Sequence[float]]]
    fixed: Mapping[str, Mapping[str, float]] | None
    beliefs: Mapping[str, str]
    nodes: Mapping[str, Mapping[str, float]]
    mutants: Mapping[str, Mapping[str, Any]]
    merged: Mapping[str, Sequence[str]]
    dominance: str = "pure"
    notes: tuple[str, ...] = ()
    replies: Mapping[str, Replies] = field(default_factory=dict)
    players: Mapping[str, str] = field(default_factory=dict)
    vetoed: Mapping[str, float] = field(default_factory=dict)
    warning: str | None = None

    @property
    def final(self) -> dict[str, dict[str, float]]:
        """The last shares, by population and type."""
        return {
            population: {name: path[-1] for name, path in paths.items()}
            for population, paths in self.shares.items()
        }

    @property
    def caption(self) -> str:
        """The settings in a line, for tables and plots."""
        settings = self.settings
        is_moran = settings.method == "moran"
        method = f"Moran process of {settings.size:,}" if is_moran else "replicator dynamics"
        parts = [
            method,
            f"{settings.generations:,} generations",
            f"intensity {settings.intensity:.3g}",
        ]
        for key in ("cost", "mutation", "edits"):
            if value := getattr(settings, key):
                parts.append(f"{key} {value:g}")
        if is_moran:
            if settings.repeats > 1:
                parts.append(f"mean of {settings.repeats:,} repeats")
            parts.append(f"seed {self.seed}")
        return f"{self.game}: {', '.join(parts)}, {self.dominance} dominance"

    def rows(self) -> list[Row]:
        """A row for each population, type and time."""
        return [
            {"population": population, "type": name, "generation": time, "share": share}
            for population, paths in self.shares.items()
            for name, path in paths.items()
            for time, share in zip(self.times, path, strict=True)
        ]

    def final_rows(self) -> list[Row]:
        """A row for each population and type. `late_mean` is over the last half of the time."""
        return [
            self._final_row(population, name)
            for population, paths in self.shares.items()
            for name in paths
        ]

    def _final_row(self, population: str, name: str) -> Row:
        path = self.shares[population][name]
        late_mean = None
        if self.settings.method == "moran":
            late_mean = fmean(path[len(path) // 2 :])
        row = {
            "population": population,
            "type": name,
            "beliefs": self.beliefs.get(name, "various"),
            "nodes": self.nodes[population].get(name),
            "start": path[0],
            "end": path[-1],
            "late_mean": late_mean,
            "fixed": self.fixed[population][name] if self.fixed else None,
        }
        return row | {"vetoed": self.vetoed.get(name)} if self.vetoed else row

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"settings": dict(vars(self.settings)), "final": self.final}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "EvolutionResult":
        """The result that `to_dict` wrote."""
        values = {key.name: data[key.name] for key in fields(cls) if key.name in data}
        values["settings"] = Evolution(**data["settings"])
        values["notes"] = tuple(data.get("notes", ()))
        values["replies"] = replies_in(data)
        return cls(**values)

    def plot(self, path: str | os.PathLike[str] | None = None, *, heading: bool = True) -> "Figure":
        """Draw the shares over time. With `path`, also save it as PNG, SVG or PDF."""
        from rbr_agents.pictures.shares import draw  # Matplotlib is slow to import.

        titles = heading_of(self) if heading else None
        return draw(self.times, self.shares, self.beliefs, titles, path)

    def __repr__(self) -> str:
        course = f"{len(self.beliefs):,} types, {self.settings.generations:,} generations"
        return one_line(f"<EvolutionResult {self.scenario}: {course}>")
