"""`rbr report`."""

from pathlib import Path

import click

import rbr_agents as rbr
from rbr_agents.cli import options, output


@click.command("report")
@click.argument("folder", metavar="DIR", type=Path)
@click.option("--out", type=Path, metavar="FILE", help="The page. [default: DIR/report.html]")
@options.as_json
def command(folder: Path, out: Path | None, as_json: bool) -> None:
    """Write one self-contained HTML page for a run folder."""
    page = rbr.report(folder, out)
    if as_json:
        output.print_json({"report": str(page)})
    else:
        output.say(f"Saved the report to {page}")
