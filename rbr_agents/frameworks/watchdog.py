"""Breaking into code that has stopped making progress."""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Looks are counted, and not seconds, so a laptop's sleep is not held against the code.
LOOKS = 10


class Overdue(BaseException):
    """Like `KeyboardInterrupt`, it passes through the user's `except Exception`."""


@contextmanager
def watched(seconds: float, pulse: Callable[[], object]) -> Iterator[None]:
    """Raise `Overdue` inside, once `pulse` has given the same for so many seconds.

    Compiled code is interrupted only when it returns to Python.
    """
    finished = threading.Event()

    def watch(interrupt: Callable[[], None]) -> None:
        last = pulse()
        same = 0
        while not finished.wait(min(seconds / LOOKS, threading.TIMEOUT_MAX)):
            now = pulse()
            same = same + 1 if now == last else 0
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
