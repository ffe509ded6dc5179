"""Playing a scenario."""

import os
from contextlib import closing
from typing import TYPE_CHECKING

from rbr_agents.arguments import whole_number
from rbr_agents.errors import RBRError
from rbr_agents.population.job import Job
from rbr_agents.population.results import RunResult
from rbr_agents.population.scenario_file import ScenarioSource, scenario_with
from rbr_agents.population.summary import summarise
from rbr_agents.population.workers import here, on_cluster, on_cores
from rbr_agents.progress import Progress, or_lines

if TYPE_CHECKING:
    from rbr_agents.population.storage.folder import Folder


def run(
    scenario: ScenarioSource,
    *,
    episodes: int | None = None,
    seed: int | None = None,
    engine: str | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
    no_code: bool = False,
) -> RunResult:
    """Play a scenario, a scenario file or a shipped scenario. Arguments override its own values.

    `out` is a folder for every play and a report, and `resume` goes on with the run in it. The
    result is the same for any `workers`, or on the Dask cluster at `scheduler`. `progress` is
    called now and then with the episodes played and their total.
    """
    workers = whole_number(workers, "workers", 1, 1024)
    if workers > 1 and scheduler is not None:
        raise RBRError("give workers for this machine or a scheduler for a cluster, not both")
    if out is None and (resume or overwrite):
        raise RBRError("resume and overwrite need the run's folder; give --out DIR")
    if resume and overwrite:
        raise RBRError("give resume or overwrite, not both")
    scenario = scenario_with(scenario, no_code, episodes=episodes, seed=seed, engine=engine)
    job = Job(scenario, record=out is not None)
    _ = job.referee  # What cannot be played fails here, before any file or worker exists.
    if out is None:
        return _play(job, None, workers, scheduler, progress)

    from rbr_agents.population.storage.folder import opened  # Slow to import.

    with opened(out, scenario, overwrite=overwrite) as folder:
        folder.begin_run(job, resume=resume)
        result = _play(job, folder, workers, scheduler, progress)
        folder.keep("summary", result)
    return result


def _play(
    job: Job,
    folder: "Folder | None",
    workers: int,
    scheduler: str | None,
    progress: Progress | None,
) -> RunResult:
    stored = folder.stored_parts(job) if folder else set()
    missing = (part for part in range(len(job)) if part not in stored)
    tally, done, tell = None, 0, or_lines(progress, "episodes")

    def report(played: int) -> None:
        tell(done + played, job.scenario.episodes)

    if scheduler is not None:
        parts = on_cluster(job, missing, scheduler)
    elif min(workers, len(job) - len(stored)) > 1:
        parts = on_cores(job, missing, min(workers, len(job) - len(stored)))
    else:
        parts = here(job, missing, report)
    with closing(parts):
        for number in range(len(job)):
            if folder and number in stored:
                counted = folder.tally_of(number)
            else:
                counted, parquet = next(parts)
                if folder and parquet:
                    folder.keep_part(number, parquet)
            tally = tally + counted if tally else counted
            done += len(job.episodes(number))
            report(0)
    assert tally is not None
    return summarise(job.scenario, tally)
