"""`rbr minimise`."""

from pathlib import Path

import click

from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.cli import options, output
from rbr_agents.errors import listed
from rbr_agents.formats.belief_file import graph_document, save_beliefs
from rbr_agents.formats.names import load_beliefs

MOST_LISTED = 40


@click.command("minimise", epilog=f"Beliefs are {options.BELIEFS_HELP}")
@click.argument("beliefs")
@click.option("--out", type=Path, metavar="FILE", help="Save the result as .toml or .json.")
@options.agents
@options.as_json
def command(beliefs: str, out: Path | None, agents: str | None, as_json: bool) -> None:
    """Find the smallest belief graph that acts alike in every game."""
    graph = load_beliefs(beliefs, options.names(agents))
    smallest = graph.minimised()
    if out is not None:
        save_beliefs(smallest, out)
    if as_json:
        output.print_json(
            {
                "nodes_before": len(graph),
                "nodes_after": len(smallest),
                "fingerprint": graph.fingerprint,
                "graph": graph_document(smallest),
                "merged": graph.merged,
            }
        )
        return
    nodes = "1 node" if len(graph) == 1 else f"{len(graph):,} nodes"
    if len(smallest) < len(graph):
        output.say(f"{beliefs}: {nodes} minimise to {len(smallest):,}.")
    else:
        output.say(f"{beliefs}: already minimal, with {nodes}.")
    _print_graph(graph)
    if out is not None:
        output.say(f"Saved to {out}")


def _print_graph(graph: BeliefGraph) -> None:
    """The minimised graph, with a row a node."""
    document = graph_document(graph.minimised())
    merged = graph.merged
    rows = [
        [
            name,
            node["agent"],
            "real" if document["real"].get(node["agent"]) == name else "imagined",
            listed(node["believes"]) or "nobody",
            listed(merged.get(name, [name])),
        ]
        for name, node in list(document["nodes"].items())[:MOST_LISTED]
    ]
    output.say()
    if rows:
        output.print_table(["node", "agent", "kind", "believes rational", "stands for"], rows)
        if len(document["nodes"]) > MOST_LISTED:
            output.say(f"and {len(document['nodes']) - MOST_LISTED:,} more; --out saves them all")
        output.say()
    if irrational := [agent for agent in graph.agents if agent not in document["real"]]:
        output.say(f"Irrational: {listed(irrational)}")
    output.say(f"Fingerprint: {graph.fingerprint}")
