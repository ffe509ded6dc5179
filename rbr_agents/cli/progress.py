"""Progress on standard error: a bar on a terminal, plain lines in a log, nothing on a short run."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rbr_agents.cli.output import warn
from rbr_agents.progress import QUIET_SECONDS, Progress, ProgressLines


@contextmanager
def counting(things: str, advice: str = "") -> Iterator[Progress]:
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
    due: float | None = None

    def report(played: int, total: int) -> None:
        nonlocal due
        now = time.monotonic()
        if due is None:
            due = now + QUIET_SECONDS
        if now >= due:
            bar.update(task, completed=played, total=total)
            bar.start()

    try:
        yield report if sys.stderr.isatty() else ProgressLines(things)
    except KeyboardInterrupt as stop:
        warn(". ".join([f"interrupted{advice}", *getattr(stop, "__notes__", ())]))
        raise
    finally:
        if bar.live.is_started:
            bar.stop()
