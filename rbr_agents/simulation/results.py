"""What a run found."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from rbr_agents.simulation.estimates import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = dict[str, Any]


class Result(ABC):
    """What the results of runs, tournaments and evolutions share."""

    @abstractmethod
    def rows(self) -> list[Row]:
        """The result as a tidy table."""

    def to_frame(self) -> Any:
        """`rows` as a pandas data frame."""
        import pandas as pd  # Slow to import.

        return pd.DataFrame(self.rows())

    def to_dict(self) -> dict[str, Any]:
        """The document that the command prints with `--json`."""
        return {name: plain(value) for name, value in vars(self).items() if name[0] != "_"}


def plain(value: Any) -> Any:
    """`value` as the lists and dicts that JSON would give back."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, tuple | list):
        return list(value) if value and isinstance(value[0], str) else list(map(plain, value))
    return value


def heading_of(result: Any) -> tuple[str, str]:
    return result.question or result.scenario, result.caption


def estimate_columns(estimate: Estimate) -> Row:
    low, high = estimate.ci95 or (None, None)
    return {"mean_payoff": estimate.mean_payoff, "ci95_low": low, "ci95_high": high}


@dataclass(frozen=True)
class Learning:
    """A type's means round by round, and where its beliefs about a partner ended.

    `final_beliefs` gives the share that was `kept`, and that was lowered to each `depth:k`.
    """

    surprised: tuple[float, ...]
    mean_payoff: tuple[float, ...]
    actions_left: tuple[float, ...]
    nodes: tuple[float, ...]
    final_beliefs: Mapping[str, float]

    def to_dict(self) -> dict[str, Any]:
        return {name: plain(value) for name, value in vars(self).items()}


@dataclass(frozen=True)
class TypeResult:
    """How one type played. A play is one seat in one round of an episode.

    `objectives` has one estimate for a utility and several for a Pareto preference. It is empty
    where the type's seats have no numbers, or not the same number of them. `rationalisable` is what
    some member may play in a first round.
    """

    beliefs: str
    rule: str
    plays: int
    objectives: tuple[Estimate, ...]
    rationalisable: Mapping[str, tuple[str, ...]]
    actions: Mapping[str, Mapping[str, int]]
    learning: Learning | None = None

    @property
    def mean_payoff(self) -> float | None:
        """The mean over all plays, where a payoff is one number."""
        return self.objectives[0].mean_payoff if len(self.objectives) == 1 else None

    @property
    def ci95(self) -> tuple[float, float] | None:
        """The ends of the mean's 95% interval."""
        return self.objectives[0].ci95 if len(self.objectives) == 1 else None

    @property
    def surprised(self) -> float | None:
        """The share of its plays in which it saw an action that its beliefs ruled out."""
        rates = self.learning.surprised if self.learning else ()
        return sum(rates) / len(rates) if rates else None

    def to_dict(self) -> dict[str, Any]:
        return {
            **Estimate(self.mean_payoff, self.ci95).to_dict(),
            "surprised": self.surprised,
            **{name: plain(value) for name, value in vars(self).items()},
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "TypeResult":
        series: Any = {
            key: v if key == "final_beliefs" else tuple(v)
            for key, v in (data["learning"] or {}).items()
        }
        learning = Learning(**series) if series else None
        objectives = tuple(map(Estimate.from_dict, data["objectives"]))
        left = {seat: tuple(labels) for seat, labels in data["rationalisable"].items()}
        return cls(
            data["beliefs"],
            data["rule"],
            data["plays"],
            objectives,
            left,
            data["actions"],
            learning,
        )


@dataclass(frozen=True)
class RunResult(Result):
    """The outcome of `run`, by type. `game` is the game's name and `actions` its labels."""

    scenario: str
    question: str
    game: str
    episodes: int
    rounds: int
    seed: int
    engine: str
    beliefs_matter: bool
    types: Mapping[str, TypeResult]
    actions: Mapping[str, tuple[str, ...]]

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "RunResult":
        values = {field.name: data[field.name] for field in fields(cls)}
        values["types"] = {name: TypeResult.from_dict(t) for name, t in data["types"].items()}
        values["actions"] = {seat: tuple(labels) for seat, labels in data["actions"].items()}
        return cls(**values)

    @property
    def caption(self) -> str:
        count = f"{self.episodes:,} episodes"
        rounds = f" of {self.rounds:,} rounds" if self.rounds > 1 else ""
        return f"{self.game}: {count}{rounds}, seed {self.seed}, {self.engine} engine"

    def rows(self) -> list[Row]:
        """A row a type, or with several objectives a row for each of them."""
        several = any(len(kind.objectives) > 1 for kind in self.types.values())
        return [
            {"type": name, "beliefs": kind.beliefs, "rule": kind.rule, "plays": kind.plays}
            | ({"objective": number} if several else {})
            | estimate_columns(estimate)
            | {"surprised": kind.surprised}
            for name, kind in self.types.items()
            for number, estimate in enumerate(kind.objectives or [Estimate(None, None)], start=1)
        ]

    def plot(self, path: str | os.PathLike[str] | None = None, *, heading: bool = True) -> "Figure":
        """Draw each type's payoff and play. With `path`, also save it as PNG, SVG or PDF."""
        from rbr_agents.pictures.runs import TypeRow, draw  # Matplotlib is slow to import.

        rows = {
            name: TypeRow(
                kind.beliefs if kind.rule == "uniform" else f"{kind.beliefs}, {kind.rule}",
                kind.objectives,
                [(len(left), len(self.actions[s])) for s, left in kind.rationalisable.items()],
                kind.actions,
                vars(kind.learning) if kind.learning else {},
            )
            for name, kind in self.types.items()
        }
        return draw(rows, self.actions, heading_of(self) if heading else None, path)
