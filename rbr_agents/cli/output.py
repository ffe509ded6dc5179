"""Printing. Every string is shown as it is, never read as markup."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from itertools import groupby
from pathlib import Path
from typing import Any

from rbr_agents.formats.text import printable

NO_DIFFERENCE = "No action is dominated, so beliefs make no difference in this game."


def say(text: str = "") -> None:
    print(printable(text))


def warn(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2))


@contextmanager
def users_code() -> Iterator[None]:
    """Let a game name find a module in the current folder, and keep its prints off the result."""
    folder = str(Path.cwd())
    sys.path.append(folder)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.path.remove(folder)


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], *, numeric: Sequence[str] = ()
) -> None:
    from rich import box  # Slow to import, and --json needs none of it.
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        justify: Any = "right" if header in numeric else "left"
        table.add_column(Text(printable(header)), justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 120)
    with console.capture() as capture:
        console.print(table)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()))


def brief_actions(left: Sequence[str], full: Sequence[str], room: int) -> str:
    """The labels in `left`, with runs of whole numbers as ranges, or "" if they need more room."""
    if len(left) == len(full) > 1:
        return ""
    if all(label.isdecimal() and len(label) < 10 and label == str(int(label)) for label in left):
        numbered = groupby(enumerate(left), key=lambda pair: int(pair[1]) - pair[0])
        runs = [[label for _, label in run] for _, run in numbered]
        left = [f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs]
    text = ("; " if any("," in label for label in full) else ", ").join(left)
    return text if len(text) <= room else ""


def actions_left(left: Sequence[str], full: Sequence[str], room: int) -> str:
    """Such as `5 of 10 (1-5)`."""
    brief = brief_actions(left, full, room)
    return f"{len(left):,} of {len(full):,}" + (f" ({brief})" if brief else "")
