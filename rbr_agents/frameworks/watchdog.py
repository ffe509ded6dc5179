"""Breaking into code that has stopped making progress."""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from rbr_agents.errors import RBRError, option

# Looks are counted, and not seconds, so a laptop's sleep is not held against the code.
LOOKS = 10
TRIED_OUT = "the player, when it was tried out,"


class Overdue(BaseException):
    """Like `KeyboardInterrupt`, it passes through the user's `except Exception`."""


@dataclass
class _Limit:
    """The seconds for one move, and who is making each of those under way, the oldest first."""

    seconds: float
    moves: dict[object, str] = field(default_factory=dict)
    moves_begun: int = 0


_LIMIT: ContextVar[_Limit | None] = ContextVar("limit", default=None)
# The threads that wait for something which keeps its own time limit.
_EXCUSED: set[int] = set()


@contextmanager
def time_limit(seconds: float | None, between_moves: str | None = None) -> Iterator[None]:
    """End with an error if anything `timed` inside takes longer. Threads must copy the context.

    With `between_moves`, the limit also holds from one move to the next, and that is who is blamed.
    """
    if seconds is None:
        yield
        return
    limit = _Limit(seconds)

    def pulse() -> object:
        return next(iter(limit.moves.copy()), limit.moves_begun if between_moves else object())

    earlier = _LIMIT.set(limit)
    try:
        with watched(seconds, pulse):
            yield
    except Overdue:
        culprit = next(iter(limit.moves.copy().values()), between_moves or "a player")
        raise RBRError(
            f"{culprit} gave no answer for {seconds:g} s; if it needs that long, raise "
            f"{option('timeout', ...)}"
        ) from None
    finally:
        _LIMIT.reset(earlier)


@contextmanager
def timed(culprit: str) -> Iterator[None]:
    """One move of an external player, which any `time_limit` around it applies to."""
    limit = _LIMIT.get()
    moves = {}
    if limit:
        moves = limit.moves
        limit.moves_begun += 1
    move = object()
    moves[move] = culprit
    try:
        yield
    except Exception:
        del moves[move]
        raise
    del moves[move]  # One that is overdue stays, to be named.


@contextmanager
def unwatched() -> Iterator[None]:
    """The time inside is not held against this thread, as when it waits for a model."""
    _EXCUSED.add(threading.get_ident())
    try:
        yield
    finally:
        _EXCUSED.discard(threading.get_ident())


def seconds_allowed() -> float | None:
    """The `time_limit` that holds here, if there is one."""
    limit = _LIMIT.get()
    return limit.seconds if limit else None


@contextmanager
def watched(seconds: float, pulse: Callable[[], object]) -> Iterator[None]:
    """Raise `Overdue` inside, once `pulse` has given the same for so many seconds.

    Compiled code is interrupted only when it returns to Python.
    """
    finished = threading.Event()
    thread = threading.get_ident()

    def watch(interrupt: Callable[[], None]) -> None:
        last = pulse()
        same = 0
        while not finished.wait(min(seconds / LOOKS, threading.TIMEOUT_MAX)):
            now = pulse()
            same = same + 1 if now == last and thread not in _EXCUSED else 0
            last = now
            if same >= LOOKS:
                same = 0
                interrupt()

    with _interrupter() as interrupt:
        watcher = threading.Thread(target=watch, args=[interrupt], daemon=True)
        watcher.start()
        try:
            yield
        finally:
            finished.set()
            watcher.join()


@contextmanager
def _interrupter() -> Iterator[Callable[[], None]]:
    """A signal also ends a sleep or a wait, but only the main thread can get one."""
    thread = threading.get_ident()
    if thread != threading.main_thread().ident or not hasattr(signal, "pthread_kill"):
        raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc
        yield lambda: raise_in_thread(ctypes.c_ulong(thread), ctypes.py_object(Overdue))
        return

    def raise_overdue(number: int, frame: object) -> None:
        raise Overdue

    # Alarms are left to whoever uses them, and this signal does nothing by default.
    before = signal.signal(signal.SIGURG, raise_overdue)
    try:
        yield lambda: signal.pthread_kill(thread, signal.SIGURG)
    finally:
        signal.signal(signal.SIGURG, before or signal.SIG_DFL)
