"""`rbr draw`."""

from pathlib import Path
from typing import Annotated

import typer

from rbr_agents.cli import options, output
from rbr_agents.formats.loading import load_beliefs


def command(
    beliefs: options.BeliefsArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .svg, .png, .pdf or .dot file.")],
    agents: options.Agents = None,
    as_json: options.Json = False,
) -> None:
    """Draw a belief graph: real nodes solid, imagined ones dashed, one colour an agent."""
    graph = load_beliefs(beliefs, options.names(agents))
    graph.draw(out)
    if as_json:
        output.print_json({"out": str(out), "nodes": len(graph)})
    else:
        output.say(f"Saved the drawing to {out}")
