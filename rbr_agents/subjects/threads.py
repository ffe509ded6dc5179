"""Waiting for several answers at once.

A thread cannot be stopped. These are daemons, so one that overruns does not hold the program up.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeVar

T = TypeVar("T")


def started(work: Callable[[], T]) -> Future[T]:
    result: Future[T] = Future()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return result


def results(next_job: Callable[[], Callable[[], T] | None], concurrency: int) -> Iterator[T]:
    """Run jobs until none runs and `next_job` has none. One at a time, they need no thread."""
    running: set[Future[T]] = set()
    while True:
        while len(running) < concurrency and (job := next_job()):
            if concurrency == 1:
                yield job()
            else:
                running.add(started(job))
        if not running:
            return
        done, running = wait(running, return_when=FIRST_COMPLETED)
        yield from (future.result() for future in done)
