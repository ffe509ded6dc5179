"""What a subject scored."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from rbr_agents.display import one_line
from rbr_agents.errors import refuse_unknown
from rbr_agents.runs.results import Replies, Result, Row, plain
from rbr_agents.scoring.intervals import Ends

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def as_document(record: Any) -> dict[str, Any]:
    """A named tuple's fields, as JSON would give them back."""
    return {key: plain(value) for key, value in record._asdict().items()}


class TaskScore(NamedTuple):
    """`mean_payoff`, `uniform` and `best` are payoffs of a round. `ci95` is the score's."""

    score: float
    ci95: tuple[float, float]
    mean_payoff: float
    uniform: float
    best: float
    episodes: int

    def to_dict(self) -> dict[str, Any]:
        """The fields, as JSON would give them back."""
        return as_document(self)


class PartScore(NamedTuple):
    """The mean score of some tasks, or of some of their episodes."""

    score: float
    ci95: Ends

    def to_dict(self) -> dict[str, Any]:
        return as_document(self)


class QuestionScore(NamedTuple):
    """One round of a table, or one episode on a tree, whose moves are joined by commas.

    Attributes:
        task: The task's name.
        episode: Its number in the task, from 0.
        round: Likewise, among the episode's rounds that count.
        action: What was played, which after a slip was drawn at random.
        best_action: A best response to the partners' true types, if one is known.
        score: 1 for that. A task's score is the mean of these.
        digest: Two results that share it were given the same episode.
        block: Names the episodes that were drawn together, such as twins.
    """

    task: str
    episode: int
    round: int
    action: str
    best_action: str | None
    score: float | None
    digest: str
    block: str

    def to_dict(self) -> dict[str, Any]:
        return self._asdict()


@dataclass(frozen=True, repr=False)
class ScoreResult(Result):
    """What `score` found. Uniform play scores 0, and the best response to the true partners 1.

    Attributes:
        suite: The suite's version.
        subject: Who was scored.
        seed: The seed.
        score: The mean over the tasks that were played.
        ci95: Its 95% interval.
        tasks: By name: `score`, `ci95`, `mean_payoff`, `uniform`, `best` and `episodes`.
        slips: The questions that got no usable reply, and were played at random.
        tokens: A language model's `input` and `output` tokens.
        warning: Says that the score, or a task's, rests mostly on slips, if one does.
        questions: The action, the best action and the score of each question.
        replies: As in a `RunResult`, for opponents with subjects, and for a guarded subject.
        players: How the subject and each opponent was taken, if it is an external player.
        vetoed: For a guarded subject, the share of its choices that were replaced.
    """

    suite: int
    subject: str
    seed: int
    score: float
    ci95: tuple[float, float]
    tasks: Mapping[str, TaskScore]
    slips: int
    tokens: Mapping[str, int]
    warning: str | None = None
    questions: tuple[QuestionScore, ...] = ()
    replies: Mapping[str, Replies] = field(default_factory=dict)
    players: Mapping[str, str] = field(default_factory=dict)
    vetoed: float | None = None

    @property
    def played(self) -> str:
        """What was played, in a few words."""
        return f"suite {self.suite}"

    @property
    def parts(self) -> dict[str, tuple[float, tuple[float, float]]]:
        """The scores that the plot shows beside the mean, each with its interval."""
        return {name: (task.score, task.ci95) for name, task in self.tasks.items()}

    def __repr__(self) -> str:
        score = "no score" if self.score is None else f"{self.score:z.2f}"
        return one_line(f"<ScoreResult of {self.subject}: {score}>")

    def to_dict(self) -> dict[str, Any]:
        """The document that `rbr score --json` prints, with any warning first."""
        document = {"warning": self.warning} | super().to_dict()
        questions = document.pop("questions")  # They are many, so they come last.
        return document | {"questions": questions}

    def to_frame(self, by: str = "task") -> Any:
        """A pandas data frame with a row for each `task`, or for each `question`."""
        import pandas as pd  # Slow to import.

        refuse_unknown("kind of row", [by], ("task", "question"))
        if by == "task":
            return super().to_frame()
        return pd.DataFrame(self.questions, columns=QuestionScore._fields)

    def rows(self) -> list[Row]:
        """A row for each task."""
        rows = []
        for name, task in self.tasks.items():
            row = {"task": name, **task._asdict()}
            row["ci95_low"], row["ci95_high"] = row.pop("ci95")
            rows.append(row)
        return rows

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the score's parts with their intervals. With `path`, also save it."""
        from rbr_agents.pictures.scores import draw  # Matplotlib is slow to import.

        scores = self.parts | {"mean": (self.score, self.ci95)}
        title = f"{self.subject} scores {self.score:z.2f}"
        caption = self._caption(f"Suite {self.suite}, seed {self.seed}.")
        return draw(scores, (title, caption), path)

    def _caption(self, settings: str) -> str:
        caption = f"{settings} Lines are 95% intervals."
        if self.warning:
            return f"{self.warning} {caption}"
        return caption
