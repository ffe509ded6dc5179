"""Progress on standard error: a bar on a terminal, plain lines in a log, nothing on a short run."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rbr_agents.cli.output import warn

QUIET_SECONDS = 2.0
SECONDS_BETWEEN_LINES = 10.0


@contextmanager
def counting(things: str, advice: str = "") -> Iterator[Callable[[int, int], None]]:
    """`advice` follows the word "interrupted" after Ctrl-C."""
    from rich import progress as bars  # Slow to import, and only runs need it.
    from rich.console import Console

    console = Console(stderr=True)
    bar = bars.Progress(
        *bars.Progress.get_default_columns(),
        bars.MofNCompleteColumn(),
        console=console,
        transient=True,
    )
    task = bar.add_task(things)
    on_terminal = sys.stderr.isatty()
    due: float | None = None

    def report(played: int, total: int) -> None:
        nonlocal due
        now = time.monotonic()
        due = now + QUIET_SECONDS if due is None else due
        if now < due:
            return
        if on_terminal:
            bar.update(task, completed=played, total=total)
            bar.start()
        else:
            warn(f"done {played:,} of {total:,} {things} ({played / total:.0%})")
            due = now + SECONDS_BETWEEN_LINES

    try:
        yield report
    except KeyboardInterrupt as stop:
        warn(". ".join([f"interrupted{advice}", *getattr(stop, "__notes__", ())]))
        raise
    finally:
        if bar.live.is_started:
            bar.stop()
