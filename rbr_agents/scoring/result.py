"""What a subject scored."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from rbr_agents.estimates.results import Result, Row, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class TaskScore(NamedTuple):
    """`mean_payoff`, `uniform` and `best` are payoffs of a round. `ci95` is the score's."""

    score: float
    ci95: tuple[float, float]
    mean_payoff: float
    uniform: float
    best: float
    episodes: int

    def to_dict(self) -> dict[str, Any]:
        return {key: plain(value) for key, value in self._asdict().items()}


@dataclass(frozen=True)
class ScoreResult(Result):
    """What `score` found. Uniform play scores 0, and the best response to the true partners 1.

    Attributes:
        suite: The suite's version.
        subject: Who was scored.
        seed: The seed.
        score: The mean over the tasks that were played.
        ci95: Its 95% interval.
        tasks: By name: `score`, `ci95`, `mean_payoff`, `uniform`, `best` and `episodes`.
        slips: The questions whose replies named no action, and were played at random.
        tokens: A language model's `input` and `output` tokens.
    """

    suite: int
    subject: str
    seed: int
    score: float
    ci95: tuple[float, float]
    tasks: Mapping[str, TaskScore]
    slips: int
    tokens: Mapping[str, int]

    def rows(self) -> list[Row]:
        """A row a task."""
        rows = []
        for name, own in self.tasks.items():
            row = {"task": name, **own._asdict()}
            row["ci95_low"], row["ci95_high"] = row.pop("ci95")
            rows.append(row)
        return rows

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw each task's score with its interval. With `path`, also save it."""
        from rbr_agents.pictures.scores import draw  # Matplotlib is slow to import.

        scores = {name: own[:2] for name, own in self.tasks.items()}
        caption = f"Suite {self.suite}, seed {self.seed}. Lines are 95% intervals."
        heading = f"{self.subject} scores {self.score:z.2f}", caption
        return draw(scores | {"mean": (self.score, self.ci95)}, heading, path)
