"""Each kind of experiment from start to end: load, play, store and report."""

import os
from contextlib import AbstractContextManager
from functools import partial
from typing import TYPE_CHECKING, Any

from rbr_agents.errors import warn
from rbr_agents.experiments.asking import Asking
from rbr_agents.experiments.evolution.evolve import follow_shares
from rbr_agents.experiments.evolution.result import EvolutionResult
from rbr_agents.experiments.notes import (
    run_notes,
    simulation_notes,
    unreached_events,
    unseated_notes,
    warn_of,
)
from rbr_agents.experiments.payoff_tables import is_exact
from rbr_agents.experiments.played_payoffs import Venue
from rbr_agents.experiments.tournament import hold_tournament
from rbr_agents.experiments.tournament_result import TournamentResult
from rbr_agents.formats.stated_preferences import Preferences
from rbr_agents.frameworks.players import say_how_taken
from rbr_agents.population.bound_types import players_among
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.scenario_file import ScenarioSource, scenario_with, with_people
from rbr_agents.progress import Progress, or_lines
from rbr_agents.reports.page import extras_for, report
from rbr_agents.runs.job import Job, Recorder
from rbr_agents.runs.play import play
from rbr_agents.runs.results import Result, RunResult
from rbr_agents.runs.workers import check_workers
from rbr_agents.simulations.checks import check_before_drawing, check_simulation
from rbr_agents.simulations.repeats import simulated
from rbr_agents.simulations.result import SimulationResult
from rbr_agents.storage.storing import Storing
from rbr_agents.subjects.panels import MAX_QUESTIONS, Limits, refuse_workers

if TYPE_CHECKING:
    from rbr_agents.storage.writing import Folder

FolderPath = str | os.PathLike[str]


def run(
    scenario: ScenarioSource,
    *,
    episodes: int | None = None,
    seed: int | None = None,
    engine: str | None = None,
    out: FolderPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
    no_code: bool = False,
    preferences: Preferences | None = None,
    same_players: bool = False,
    max_questions: int = MAX_QUESTIONS,
    concurrency: int | None = None,
) -> RunResult:
    """Play a population, and compare its types' payoffs.

    Args:
        scenario: A `Scenario`, a scenario file, or a shipped scenario's name.
        episodes: Replaces the scenario's number of episodes.
        seed: Replaces the scenario's seed.
        engine: Replaces the scenario's engine.
        out: A folder for every play, the scenario and a report.
        resume: Go on with the run in `out`.
        overwrite: Replace what an earlier run left in `out`.
        workers: How many local processes play. The result is the same for any number.
        scheduler: The address of a Dask cluster to play on.
        progress: Called now and then with the episodes played and their total.
        no_code: Refuse a scenario file that names a Python module, a command or a model.
        preferences: Replaces the scenario's preferences.
        same_players: With `resume`, vouch that a change in your players cannot alter their play.
        max_questions: The most questions that may be put to the types' subjects, with reminders.
            Work that needs more is refused before the first.
        concurrency: How many are asked at once: by default 8 of a model, and otherwise 1.

    Returns:
        Each type's mean payoff with its interval, and what it played.

    Raises:
        RBRError: If the scenario is invalid, `out` holds another run, or a player fails.

    Examples:
        >>> run("guessing-depths", episodes=100).episodes
        100
    """
    check_workers(workers, scheduler)
    storing = Storing.checked(out, resume, overwrite, same_players)
    scenario = scenario_with(
        scenario, no_code, episodes=episodes, seed=seed, engine=engine, preferences=preferences
    )
    job = Job(scenario, None if out is None else _recorder)
    _ = job.simulator  # What cannot be played fails here, before any file or worker exists.
    say_how_taken(players_among(scenario.bound_types))
    warn_of(run_notes(scenario))
    asking = Asking(scenario, "run", Limits.checked(max_questions, concurrency), storing)
    refuse_workers(scenario.population, workers, scheduler)
    if out is None:
        result = asking.during(lambda: play(job, None, workers, scheduler, progress))
    else:
        with _opened(out, scenario, storing) as folder:
            folder.begin_run(job)
            result = asking.during(
                lambda: play(job, folder, workers, scheduler, progress), folder.replies
            )
            _keep(folder, "summary", result)
    warn_of(unseated_notes(scenario, result))
    return result


def tournament(
    scenario: ScenarioSource,
    *,
    episodes: int | None = None,
    seed: int | None = None,
    engine: str | None = None,
    simulate: bool = False,
    out: FolderPath | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    no_code: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    preferences: Preferences | None = None,
    max_questions: int = MAX_QUESTIONS,
    concurrency: int | None = None,
    resume: bool = False,
    same_players: bool = False,
) -> TournamentResult:
    """Each type's mean payoff a round against each mix of opponents, and against the population.

    It is exact unless a type revises over several rounds, looks ahead or runs your code. Then the
    episodes are shared among the line-ups, with at least 100 each.

    Args:
        scenario: A `Scenario`, a scenario file, or a shipped scenario's name.
        episodes: Replaces the scenario's number of episodes.
        seed: Replaces the scenario's seed.
        engine: Replaces the scenario's engine.
        simulate: Play the matches even where they can be worked out.
        out: A folder for the result, the scenario and a report.
        overwrite: Replace an earlier tournament in `out`.
        progress: Called now and then with the work done and its total.
        no_code: Refuse a scenario file that names a Python module, a command or a model.
        workers: As for `run`, where matches are played.
        scheduler: As for `run`.
        preferences: Replaces the scenario's preferences.
        max_questions: As for `run`.
        concurrency: As for `run`.
        resume: Go on after a stop, with the replies of subjects that `out` holds.
        same_players: With `resume`, vouch that a change in a subject cannot alter its replies.

    Returns:
        The ranking, every match, and the game in which each seat chooses a type.

    Raises:
        RBRError: If the scenario is invalid, or a payoff is not one number.

    Examples:
        >>> tournament("common-belief").ranking[0]
        'wary'
    """
    scenario = scenario_with(
        scenario, no_code, episodes=episodes, seed=seed, engine=engine, preferences=preferences
    )
    say_how_taken(players_among(scenario.bound_types))
    venue = Venue(check_workers(workers, scheduler), scheduler)
    storing = _storing_of_line_ups(out, resume, overwrite, same_players)
    asking = Asking(scenario, "line-ups", Limits.checked(max_questions, concurrency), storing)
    refuse_workers(scenario.population, *venue)
    work = partial(hold_tournament, scenario, simulate, progress, venue)
    if out is None:
        return asking.during(work)
    with _opened(out, scenario, storing) as folder:
        folder.begin("tournament")
        result = asking.during(work, folder.replies)
        _keep(folder, "tournament", result)
    return result


def evolve(
    scenario: ScenarioSource,
    *,
    seed: int | None = None,
    out: FolderPath | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    no_code: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    preferences: Preferences | None = None,
    max_questions: int = MAX_QUESTIONS,
    concurrency: int | None = None,
    resume: bool = False,
    same_players: bool = False,
    **settings: Any,
) -> EvolutionResult:
    """Follow the types' shares under replicator dynamics or a Moran process.

    Args:
        scenario: A `Scenario`, a scenario file, or a shipped scenario's name.
        seed: Replaces the scenario's seed.
        out: A folder for the result, the scenario and a report.
        overwrite: Replace an earlier evolution in `out`.
        progress: Called now and then with the work done and its total.
        no_code: Refuse a scenario file that names a Python module, a command or a model.
        workers: As for `run`, where payoffs come from playing.
        scheduler: As for `run`.
        preferences: Replaces the scenario's preferences.
        max_questions: As for `run`.
        concurrency: As for `run`.
        resume: Go on after a stop, with the replies of subjects that `out` holds.
        same_players: With `resume`, vouch that a change in a subject cannot alter its replies.
        **settings: Keys of `Evolution`, which replace the scenario's.

    Returns:
        Each type's share over time.

    Raises:
        RBRError: If the scenario or a setting is invalid, or a payoff is not one number.

    Examples:
        >>> evolve("costly-reasoning").final["all"]["depth 5"] > 0.99
        True
    """
    scenario = scenario_with(scenario, no_code)
    given = {key: value for key, value in settings.items() if value is not None}
    evolution = scenario.evolution.replace(**given) if given else None
    scenario = scenario_with(scenario, seed=seed, evolution=evolution, preferences=preferences)
    say_how_taken(players_among(scenario.bound_types))
    venue = Venue(check_workers(workers, scheduler), scheduler)
    storing = _storing_of_line_ups(out, resume, overwrite, same_players)
    asking = Asking(scenario, "line-ups", Limits.checked(max_questions, concurrency), storing)
    refuse_workers(scenario.population, *venue)
    work = partial(follow_shares, scenario, progress, venue)
    if out is None:
        return asking.during(work)
    with _opened(out, scenario, storing) as folder:
        folder.begin("evolution")
        result = asking.during(work, folder.replies)
        _keep(folder, "evolution", result)
    return result


def simulate(
    scenario: ScenarioSource,
    steps: int | None = None,
    *,
    seed: int | None = None,
    individuals: int | None = None,
    network: object = None,
    engine: str | None = None,
    preferences: Preferences | None = None,
    out: FolderPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
    no_code: bool = False,
    same_players: bool = False,
    meet: str | None = None,
    bonus: object = None,
    max_questions: int = MAX_QUESTIONS,
    concurrency: int | None = None,
    **settings: Any,
) -> SimulationResult:
    """Follow individuals who keep their beliefs from one encounter to the next, and may imitate.

    Args:
        scenario: A `Scenario`, a scenario file, or a shipped scenario's name.
        steps: Replaces the scenario's number of steps, which by default is 500.
        seed: Replaces the scenario's seed.
        individuals: Replaces the scenario's number of individuals.
        network: Replaces the scenario's network. Edges replace its number of individuals too.
        engine: Replaces the scenario's engine.
        preferences: Replaces the scenario's preferences.
        out: A folder for the individuals' rows, checkpoints, the scenario and a report.
        resume: Go on with the simulation in `out`, perhaps to more steps.
        overwrite: Replace what an earlier simulation left in `out`.
        workers: How many local processes play the repeats. The result is the same for any number.
        scheduler: The address of a Dask cluster to play the repeats on.
        progress: Called now and then with the steps taken and their total.
        no_code: Refuse a scenario file that names a Python module, a command or a model.
        same_players: With `resume`, vouch that a change in your players cannot alter their play.
        meet: Replaces the scenario's way of putting the game on the network.
        bonus: Replaces the scenario's bonus.
        max_questions: As for `run`.
        concurrency: As for `run`.
        **settings: Keys of `SimulationSettings`, which replace the scenario's.

    Returns:
        Shares, payoffs, play and beliefs step by step, and a map.

    Raises:
        RBRError: If the scenario has no lasting individuals, is past the limits, or a player fails.

    Examples:
        >>> simulate("unravelling", steps=3).steps
        3
    """
    venue = Venue(check_workers(workers, scheduler), scheduler)
    storing = Storing.checked(out, resume, overwrite, same_players)
    scenario = scenario_with(scenario, no_code, seed=seed, engine=engine, preferences=preferences)
    simulation = scenario.simulation.replace(steps=steps, **settings)
    check_before_drawing(scenario, simulation, individuals, meet)
    scenario = with_people(scenario, individuals, network, meet, bonus)
    scenario = scenario_with(scenario, simulation=simulation)
    check_simulation(scenario)
    say_how_taken(players_among(scenario.bound_types))
    warn_of([*simulation_notes(scenario), *unreached_events(simulation)])
    tell = or_lines(progress, "steps")
    asking = Asking(scenario, "simulation", Limits.checked(max_questions, concurrency), storing)
    refuse_workers(scenario.population, *venue)
    if out is None:
        return asking.during(lambda: simulated(scenario, None, venue, tell))
    with _opened(out, scenario, storing) as folder:
        lives = folder.begin_simulation()
        remembering = [bound for bound in scenario.bound_types if bound.has_memory]
        if resume and any(bound.agent_type.subject is None for bound in remembering):
            warn("what your own players remember cannot be stored, so all steps are played again")
        result = asking.during(lambda: simulated(scenario, lives, venue, tell), folder.replies)
        lives.tidy()
        folder.amend_scenario()
        assert result.frames
        folder.write("map.json", result.frames.to_dict())
        _keep(folder, "simulation", result)
    return result


def _storing_of_line_ups(
    out: FolderPath | None, resume: bool, overwrite: bool, same_players: bool
) -> Storing:
    """Without a folder, `overwrite` has always been allowed here."""
    return Storing.checked(out, resume, out is not None and overwrite, same_players)


def _recorder(scenario: Scenario) -> Recorder:
    from rbr_agents.storage import records  # PyArrow is slow to import.

    return records.PlayRows(scenario)


def _opened(
    out: FolderPath, scenario: Scenario, storing: Storing
) -> AbstractContextManager["Folder"]:
    from rbr_agents.storage.writing import opened  # PyArrow is slow to import.

    return opened(out, scenario, storing, exact=is_exact(scenario))


def _keep(folder: "Folder", kind: str, result: Result) -> None:
    folder.write(f"{kind}.json", result.to_dict())
    folder.write("report.json", extras_for(folder.scenario, folder.path))
    report(folder.path)
