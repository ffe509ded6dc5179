"""The part of a score's result that a comparison needs, from the result or from its JSON."""

import math
import os
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import msgspec

from rbr_agents.errors import RBRError, at, shown
from rbr_agents.formats.json_toml import checked, read_document
from rbr_agents.scoring.result import ScoreResult

GivenResult = ScoreResult | Mapping[str, Any] | str | os.PathLike[str]

# A score may differ from the mean of its questions' by so much through rounding.
ROUNDING = 1e-6


class Asked(NamedTuple):
    """An episode. Those of one block were drawn together, and blocks are independent."""

    task: str
    digest: str
    block: str


class Record(msgspec.Struct):
    """The keys of a result that are read. Any other is left alone."""

    subject: str
    suite: int | None
    seed: int
    score: float | None
    ci95: tuple[float, float] | None
    slips: int
    questions: list["_Question"]
    game: str | None = None
    warning: str | None = None

    @property
    def played(self) -> str:
        return self.game or f"suite {self.suite}"

    def scores(self) -> dict[Asked, float]:
        """The mean score of each episode that has one."""
        by_episode = defaultdict(list)
        for row in self.questions:
            if row.score is not None:
                by_episode[Asked(row.task, row.digest, row.block)].append(row.score)
        return {asked: fmean(scores) for asked, scores in by_episode.items()}


class _Question(msgspec.Struct):
    task: str
    digest: str
    block: str
    score: float | None


def record_of(given: GivenResult) -> Record:
    """Read a result, its `to_dict`, or a file that holds that."""
    if isinstance(given, ScoreResult):
        return _checked(given.to_dict())
    if isinstance(given, str | os.PathLike):
        with at(given):
            return _checked(read_document(Path(given), [".json"]))
    return _checked(given)


def _checked(document: object) -> Record:
    if not isinstance(document, Mapping) or not {"score", "tasks"} <= document.keys():
        raise RBRError(f"expected a result of score, or its JSON, not {shown(document)}")
    if not document.get("questions"):
        raise RBRError(
            'the result has no "questions", so it comes from an earlier version; score the '
            "subject again, and if it has a transcript resume that, which asks nothing twice"
        )
    known = {key: document[key] for key in Record.__struct_fields__ if key in document}
    record = checked(known, Record)
    if record.score is None or record.ci95 is None:
        raise RBRError(
            "the result has payoffs but no score, as no best response is known in its game; "
            "compare such players in a tournament"
        )
    if not math.isclose(_mean_of_tasks(record.scores()), record.score, abs_tol=ROUNDING):
        raise RBRError("the score is not that of the questions, so the result has been altered")
    return record


def _mean_of_tasks(scores: Mapping[Asked, float]) -> float:
    by_task = defaultdict(list)
    for asked, score in scores.items():
        by_task[asked.task].append(score)
    return fmean(map(fmean, by_task.values())) if by_task else math.nan
