"""Playing the suite with a subject."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain, count

import numpy as np

from rbr_agents.arguments import distinct_names, whole_number
from rbr_agents.array_types import Floats
from rbr_agents.choice_rules.named import rule_name
from rbr_agents.errors import RBRError, at, refuse_unknown, shown
from rbr_agents.estimates.means import combined, interval
from rbr_agents.estimates.pools import Error
from rbr_agents.population.types import AgentType
from rbr_agents.progress import Progress, or_lines
from rbr_agents.scoring import suite as suites
from rbr_agents.scoring.entrants import answers_questions, as_agent, by_questions, maker
from rbr_agents.scoring.episodes import TaskEpisodes
from rbr_agents.scoring.moves import Moves
from rbr_agents.scoring.result import ScoreResult, TaskScore
from rbr_agents.subjects.identity import identity_of
from rbr_agents.subjects.models import LanguageModel
from rbr_agents.subjects.slips import warn_of_slips
from rbr_agents.subjects.subjects import Subject, check_timeout, concurrency_for, questioning
from rbr_agents.subjects.threads import job_results
from rbr_agents.subjects.transcript import TranscriptOptions, transcribing

FORMAT = 2
EPISODES = 240
MODEL_EPISODES = 24
MAX_EPISODES = 10**6

log = logging.getLogger("rbr_agents")


def score(
    subject: Subject | AgentType,
    *,
    framework: str | None = None,
    suite: int = 1,
    tasks: Iterable[str] | None = None,
    episodes: int | None = None,
    seed: int = 0,
    timeout: float | None = 30.0,
    transcript: str | os.PathLike[str] | None = None,
    resume: bool = False,
    concurrency: int | None = None,
    progress: Progress | None = None,
    same_subject: bool = False,
) -> ScoreResult:
    """Score a subject on a standard suite of games in which beliefs matter.

    Args:
        subject: An `AgentType`; a class or function `(game, seat, rng)` that makes an agent for
            each episode; or as for `probe` a model, a command or a function of a `Question`.
        framework: With `openspiel` the subject is a function `(game, player_id)` that makes a bot,
            and with `pettingzoo` a function `(env, agent)` that makes a policy.
        suite: The suite's version.
        tasks: The names of the tasks to play. The default is all.
        episodes: For each task, rounded up so that all partners are met equally often, and at least
            twice. The default is 240, and 24 for a model.
        seed: For the partners, and for the generator that an agent is given.
        timeout: The seconds for one answer of a command or a function of a `Question`.
        transcript: A file that keeps every action and reply.
        resume: Use what the transcript already has.
        concurrency: How many episodes are played at once: by default 8 by a model, and otherwise 1.
        progress: Called now and then with the episodes played and their total.
        same_subject: Resume although the subject's code, command or settings have changed.

    Returns:
        A score a task and their mean, with intervals.

    Raises:
        RBRError: If an argument is invalid, or the subject fails. What it has played is kept.

    Examples:
        >>> score(AgentType("wary", "common"), tasks=["centipede-deep"]).score
        1.0
    """
    name = _name_of(subject)
    is_model = isinstance(subject, LanguageModel)
    is_asked = answers_questions(subject, framework)
    concurrency = concurrency_for(subject, concurrency)
    if episodes is None:
        episodes = MODEL_EPISODES if is_model else EPISODES
    schedules = _schedules(suite, tasks, episodes, seed)
    check_timeout(timeout)
    makers = {}
    if not is_asked:
        makers = {schedule: maker(subject, framework, schedule.task) for schedule in schedules}

    moves = Moves()
    regrets = {schedule: np.zeros(schedule.count) for schedule in schedules}
    heading = {"format": FORMAT, "suite": suite, "seed": seed, "subject": name}
    options = TranscriptOptions(transcript, resume, same_subject)
    identity = identity_of(subject, framework)
    with ExitStack() as stack:
        record = stack.enter_context(transcribing(options, heading, identity, moves.take_stored))
        ids = count(record.last_id + 1)
        ask = None
        if is_asked and not isinstance(subject, AgentType):
            asking = questioning(subject, framework, timeout, concurrency, tolerant=True)
            ask = stack.enter_context(asking)
        if is_model:
            _announce_questions(schedules, record.answers)

        def play(schedule: TaskEpisodes, episode: int) -> None:
            with at(f"task {schedule.task.name}"):
                if is_asked or moves.stored(schedule.task.name, episode):
                    regret = by_questions(ask, record, ids, moves, schedule, episode)
                else:
                    regret = as_agent(makers[schedule], record, schedule, episode)
            regrets[schedule][episode] = regret

        _play_all(play, schedules, concurrency, or_lines(progress, "episodes"))

    mean, ci95, task_scores = _scores(regrets)
    warning = _slip_warning(moves, task_scores)
    return ScoreResult(
        suite, name, seed, mean, ci95, task_scores, record.slips, record.tokens, warning
    )


def _name_of(subject: object) -> str:
    """A few words for a subject. A command's arguments may hold a key, so they are left out."""
    if isinstance(subject, AgentType):
        if subject.rule == "uniform":
            return subject.label
        return f"{subject.label}, {rule_name(subject.rule)}"
    if isinstance(subject, LanguageModel):
        return subject.name
    if callable(subject):
        function = getattr(subject, "func", subject)  # A partial keeps its function there.
        return str(getattr(function, "__name__", type(subject).__name__))
    if not isinstance(subject, Sequence):
        raise RBRError(f"a subject is an agent, a model or a command, not {shown(subject)}")
    return "a command"


def _schedules(
    version: int, names: Iterable[str] | None, episodes: int, seed: int
) -> list[TaskEpisodes]:
    """The episodes of each task that was named, or of all, in the suite's order."""
    tasks = suites.suite(version)
    names = tuple(tasks) if names is None else distinct_names(names, "task")
    refuse_unknown("task", names, tasks)
    episodes = whole_number(episodes, "episodes", 1, MAX_EPISODES)
    seed = whole_number(seed, "seed", 0)
    return [TaskEpisodes(task, episodes, seed) for name, task in tasks.items() if name in names]


def _announce_questions(schedules: Sequence[TaskEpisodes], answered: int) -> None:
    questions = sum(schedule.count * schedule.task.rounds for schedule in schedules)
    if questions > answered:
        log.warning(f"The model will be asked about {questions - answered:,} questions.")


def _play_all(
    play: Callable[[TaskEpisodes, int], None],
    schedules: Sequence[TaskEpisodes],
    concurrency: int,
    progress: Progress,
) -> None:
    """Call `play` for each episode of each task, `concurrency` at a time."""
    total = sum(schedule.count for schedule in schedules)
    jobs = (
        partial(play, schedule, episode)
        for schedule in schedules
        for episode in range(schedule.count)
    )
    for done, _ in enumerate(job_results(lambda: next(jobs, None), concurrency), start=1):
        progress(done, total)


def _scores(
    regrets: Mapping[TaskEpisodes, Floats],
) -> tuple[float, tuple[float, float], dict[str, TaskScore]]:
    """The mean score, its interval, and each task's score, from the regret in each episode."""
    task_scores = {}
    errors = []
    for schedule, episode_regrets in regrets.items():
        block_regrets = episode_regrets.reshape(-1, schedule.block).mean(axis=1)
        block_scores = 1 - block_regrets / (schedule.best - schedule.uniform)
        block_count = len(block_scores)
        error = Error(float(block_scores.var(ddof=1)) / block_count, block_count - 1)
        errors.append(error)
        task_score = float(block_scores.mean())
        task_scores[schedule.task.name] = TaskScore(
            score=task_score,
            ci95=_interval_ends(task_score, *combined([error])),
            mean_payoff=schedule.best - float(episode_regrets.mean()),
            uniform=schedule.uniform,
            best=schedule.best,
            episodes=schedule.count,
        )
    mean = float(np.mean([task.score for task in task_scores.values()]))
    error_of_sum, freedom = combined(errors)
    return mean, _interval_ends(mean, error_of_sum / len(task_scores), freedom), task_scores


def _interval_ends(mean: float, standard_error: float, freedom: float) -> tuple[float, float]:
    """Student's 95% interval, cut off at 1, which no score exceeds."""
    low, high = interval(mean, standard_error, freedom).ci95 or (mean, mean)
    return low, min(high, 1.0)


def _slip_warning(moves: Moves, task_scores: Mapping[str, TaskScore]) -> str | None:
    """Warn if most answers were slips, in all or in some task."""
    by_task = {name: moves.slips(name, task.episodes) for name, task in task_scores.items()}
    return warn_of_slips(list(chain.from_iterable(by_task.values())), by_task)
