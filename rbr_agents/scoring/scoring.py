"""Playing the suite with a subject."""

import logging
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from rbr_agents.agents.policies import Numbers
from rbr_agents.agents.rules import rule_name
from rbr_agents.arguments import distinct_names, whole_number
from rbr_agents.errors import RBRError, at, refuse_unknown, shown
from rbr_agents.estimates.means import combined, interval
from rbr_agents.estimates.pools import Error
from rbr_agents.population.types import AgentType
from rbr_agents.progress import Progress, or_lines
from rbr_agents.scoring import suite as suites
from rbr_agents.scoring.entrants import answers_questions, as_agent, by_questions, maker
from rbr_agents.scoring.episodes import TaskEpisodes
from rbr_agents.scoring.result import ScoreResult, TaskScore
from rbr_agents.subjects.subjects import (
    LanguageModel,
    Subject,
    check_timeout,
    concurrency_for,
    questioning,
)
from rbr_agents.subjects.threads import results
from rbr_agents.subjects.transcript import transcribing

FORMAT = 1
EPISODES, MODEL_EPISODES = 240, 24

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

    Returns:
        A score a task and their mean, with intervals.

    Raises:
        RBRError: If an argument is invalid, or the subject fails. What it has played is kept.

    Examples:
        >>> score(AgentType("wary", "common"), tasks=["centipede-deep"]).score
        1.0
    """
    name, model = _name_of(subject), isinstance(subject, LanguageModel)
    asked, concurrency = (
        answers_questions(subject, framework),
        concurrency_for(subject, concurrency),
    )
    played = _episodes(
        suite,
        tasks,
        (MODEL_EPISODES if model else EPISODES) if episodes is None else episodes,
        seed,
    )
    check_timeout(timeout)
    makers = {own: maker(subject, framework, own.task) for own in played if not asked}
    known: dict[tuple[str, int], list[str]] = defaultdict(list)

    def take(entry: dict[str, Any]) -> None:
        known[entry["task"], entry["episode"]] += entry["actions"]

    def play(own: TaskEpisodes, episode: int) -> tuple[TaskEpisodes, int, float]:
        earlier = known.get((own.task.name, episode))
        with at(f"task {own.task.name}"):
            if asked or earlier:
                return own, episode, by_questions(ask, record, ids, earlier or (), own, episode)
            return own, episode, as_agent(makers[own], record, own, episode)

    heading = {"format": FORMAT, "suite": suite, "seed": seed, "subject": name}
    given: Any = subject
    regrets, tell = {own: np.zeros(own.count) for own in played}, or_lines(progress, "episodes")
    jobs = (partial(play, own, episode) for own in played for episode in range(own.count))
    with (
        transcribing(transcript, heading, take, resume) as record,
        questioning(given, framework, timeout, concurrency, True)
        if asked
        else nullcontext() as ask,
    ):
        ids, total = count(record.last_id + 1), sum(own.count for own in played)
        if (
            model
            and (due := sum(own.count * own.task.rounds for own in played) - record.answers) > 0
        ):
            log.warning(f"The model will be asked about {due:,} questions.")
        done = results(lambda: next(jobs, None), concurrency)
        for number, (own, episode, regret) in enumerate(done, start=1):
            regrets[own][episode] = regret
            tell(number, total)
    return ScoreResult(suite, name, seed, *_scores(regrets), record.slips, record.tokens)


def _name_of(subject: object) -> str:
    """A command's arguments may hold a key, so they are left out."""
    if isinstance(subject, AgentType):
        rule = "" if subject.rule == "uniform" else f", {rule_name(subject.rule)}"
        return subject.label + rule
    if isinstance(subject, LanguageModel):
        return subject.name
    if callable(subject):
        return str(getattr(getattr(subject, "func", subject), "__name__", type(subject).__name__))
    if not isinstance(subject, Sequence):
        raise RBRError(f"a subject is an agent, a model or a command, not {shown(subject)}")
    return "a command"


def _episodes(
    version: int, names: Iterable[str] | None, episodes: int, seed: int
) -> list[TaskEpisodes]:
    tasks = suites.suite(version)
    names = tuple(tasks) if names is None else distinct_names(names, "task")
    refuse_unknown("task", names, tasks)
    episodes, seed = whole_number(episodes, "episodes", 1, 10**6), whole_number(seed, "seed", 0)
    return [TaskEpisodes(task, episodes, seed) for name, task in tasks.items() if name in names]


def _scores(
    regrets: Mapping[TaskEpisodes, Numbers],
) -> tuple[float, tuple[float, float], dict[str, TaskScore]]:
    tasks, errors = {}, []
    for own, lost in regrets.items():
        blocks = 1 - lost.reshape(-1, own.block).mean(axis=1) / (own.best - own.uniform)
        errors.append(Error(float(blocks.var(ddof=1)) / len(blocks), len(blocks) - 1))
        mean, payoff = float(blocks.mean()), own.best - float(lost.mean())
        ends = _ends(mean, *combined(errors[-1:]))
        tasks[own.task.name] = TaskScore(mean, ends, payoff, own.uniform, own.best, own.count)
    mean, (error, freedom) = float(np.mean([own.score for own in tasks.values()])), combined(errors)
    return mean, _ends(mean, error / len(tasks), freedom), tasks


def _ends(mean: float, error: float, freedom: float) -> tuple[float, float]:
    low, high = interval(mean, error, freedom).ci95 or (mean, mean)
    return low, min(high, 1.0)
