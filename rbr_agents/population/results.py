"""What a run found."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rbr_agents.games.game import Game
from rbr_agents.population.estimates import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class TypeResult:
    """How one type played. A play is one seat in one episode.

    `objectives` has one estimate for a utility and several for a Pareto preference. It is empty
    where the type's seats have no numbers, or not the same number of them.
    """

    beliefs: str
    rule: str
    plays: int
    objectives: tuple[Estimate, ...]
    rationalisable: Mapping[str, tuple[str, ...]]
    actions: Mapping[str, Mapping[str, int]]

    @property
    def mean_payoff(self) -> float | None:
        """The mean over all plays, where a payoff is one number."""
        return self.objectives[0].mean_payoff if len(self.objectives) == 1 else None

    @property
    def ci95(self) -> tuple[float, float] | None:
        """The ends of the mean's 95% interval."""
        return self.objectives[0].ci95 if len(self.objectives) == 1 else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "beliefs": self.beliefs,
            "rule": self.rule,
            "plays": self.plays,
            **_estimate_dict(Estimate(self.mean_payoff, self.ci95)),
            "objectives": [_estimate_dict(estimate) for estimate in self.objectives],
            "rationalisable": {seat: list(labels) for seat, labels in self.rationalisable.items()},
            "actions": {seat: dict(counts) for seat, counts in self.actions.items()},
        }


@dataclass(frozen=True)
class RunResult:
    """The outcome of `run`, by type."""

    scenario: str
    question: str
    game: Game
    episodes: int
    seed: int
    engine: str
    beliefs_matter: bool
    types: Mapping[str, TypeResult]

    def to_dict(self) -> dict[str, Any]:
        """The document that `rbr run --json` prints."""
        return {
            "scenario": self.scenario,
            "question": self.question,
            "game": self.game.name,
            "episodes": self.episodes,
            "seed": self.seed,
            "engine": self.engine,
            "beliefs_matter": self.beliefs_matter,
            "types": {name: result.to_dict() for name, result in self.types.items()},
        }

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw each type's payoff and play. With `path`, also save it as PNG, SVG or PDF."""
        from rbr_agents.pictures.runs import draw  # Matplotlib is slow to import.

        return draw(self, path)


def _estimate_dict(estimate: Estimate) -> dict[str, Any]:
    return {"mean_payoff": estimate.mean_payoff, "ci95": estimate.ci95 and list(estimate.ci95)}
