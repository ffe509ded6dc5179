"""The `rbr` command. Each subcommand parses, calls the library and prints."""

import io
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from rbr_agents import __version__
from rbr_agents.cli import (
    compare,
    convert,
    draw,
    evolve,
    listing,
    minimise,
    report,
    run,
    solve,
    sweep,
    tournament,
)
from rbr_agents.cli.output import warn
from rbr_agents.errors import RBRError, RBRWarning

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("solve")(solve.command)
app.command("minimise")(minimise.command)
app.command("minimize", hidden=True)(minimise.command)
app.command("compare")(compare.command)
app.command("draw")(draw.command)
app.command("convert")(convert.command)
app.command("run")(run.command)
app.command("tournament")(tournament.command)
app.command("evolve")(evolve.command)
app.command("sweep")(sweep.command)
app.command("report")(report.command)
app.command("list")(listing.command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"rbr-agents {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version)
    ] = False,
) -> None:
    """Solve and simulate games whose players differ in whom they believe to be rational.

    Start with "rbr list", then try "rbr run guessing-depths".
    """


def main(arguments: Sequence[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", RBRWarning)
            warnings.showwarning = lambda message, *_, **__: warn(f"note: {message}")
            app(arguments, prog_name="rbr")
    except RBRError as error:
        warn(f"error: {error}")
        sys.exit(2)
    except MemoryError:
        warn("error: out of memory; choose a smaller game or graph")
        sys.exit(2)
