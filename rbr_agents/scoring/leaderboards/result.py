"""Subjects in the order of their scores."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from rbr_agents.display import one_line
from rbr_agents.labels import counted
from rbr_agents.runs.results import Result, Row
from rbr_agents.scoring.intervals import Ends
from rbr_agents.scoring.result import as_document

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Standing(NamedTuple):
    """A subject's score, and that minus the leader's, each with its 95% interval."""

    score: float
    ci95: Ends
    difference: float
    difference_ci95: Ends
    slips: int

    def to_dict(self) -> dict[str, Any]:
        return as_document(self)


@dataclass(frozen=True, repr=False)
class Leaderboard(Result):
    """What `leaderboard` found.

    Attributes:
        played: The suite or the game.
        seed: The seed of its questions.
        episodes: How many each subject played, of those that have a score.
        subjects: By name, best first: `score`, `ci95`, `difference`, `difference_ci95`, `slips`.
        notes: Each warning that a result began with.
    """

    played: str
    seed: int
    episodes: int
    subjects: Mapping[str, Standing]
    notes: tuple[str, ...]

    @property
    def leader(self) -> str:
        """The subject with the highest score. Of several, it is the one that was given first."""
        return next(iter(self.subjects))

    @property
    def caption(self) -> str:
        """What the subjects were compared on."""
        return f"The same {counted(self.episodes, 'episode')} of {self.played}, seed {self.seed}."

    def rows(self) -> list[Row]:
        """A row for each subject, best first."""
        rows = []
        for name, standing in self.subjects.items():
            row: Row = {"subject": name, "score": standing.score}
            row["ci95_low"], row["ci95_high"] = standing.ci95
            row["difference"] = standing.difference
            row["difference_ci95_low"], row["difference_ci95_high"] = standing.difference_ci95
            rows.append(row | {"slips": standing.slips})
        return rows

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the scores, and beside them the paired differences. With `path`, also save it."""
        from rbr_agents.pictures.scores import draw_leaderboard  # Matplotlib is slow to import.

        scores = {name: (own.score, own.ci95) for name, own in self.subjects.items()}
        differences = [(own.difference, own.difference_ci95) for own in self.subjects.values()]
        caption = " ".join([self.caption, "Lines are 95% intervals.", *self.notes])
        return draw_leaderboard(scores, differences, (f"Scores in {self.played}", caption), path)

    def __repr__(self) -> str:
        subjects = counted(len(self.subjects), "subject")
        return one_line(f"<Leaderboard of {subjects} in {self.played}, led by {self.leader}>")
