"""Playing a scenario."""

from contextlib import closing
from typing import Protocol

from rbr_agents.progress import Progress, or_lines
from rbr_agents.runs.job import Job
from rbr_agents.runs.results import RunResult
from rbr_agents.runs.summary import summarise
from rbr_agents.runs.tally import Tally
from rbr_agents.runs.workers import check_workers, in_order


class RunStore(Protocol):
    """Where a run's parts are kept."""

    def stored_parts(self, job: Job) -> set[int]: ...

    def tally_of(self, part: int) -> Tally: ...

    def keep_part(self, part: int, parquet: bytes) -> None: ...


def play(
    job: Job,
    store: RunStore | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> RunResult:
    """Play the parts that `store` lacks, and add up all of them."""
    workers = check_workers(workers, scheduler)
    # With subjects every part is played again from the kept replies, so that those are counted.
    stored = store.stored_parts(job) if store and not job.scenario.asks else set()
    missing = (part for part in range(len(job)) if part not in stored)
    tell = or_lines(progress, "episodes")
    tally = None
    done = 0

    def report(played: int) -> None:
        tell(done + played, job.scenario.episodes)

    workers = min(workers, len(job) - len(stored))
    with closing(in_order(job, missing, workers, scheduler, report)) as parts:
        for number in range(len(job)):
            if store and number in stored:
                counted = store.tally_of(number)
            else:
                counted, parquet = next(parts)
                if store and parquet:
                    store.keep_part(number, parquet)
            tally = tally + counted if tally else counted
            done += len(job.episodes(number))
            report(0)
    assert tally is not None
    return summarise(job.scenario, tally)
