"""The types with subjects that take part in a score: opponents, and a guarded subject."""

import os
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np

from rbr_agents.digests import digest
from rbr_agents.errors import RBRError, option
from rbr_agents.experiments.question_counts import questions_for
from rbr_agents.population.types import AgentType
from rbr_agents.scoring.episodes import Benchmark
from rbr_agents.scoring.own_game.meetings import Meetings
from rbr_agents.storage.storing import Storing
from rbr_agents.subjects.panels import (
    ABOUT,
    EXACTLY,
    Limits,
    Need,
    SubjectPanel,
    convened,
    subjects_among,
)
from rbr_agents.subjects.replies import Archive
from rbr_agents.subjects.transcript import TranscriptOptions


def asking_types(
    subject: object,
    benchmark: Benchmark,
    seed: int,
    limits: Limits,
    transcript: TranscriptOptions,
    timeout: float | None,
) -> AbstractContextManager[SubjectPanel]:
    """Let them be asked inside. Their replies are kept beside the transcript, if there is one."""
    tasks = [task for task in benchmark.schedules if isinstance(task, Meetings)]
    scored = list(subjects_among([subject] if isinstance(subject, AgentType) else []).values())
    if scored and not tasks:
        raise RBRError(
            "a suite measures a subject without a guard; leave out the beliefs, or give "
            + option("game", ...)
        )
    types = [*scored, *(agent_type for task in tasks for agent_type in task.types)]
    if not subjects_among(types):
        return convened([], Need(0, EXACTLY, ""), limits, None)
    archive = None
    if transcript.path is not None and os.fspath(transcript.path) != os.devnull:
        storing = Storing(resume=transcript.resume, same_players=transcript.same_subject)
        folder = Path(f"{os.fspath(transcript.path)}.replies")
        archive = Archive(
            folder, benchmark.heading["game"], digest([benchmark.heading, seed]), storing
        )
    need = _need(tasks, bool(scored))
    return convened(types, need, limits, archive, keeper="transcript", timeout=timeout)


def _need(tasks: list[Meetings], is_subject_asked: bool) -> Need:
    game = tasks[0].game
    shares = np.array([task.asked_shares() for task in tasks])
    for row, task in enumerate(tasks):
        shares[row, game.agents.index(task.seat)] = is_subject_asked
    plays = [task.count * task.scored_rounds for task in tasks] @ shares
    precision = EXACTLY if np.isin(shares, (0, 1)).all() else ABOUT
    return questions_for(game, plays, precision, f"lower {option('episodes', ...)}")
