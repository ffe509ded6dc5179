"""What an evolution found."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from statistics import fmean
from typing import TYPE_CHECKING, Any

from rbr_agents.estimates.results import Result, Row, heading_of
from rbr_agents.population.evolution_settings import Evolution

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

    @property
    def final(self) -> dict[str, dict[str, float]]:
        """The last shares, by population and type."""
        return {p: {name: path[-1] for name, path in own.items()} for p, own in self.shares.items()}

    @property
    def caption(self) -> str:
        """The settings in a line, for tables and plots."""
        own = self.settings
        parts = [
            "replicator dynamics"
            if own.method == "replicator"
            else f"Moran process of {own.size:,}"
        ]
        parts += [f"{own.generations:,} generations", f"intensity {own.intensity:.3g}"]
        parts += [
            f"{key} {vars(own)[key]:g}" for key in ("cost", "mutation", "edits") if vars(own)[key]
        ]
        if own.method == "moran":
            parts += [f"mean of {own.repeats:,} repeats"] * (own.repeats > 1) + [
                f"seed {self.seed}"
            ]
        return f"{self.game}: {', '.join(parts)}, {self.dominance} dominance"

    def rows(self) -> list[Row]:
        """A row for each population, type and time."""
        return [
            {"population": population, "type": name, "generation": time, "share": share}
            for population, own in self.shares.items()
            for name, path in own.items()
            for time, share in zip(self.times, path, strict=True)
        ]

    def final_rows(self) -> list[Row]:
        """A row for each population and type. `late_mean` is over the last half of the time."""
        return [
            {
                "population": population,
                "type": name,
                "beliefs": self.beliefs.get(name, "various"),
                "nodes": self.nodes[population].get(name),
                "start": path[0],
                "end": path[-1],
                "late_mean": fmean(path[len(path) // 2 :])
                if self.settings.method == "moran"
                else None,
                "fixed": self.fixed and self.fixed[population][name],
            }
            for population, own in self.shares.items()
            for name, path in own.items()
        ]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"settings": dict(vars(self.settings)), "final": self.final}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "EvolutionResult":
        """The result that `to_dict` wrote."""
        values = {field.name: data[field.name] for field in fields(cls) if field.name in data}
        values["settings"] = Evolution(**data["settings"])
        return cls(**values)

    def plot(self, path: str | os.PathLike[str] | None = None, *, heading: bool = True) -> "Figure":
        """Draw the shares over time. With `path`, also save it as PNG, SVG or PDF."""
        from rbr_agents.pictures.shares import draw  # Matplotlib is slow to import.

        titles = heading_of(self) if heading else None
        return draw(self.times, self.shares, self.beliefs, titles, path)
