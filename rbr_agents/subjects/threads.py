"""Waiting for several answers at once.

A thread cannot be stopped. These are daemons, so one that overruns does not hold the program up.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeVar

T = TypeVar("T")


def in_thread(job: Callable[[], T]) -> Future[T]:
    """Start a job in a thread of its own."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def job_results(next_job: Callable[[], Callable[[], T] | None], concurrency: int) -> Iterator[T]:
    """Run jobs, and give their results as they come, until none runs and `next_job` has none.

    With a concurrency of 1, they run in the caller's thread.
    """
    running: set[Future[T]] = set()
    while True:
        while len(running) < concurrency and (job := next_job()):
            if concurrency == 1:
                yield job()
            else:
                running.add(in_thread(job))
        if not running:
            return
        done, running = wait(running, return_when=FIRST_COMPLETED)
        for future in done:
            yield future.result()
