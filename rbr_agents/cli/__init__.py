"""The `rbr` command. Each subcommand parses, calls the library and prints."""

import copy
import logging
import re
import sys
import warnings
from collections.abc import Sequence

import click

from rbr_agents import __version__
from rbr_agents.cli import (
    compare,
    convert,
    draw,
    estimate,
    evolve,
    infer,
    leaderboard,
    listing,
    minimise,
    probe,
    questions,
    report,
    run,
    score,
    simulate,
    solve,
    sweep,
    tournament,
)
from rbr_agents.cli.output import warn
from rbr_agents.cli.streams import forgiving_errors, forgiving_output
from rbr_agents.errors import RBRError, RBRWarning, naming_flags


@click.group(
    context_settings={
        "help_option_names": ["-h", "--help"],
        "show_default": True,
        "max_content_width": 100,
    }
)
@click.version_option(__version__, message="rbr-agents %(version)s")
def app() -> None:
    """Solve and simulate games whose players differ in whom they believe to be rational.

    Start with "rbr list", then try "rbr run guessing-depths".
    """


for _module in (
    solve,
    minimise,
    compare,
    infer,
    probe,
    score,
    questions,
    leaderboard,
    draw,
    convert,
    run,
    tournament,
    evolve,
    simulate,
    sweep,
    estimate,
    report,
    listing,
):
    app.add_command(_module.command)
_alias = copy.copy(minimise.command)
_alias.hidden = True
app.add_command(_alias, "minimize")


class _Notes(logging.Handler):
    """Prints what the library logs on standard error."""

    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit with its code. By default the arguments are the process's."""
    log = logging.getLogger("rbr_agents")
    notes = _Notes()
    log.addHandler(notes)
    # A user's code may set up the root logger, which would print each note again.
    propagates = log.propagate
    log.propagate = False
    try:
        with forgiving_errors(), naming_flags():
            sys.exit(_exit_code(arguments))
    finally:
        log.removeHandler(notes)
        log.propagate = propagates


def _show_as_note(message: Warning | str, *_: object, **__: object) -> None:
    """Gymnasium colours its warnings, and `warn` would spell the codes out."""
    plain = re.sub(r"\x1b\[[\d;]*m", "", str(message))
    warn(f"note: {plain}")


def _exit_code(arguments: Sequence[str] | None) -> int:
    """Run a command. Warnings become notes, and bad input an error with the code 2."""
    try:
        with forgiving_output(), warnings.catch_warnings():
            warnings.simplefilter("default", RBRWarning)
            warnings.showwarning = _show_as_note
            return int(app(arguments, prog_name="rbr", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
    except click.Abort:
        return 130
    except RBRError as error:
        for line in [f"error: {error}", *getattr(error, "__notes__", ())]:
            warn(line)
    except MemoryError:
        warn("error: out of memory; choose a smaller game or graph")
    return 2
