"""Progress with an estimate of the time left. Short work says nothing."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import ClassVar

log = logging.getLogger("rbr_agents")

# Called now and then with the work done and its total.
Progress = Callable[[int, int], None]

QUIET_SECONDS = 2.0
SECONDS_BETWEEN_LINES = 10.0
# A caller in Python who did not ask for progress hears only of work that has this long to go.
LONG_SECONDS = 30.0
# Work whose length is unknown speaks up after this long. It is looked at every so often.
ONGOING_SECONDS = 4.0
SECONDS_BETWEEN_LOOKS = 1.0

_UNITS = {"years": 365 * 86400, "days": 86400, "hours": 3600, "minutes": 60}


class ProgressLines:
    """Logs a line now and then, which by default goes to standard error.

    Call it with the work done and its total.

    Args:
        things: What is counted, such as `episodes`.
        least: It is silent while fewer seconds than this are left.
    """

    def __init__(self, things: str, least: float = 0.0) -> None:
        self._things = things
        self._least = least
        # The time of the first call, and the work that was done by then.
        self._first: tuple[float, int] | None = None
        self._due = 0.0

    def __call__(self, done: int, total: int) -> None:
        now = time.monotonic()
        if self._first is None or done < self._first[1]:
            self._first = now, done
            self._due = now + QUIET_SECONDS
        began, before = self._first
        if now < self._due or not before < done < total:
            return
        left = (now - began) / (done - before) * (total - done)
        if left >= self._least:
            self._due = now + SECONDS_BETWEEN_LINES
            counts = f"{done:,} of {total:,} {self._things} ({done / total:.0%})"
            log.warning("done %s, about %s left", counts, duration(left))


class Ongoing:
    """Within a `with` block, logs now and then that work of unknown length is still going on.

    A thread does the logging, since the work may be one long call of compiled code. All blocks
    share it, and it ends when none is left.

    Args:
        describe: Says what is being done and how far it is, such as `solving, now in round 3`.
    """

    _running: ClassVar[set["Ongoing"]] = set()
    _thread: ClassVar[threading.Thread | None] = None

    def __init__(self, describe: Callable[[], str]) -> None:
        self._describe = describe
        self._began = time.monotonic()
        self._due = self._began + ONGOING_SECONDS

    def __enter__(self) -> None:
        Ongoing._running.add(self)
        if Ongoing._thread is None or not Ongoing._thread.is_alive():
            Ongoing._thread = threading.Thread(target=Ongoing._watch, daemon=True)
            with suppress(RuntimeError):  # The work can go on where no thread may start.
                Ongoing._thread.start()

    def __exit__(self, *error: object) -> None:
        Ongoing._running.discard(self)

    @staticmethod
    def _watch() -> None:
        while True:
            time.sleep(SECONDS_BETWEEN_LOOKS)
            if not Ongoing._running:
                return
            now = time.monotonic()
            for work in list(Ongoing._running):
                if now >= work._due:
                    work._due = now + SECONDS_BETWEEN_LINES
                    log.warning("%s, after %s", work._describe(), duration(now - work._began))


def or_lines(progress: Progress | None, things: str) -> Progress:
    """The caller's own `progress`, or else lines for work that is long."""
    return progress or ProgressLines(things, LONG_SECONDS)


def duration(seconds: float) -> str:
    """A rough length of time.

    >>> duration(40), duration(9000)
    ('40 s', '2 hours')
    """
    for unit, length in _UNITS.items():
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"
