"""Playing a scenario."""

from contextlib import closing
from typing import TYPE_CHECKING

from rbr_agents.arguments import whole_number
from rbr_agents.errors import RBRError
from rbr_agents.estimates.results import RunResult
from rbr_agents.estimates.summary import summarise
from rbr_agents.progress import Progress, or_lines
from rbr_agents.simulation.job import Job
from rbr_agents.simulation.workers import here, on_cluster, on_cores

if TYPE_CHECKING:
    from rbr_agents.storage.writing import Folder


def check_workers(workers: int, scheduler: str | None) -> int:
    workers = whole_number(workers, "workers", 1, 1024)
    if workers > 1 and scheduler is not None:
        raise RBRError("give workers for this machine or a scheduler for a cluster, not both")
    return workers


def play(
    job: Job,
    folder: "Folder | None" = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> RunResult:
    """Play the parts that `folder` lacks, and add up all of them."""
    workers = check_workers(workers, scheduler)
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
