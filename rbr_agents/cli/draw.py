"""`rbr draw`."""

from pathlib import Path

import click

from rbr_agents.cli import options, output
from rbr_agents.formats.names import load_beliefs


@click.command("draw", epilog=f"Beliefs are {options.BELIEFS_HELP}")
@click.argument("beliefs")
@click.option(
    "--out", type=Path, required=True, metavar="FILE", help="A .svg, .png, .pdf or .dot file."
)
@options.agents
@options.as_json
def command(beliefs: str, out: Path, agents: str | None, as_json: bool) -> None:
    """Draw a belief graph.

    Real nodes are solid and imagined ones dashed, with one colour an agent.
    """
    graph = load_beliefs(beliefs, options.names(agents))
    graph.draw(out)
    if as_json:
        output.print_json({"out": str(out), "nodes": len(graph)})
    else:
        output.say(f"Saved the drawing to {out}")
