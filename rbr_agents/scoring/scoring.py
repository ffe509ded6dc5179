"""Playing a benchmark with a subject."""

import logging
import os
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from contextvars import copy_context
from functools import partial
from itertools import chain
from typing import Any

from rbr_agents.arguments import distinct_names, whole_number
from rbr_agents.choice_rules.named import rule_name
from rbr_agents.errors import RBRError, at, option, refuse_unknown, warn
from rbr_agents.formats.stated_preferences import Preferences
from rbr_agents.frameworks.models import LanguageModel
from rbr_agents.frameworks.players import how_taken, say_how_taken, subject_name
from rbr_agents.frameworks.watchdog import time_limit
from rbr_agents.frameworks.wording import Describe
from rbr_agents.population.types import AgentType
from rbr_agents.progress import Progress, or_lines
from rbr_agents.scoring import suite as suites
from rbr_agents.scoring.agent_subjects import AgentSubject, classify_subject
from rbr_agents.scoring.by_question import question_scores
from rbr_agents.scoring.episodes import (
    Benchmark,
    EpisodeResult,
    ResultsBySchedule,
    Schedule,
)
from rbr_agents.scoring.moves import RecordedMoves
from rbr_agents.scoring.own_game.asked_types import asking_types
from rbr_agents.scoring.own_game.benchmark import GameOptions, OwnGame
from rbr_agents.scoring.own_game.opponents import Against
from rbr_agents.scoring.result import ScoreResult
from rbr_agents.scoring.sitting import Sitting
from rbr_agents.scoring.suite_1.benchmark import FirstSuite
from rbr_agents.scoring.suite_2.benchmark import SecondSuite
from rbr_agents.scoring.suite_3.benchmark import ThirdSuite
from rbr_agents.subjects.identity import identity_of
from rbr_agents.subjects.panels import MAX_QUESTIONS, Limits
from rbr_agents.subjects.slips import warn_of_slips
from rbr_agents.subjects.subjects import Ask, Subject, check_timeout, concurrency_for, questioning
from rbr_agents.subjects.transcript import TranscriptOptions, transcribing
from rbr_agents.threads import job_results

FORMAT = 2
EPISODES = 240
MODEL_EPISODES = 24
# With 30 tasks, that makes 900 questions.
SECOND_SUITE_EPISODES = 30
# With 16 tasks, that makes 576.
THIRD_SUITE_EPISODES = 36
MAX_EPISODES = 10**6

log = logging.getLogger("rbr_agents")


def score(
    subject: Subject | AgentType | Any,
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
    game: object = None,
    against: Against | Iterable[Against] | None = None,
    seat: str | int | Sequence[str | int] | None = None,
    horizon: int | None = None,
    bounds: Sequence[float] | None = None,
    dominance: str | None = None,
    rounds: int | None = None,
    preferences: Preferences | None = None,
    max_questions: int = MAX_QUESTIONS,
    instructions: str | None = None,
    describe: Describe | None = None,
) -> ScoreResult:
    """Score a subject on a standard suite, or against each depth of belief in your own game.

    Args:
        subject: An `AgentType`; a class or function `(game, seat, rng)` that makes an agent for
            each episode; an OpenSpiel `Policy`, or an object with Stable-Baselines3's `predict`; or
            as for `probe` a model, a command or a function of a `Question`.
        framework: With `openspiel` the subject is a function `(game, player_id)` that makes a bot,
            and with `pettingzoo` a function `(env, agent)` that makes a policy.
        suite: The suite's version. Suite 2 measures reasoning about beliefs, suite 3 how deep it
            goes, and suite 1 neither.
        tasks: The names of the tasks to play. The default is all.
        episodes: For each task, rounded up so that all partners are met equally often, and at least
            twice. The default is 240, and 24 for a model. For all subjects it is 30 in suite 2,
            and 36 in suite 3.
        seed: For the partners, the games of suites 2 and 3, and the generator that an agent gets.
        timeout: The seconds for one answer or move of any external player but a model.
        transcript: A file that keeps every action and reply.
        resume: Use what the transcript already has.
        concurrency: How many episodes are played at once: by default 8 by a model, and otherwise 1.
        progress: Called now and then with the episodes played and their total.
        same_subject: Resume although the subject's code, command or settings have changed.
        game: Anything that `load_game` takes, to be played in place of a suite.
        against: Beliefs, a baseline's name, an `AgentType` or a scenario, or a list of those. Each
            gives a task for each seat. The default is the ladder from `irrational` to `common`.
        seat: The subject's seat in `game`, or a list of seats. The default is all.
        horizon: How many moves the opponents look ahead, in a game too large to solve.
        bounds: The least and the greatest payoff, for look-ahead where the game states none.
        dominance: What rules an action out in `game`, as for `solve`.
        rounds: How often the same partners play `game` in an episode. The default is a scenario's
            own, and otherwise 1.
        preferences: As for `load_game`, in `game`. The score is of material payoffs all the same.
        max_questions: As for `run`, for the types with subjects among the opponents, or a guarded
            one that is scored. Their replies are kept beside the transcript.
        instructions: The rules of `game` in words, for the prompts, in place of ours.
        describe: `describe(state, seat)` gives the text of a turn in `game`. It gets OpenSpiel's
            state, PettingZoo's environment or else the state's name, and the seat's number. A
            framework's state holds what is hidden too, so tell only what the seat may know.

    Returns:
        A score a task and their mean, with intervals. For a game it also has `ruled_out`.

    Raises:
        RBRError: If an argument is invalid, or the subject fails. What it has played is kept.

    Examples:
        >>> score(AgentType("wary", "common"), tasks=["centipede-deep"]).score
        1.0
        >>> result = score(AgentType("wary", "common"), game="ultimatum", seat="proposer")
        >>> list(result.tasks)
        ['proposer against irrational', 'proposer against common']
    """
    if isinstance(subject, AgentType) and subject.subject is not None and not subject.is_guarded:
        seat = subject.seats if seat is None and game is not None else seat
        subject = subject.subject
    external = classify_subject(subject, framework)
    framework = external.framework if external else None
    name = _name_of(subject)
    is_model = isinstance(subject, LanguageModel)
    limits = Limits.checked(max_questions, concurrency)
    concurrency = concurrency_for(subject, concurrency)
    if episodes is None:
        episodes = default_episodes(suite, is_model)
    episodes = whole_number(episodes, "episodes", 1, MAX_EPISODES)
    seed = whole_number(seed, "seed", 0)
    check_timeout(timeout)
    game_options = GameOptions(
        game, against, seat, horizon, bounds, dominance, rounds, preferences, instructions, describe
    )
    with time_limit(timeout):
        benchmark = benchmark_for(subject, suite, game_options, tasks, episodes, seed)
    agent = AgentSubject(subject, framework, benchmark)
    if external is not None and external.is_asked:
        descriptions: list[str | None] = [external.as_asked]
    else:
        with time_limit(timeout):
            descriptions = _check_fit(agent, benchmark.schedules)
    players = how_taken([*((name, text) for text in descriptions), *benchmark.descriptions])
    say_how_taken(players)

    moves = RecordedMoves()
    heading = {"format": FORMAT, **benchmark.heading, "seed": seed, "subject": name}
    options = TranscriptOptions(transcript, resume, same_subject)
    identity = identity_of(subject, framework)
    untold = None
    with ExitStack() as stack:
        record = stack.enter_context(transcribing(options, heading, identity, moves.take_stored))
        panel = stack.enter_context(
            asking_types(subject, benchmark, seed, limits, options, timeout)
        )
        player: Ask | AgentSubject = agent
        if external is not None and external.is_asked:
            asking = questioning(external, timeout, concurrency, tolerant=True)
            player = stack.enter_context(asking)
            if framework is None and (untold := benchmark.prompt_warning(moves)):
                warn(untold)
        elif isinstance(subject, AgentType) and subject.subject is not None:
            untold = benchmark.prompt_warning(moves)  # Its panel gives the warning itself.
        if is_model:
            _announce_questions(benchmark, record.answers)
        sitting = Sitting(benchmark, player, record, moves)
        with time_limit(timeout):
            played = _play_all(sitting, benchmark, concurrency, or_lines(progress, "episodes"))

    account = panel.account(with_skipped=True)
    slips = _slip_warning(moves, benchmark.schedules)
    warnings = filter(None, [untold or account.of_prompts, slips, account.of_slips])
    return benchmark.result(
        played,
        subject=name,
        seed=seed,
        slips=record.slips,
        tokens=record.tokens,
        warning=" ".join(warnings) or None,
        questions=tuple(question_scores(benchmark, played)),
        replies=account.replies,
        players=players,
        vetoed=moves.vetoed((schedule.name, number) for schedule, number in benchmark.order()),
    )


def _name_of(subject: object) -> str:
    """A few words for a subject."""
    if isinstance(subject, AgentType):
        if subject.rule == "uniform":
            return subject.label
        return f"{subject.label}, {rule_name(subject.rule)}"
    return subject_name(subject)


def benchmark_for(
    subject: object,
    suite: int,
    options: GameOptions,
    tasks: Iterable[str] | None,
    episodes: int,
    seed: int,
) -> Benchmark:
    """A suite, unless some option describes a game."""
    if all(option is None for option in options):
        return _suite(suite, tasks, episodes, seed)
    if suite != 1:
        raise RBRError(
            f"a suite has its own games and partners; give either {option('suite', ...)} or "
            + option("game", ...)
        )
    return OwnGame(options, subject, tasks, episodes, seed)


def _suite(version: int, names: Iterable[str] | None, episodes: int, seed: int) -> Benchmark:
    """The tasks that were named, or all, in the suite's order."""
    tasks = suites.suite(version)
    names = tuple(tasks) if names is None else distinct_names(names, "task")
    refuse_unknown("task", names, tasks)
    chosen = [task for name, task in tasks.items() if name in names]
    if version == 1:
        return FirstSuite(chosen, episodes, seed)
    if version == 2:
        return SecondSuite(chosen, episodes, seed)
    return ThirdSuite(chosen, episodes, seed)


def default_episodes(suite: int, is_model: bool) -> int:
    """How many episodes a task has, unless the user says."""
    if suite == 2:
        return SECOND_SUITE_EPISODES
    if suite == 3:
        return THIRD_SUITE_EPISODES
    if is_model:
        return MODEL_EPISODES
    return EPISODES


def _check_fit(agent: AgentSubject, schedules: Sequence[Schedule]) -> list[str | None]:
    """Refuse an agent that cannot take some task's seat, and tell how it is taken in each."""
    descriptions = []
    for schedule in schedules:
        with at(f"task {schedule.name}"):
            player = agent.prepare(schedule.name, schedule.episode(0).task)
        descriptions.append(player.policy.description)
    return descriptions


def _announce_questions(benchmark: Benchmark, answered: int) -> None:
    rounds = sum(schedule.count * schedule.scored_rounds for schedule in benchmark.schedules)
    if not benchmark.is_repeatable:
        log.warning(f"The model will be asked at each of its turns in {rounds:,} games.")
    elif rounds > answered:
        log.warning(f"The model will be asked about {rounds - answered:,} questions.")


def _play_all(
    sitting: Sitting, benchmark: Benchmark, concurrency: int, progress: Progress
) -> ResultsBySchedule:
    """Play each episode of each task, `concurrency` at a time."""
    results: dict[tuple[Schedule, int], EpisodeResult] = {}

    def play(schedule: Schedule, number: int) -> None:
        results[schedule, number] = sitting.play(schedule, number)

    schedules = benchmark.schedules
    total = sum(schedule.count for schedule in schedules)
    jobs = (partial(copy_context().run, play, *episode) for episode in benchmark.order())
    for done, _ in enumerate(job_results(lambda: next(jobs, None), concurrency), start=1):
        progress(done, total)
    return {
        schedule: [results[schedule, number] for number in range(schedule.count)]
        for schedule in schedules
    }


def _slip_warning(moves: RecordedMoves, schedules: Sequence[Schedule]) -> str | None:
    """Warn if most answers were slips, in all or in some task."""
    by_task = {schedule.name: moves.slips(schedule.name, schedule.count) for schedule in schedules}
    return warn_of_slips(list(chain.from_iterable(by_task.values())), by_task)
