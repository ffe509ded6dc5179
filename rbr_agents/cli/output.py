"""Printing. Every string is shown as it is, never read as markup."""

import json
import sys
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rbr_agents.labels import printable

if TYPE_CHECKING:
    from rbr_agents.reports.text_tables import Table


def say(text: str = "") -> None:
    """A line on standard output."""
    print(printable(text))


def warn(text: str) -> None:
    """A line on standard error."""
    print(printable(text), file=sys.stderr, flush=True)


def note(text: str, as_json: bool) -> None:
    """A remark after the result, kept off standard output where that holds JSON."""
    if as_json:
        warn(text)
    else:
        say(text)


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2))


@contextmanager
def users_code(no_code: bool = False) -> Iterator[None]:
    """Let a name find a module in the current folder, and keep its prints off the result."""
    folders = [] if no_code else [str(Path.cwd())]
    sys.path.extend(folders)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        for folder in folders:
            sys.path.remove(folder)


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], *, numeric: Collection[str] = ()
) -> None:
    from rich import box  # Slow to import, and --json needs none of it.
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    table = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        justify: Any = "right" if header in numeric else "left"
        table.add_column(Text(printable(header)), justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 120)
    with console.capture() as capture:
        console.print(table)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()))


def print_result(result: Any, tables: Iterable["Table"], as_json: bool) -> None:
    """A result's document, or its question, its caption and those of `tables` that have rows."""
    if as_json:
        print_json(result.to_dict())
        return
    print_warning(result)
    say(result.question or result.scenario)
    say(result.caption)
    say()
    from rbr_agents.reports.text_tables import replies  # Slow to import.

    print_tables([*tables, replies(result)])


def print_tables(tables: Iterable["Table"]) -> None:
    """Those that have rows, each with its note."""
    for table in tables:
        if not table.rows:
            continue
        print_table(table.headers, table.rows, numeric=table.numeric)
        say()
        if table.note:
            say(table.note)


def save_extras(result: Any, plot: Path | None, folder: Path | None, as_json: bool) -> None:
    """Say where the run folder is, and save the plot."""
    if folder is not None:
        note(f"Saved to {folder}; open {folder / 'report.html'}", as_json)
    if plot is not None:
        result.plot(plot)
        note(f"Saved the plot to {plot}", as_json)


def save_page(result: Any, page: Path | None, as_json: bool) -> None:
    if page is not None:
        with redirect_stdout(sys.stderr):  # A user's own payoffs or rules may print.
            result.page(page)
        note(f"Saved the page to {page}", as_json)


def leave_warning_to_result(opening: str, as_json: bool) -> None:
    """A printed result opens with its warning about slips, so no note need repeat it."""
    if not as_json:
        warnings.filterwarnings("ignore", message=opening)


def print_warning(result: Any) -> None:
    """Say, before anything else, that a result rests on slips or on guessed payoffs."""
    if result.warning:
        say(result.warning)
        say()
