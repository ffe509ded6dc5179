"""Waiting for several answers at once.

A thread cannot be stopped. These are daemons, so one that overruns does not hold the program up.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, copy_context
from functools import partial
from itertools import takewhile
from typing import TypeVar

T = TypeVar("T")
Item = TypeVar("Item")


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


class _Abandoned(BaseException):
    """Ends a job whose result nobody wants any more. It passes through `except Exception`."""


class _Relay:
    """Jobs in threads, of which only the one that holds the baton runs."""

    def __init__(self) -> None:
        self.baton = threading.Lock()
        self.failure: BaseException | None = None

    def run(self, job: Callable[[], T]) -> T | None:
        """The job's result, or None once any job has failed."""
        _RELAY.set(self)
        with self.baton:
            try:
                return None if self.failure else job()
            except BaseException as error:
                self.failure = self.failure or error
                return None


_RELAY: ContextVar[_Relay | None] = ContextVar("relay", default=None)
_WIDTH = ContextVar("width", default=1)


@contextmanager
def overlapping(concurrency: int) -> Iterator[None]:
    """Inside, `side_by_side` has so many jobs under way at once."""
    earlier = _WIDTH.set(concurrency)
    try:
        yield
    finally:
        _WIDTH.reset(earlier)


def side_by_side(job: Callable[[Item], T], items: Sequence[Item]) -> list[T]:
    """The job's result for each item, in order.

    A job gives way to the others only while it is `waiting`, so games and players need not be safe
    for threads. After a failure no job begins to wait, but those that are waiting get their
    answers, which may have been paid for.
    """
    if _WIDTH.get() == 1 or _RELAY.get():
        return list(map(job, items))
    relay = _Relay()
    results: dict[int, T] = {}

    def keep(place: int) -> None:
        results[place] = job(items[place])

    places = takewhile(lambda place: not relay.failure, range(len(items)))
    jobs = (partial(copy_context().run, relay.run, partial(keep, place)) for place in places)
    try:
        deque(job_results(lambda: next(jobs, None), _WIDTH.get()), maxlen=0)
    except BaseException as interruption:
        relay.failure = interruption
    if relay.failure:
        raise relay.failure
    return [results[place] for place in range(len(items))]


@contextmanager
def waiting(turn: AbstractContextManager[object]) -> Iterator[None]:
    """Let the other jobs of `side_by_side` run, while this one takes its turn and then waits."""
    relay = _RELAY.get()
    if relay is None:
        with turn:
            yield
        return
    relay.baton.release()
    try:
        with turn:
            if relay.failure:
                raise _Abandoned
            try:
                yield
            except BaseException as error:  # Whoever takes the next turn must know of it.
                relay.failure = relay.failure or error
                raise
    finally:
        relay.baton.acquire()
