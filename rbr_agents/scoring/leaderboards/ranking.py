"""`leaderboard`.

Two subjects' scores are subtracted question by question, so what makes a question hard for both
drops out of the interval. The independent unit is a block, as for a score's own interval.
"""

import os
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from statistics import fmean

import numpy as np

from rbr_agents.arguments import distinct_names
from rbr_agents.errors import RBRError, at, listed, option, shown
from rbr_agents.scoring.intervals import Ends, ends_of, error_of_mean
from rbr_agents.scoring.leaderboards.reading import Asked, GivenResult, Record, record_of
from rbr_agents.scoring.leaderboards.result import Leaderboard, Standing


def leaderboard(results: Mapping[str, GivenResult] | Sequence[GivenResult]) -> Leaderboard:
    """Rank subjects that answered the same questions, with paired differences from the leader.

    Args:
        results: By name, a `ScoreResult`, its `to_dict()`, or a file from `rbr score --json`. In a
            list, each is named after its subject, or after its file if subjects share a name.

    Returns:
        The standings, with `to_frame` and `plot`.

    Raises:
        RBRError: If the results are not of the same questions, or one has no scores by question.

    Examples:
        >>> from rbr_agents import AgentType, score
        >>> def result(beliefs):
        ...     return score(AgentType(beliefs, beliefs), tasks=["cournot", "guess-deep"])
        >>> leaderboard({"naive": result("irrational"), "wary": result("common")}).leader
        'wary'
    """
    records = _named_records(results)
    first, *others = records
    for name in others:
        _check_same_questions(records, first, name)
    ranked = sorted(records, key=lambda name: records[name].score or 0.0, reverse=True)
    leader = records[ranked[0]]
    leaders_scores = leader.scores()
    subjects = {}
    for name in ranked:
        record = records[name]
        assert record.score is not None
        assert record.ci95 is not None
        differences = {key: own - leaders_scores[key] for key, own in record.scores().items()}
        subjects[name] = Standing(record.score, record.ci95, *_paired(differences), record.slips)
    notes = [f"{name}: {records[name].warning}" for name in ranked if records[name].warning]
    return Leaderboard(leader.played, leader.seed, len(leaders_scores), subjects, tuple(notes))


def _named_records(results: object) -> dict[str, Record]:
    if isinstance(results, Mapping):
        records = {}
        for name in distinct_names(results, "subject"):
            with nullcontext() if _is_file(results[name]) else at(shown(name)):
                records[name] = record_of(results[name])
        return records
    if not isinstance(results, list | tuple):
        raise RBRError(f"expected results of score by name, or a list, not {shown(results)}")
    read = [record_of(given) for given in results]
    names = [record.subject for record in read]
    if len(set(names)) < len(names) and all(map(_is_file, results)):
        names = [Path(path).stem for path in results]
        if len(set(names)) < len(names):
            names = [os.fspath(path) for path in results]
    return dict(zip(distinct_names(names, "subject"), read, strict=True))


def _is_file(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def _check_same_questions(records: Mapping[str, Record], first: str, second: str) -> None:
    one, other = records[first], records[second]
    if one.scores().keys() == other.scores().keys():
        return
    counts = [Counter(asked.task for asked in record.scores()) for record in (one, other)]
    unshared = sorted(counts[0].keys() ^ counts[1].keys())
    if one.played != other.played:
        cause = f"one played {one.played} and the other {other.played}"
        settings = f"{option('suite', ...)} or {option('game', ...)}"
    elif one.seed != other.seed:
        cause = f"their seeds are {one.seed} and {other.seed}"
        settings = option("seed", ...)
    elif unshared:
        cause = f"only one has a score for {listed(unshared, most=4)}"
        settings = option("tasks", ..., flag="--task")
    elif counts[0] != counts[1]:
        cause = f"they played {counts[0].total():,} and {counts[1].total():,} episodes"
        settings = option("episodes", ...)
    else:
        cause = "their games, opponents or rules differ"
        settings = "settings"
    raise RBRError(
        f"{shown(first)} and {shown(second)} did not answer the same questions: {cause}; score "
        f"both with the same {settings}"
    )


def _paired(differences: Mapping[Asked, float]) -> tuple[float, Ends]:
    """The mean over the tasks, with Student's interval.

    A block may span several tasks, as twins do in suite 2. Blocks of the same tasks are a sample.
    """
    blocks: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for asked, difference in differences.items():
        blocks[asked.block][asked.task].append(difference)
    samples = defaultdict(list)
    for by_task in blocks.values():
        samples[frozenset(by_task)].append(sum(map(fmean, by_task.values())))
    if min(map(len, samples.values())) < 2:
        raise RBRError("a task has too few questions for an interval; score the subjects again")
    task_count = len({asked.task for asked in differences})
    mean = sum(map(fmean, samples.values())) / task_count
    errors = [error_of_mean(np.array(sample)) for sample in samples.values()]
    return mean, ends_of(mean, errors, task_count)
