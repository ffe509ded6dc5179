"""`rbr report`."""

from pathlib import Path
from typing import Annotated

import typer

import rbr_agents as rbr
from rbr_agents.cli import options, output


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out made.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The page. [default: DIR/report.html]")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write one self-contained HTML page for a run folder."""
    page = rbr.report(folder, out)
    if as_json:
        output.print_json({"report": str(page)})
    else:
        output.say(f"Saved the report to {page}")
