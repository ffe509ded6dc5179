"""`rbr probe`."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import rbr_agents as rbr
from rbr_agents.beliefs.sequences import sentence
from rbr_agents.cli import options, output
from rbr_agents.cli.progress import counting
from rbr_agents.errors import RBRError
from rbr_agents.files import PLOT_EXTENSIONS
from rbr_agents.formats.json_toml import EXTENSIONS
from rbr_agents.imports import imported

if TYPE_CHECKING:
    from rbr_agents.diagnosis.probing import ProbeResult

MOST_LISTED = 40


@click.command("probe")
@click.option(
    "--command",
    "line",
    metavar="CMD",
    help="A program that answers JSON lines. It is run without a shell.",
)
@click.option("--function", metavar="MODULE:NAME", help="A Python function, in place of a command.")
@click.option(
    "--framework",
    metavar="NAME",
    help="openspiel or pettingzoo, if the function makes bots or policies.",
)
@click.option("--agents", metavar="A,B,C", required=True, help="The players of the games.")
@click.option("--seat", metavar="A", required=True, help="The one that the subject plays.")
@click.option(
    "--depth",
    metavar="K",
    type=int,
    required=True,
    help="The longest belief sequence to ask about.",
)
@click.option("--error-rate", metavar="P", default=0.0, help="How often the subject may slip.")
@click.option(
    "--risk",
    metavar="P",
    default=1e-6,
    help="The most that the chance of any false positive may be.",
)
@click.option("--timeout", metavar="S", default=30.0, help="Seconds to wait for one answer.")
@click.option(
    "--transcript", metavar="FILE", type=Path, help="Keep every question and answer here."
)
@click.option("--resume", is_flag=True, help="Use the answers that the transcript already has.")
@click.option("--seed", metavar="N", default=0, help="For the hidden values and the labels.")
@click.option("--out", metavar="FILE", type=Path, help="Save the graph as .toml or .json.")
@click.option(
    "--plot", metavar="FILE", type=Path, help="Draw the graph as .svg, .png, .pdf or .dot."
)
@click.option(
    "--simplest",
    is_flag=True,
    help="Save and draw the graph with the fewest nodes that fits up to the depth.",
)
@options.as_json
def command(
    line: str | None,
    function: str | None,
    agents: str,
    out: Path | None,
    plot: Path | None,
    simplest: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """Question a black box, and report whom it treats as rational."""
    if (line is None) == (function is None):
        raise RBRError("name the subject with either --command or --function")
    options.check_extension(out, EXTENSIONS)
    options.check_extension(plot, (*PLOT_EXTENSIONS, ".dot"))
    # Ending by an exception lets the subject be ended too.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with output.users_code(), counting("sequences") as progress:
            subject = line if function is None else imported(function)
            result = rbr.probe(
                subject or "", options.names(agents) or (), progress=progress, **given
            )
    finally:
        signal.signal(signal.SIGTERM, before)
    if as_json:
        output.print_json(result.to_dict())
    else:
        _print(result)
    graph = result.simplest_graph if simplest else result.graph
    if out is not None:
        rbr.save_beliefs(graph, out)
        output.note(f"Saved the graph to {out}", as_json)
    if plot is not None:
        graph.draw(plot)
        output.note(f"Saved the drawing to {plot}", as_json)


def _print(result: "ProbeResult") -> None:

    rows = [
        [sentence(sequence), "yes" if sequence in result.sequences else "no", f"{right} of {asked}"]
        for sequence, (right, asked) in result.evidence.items()
    ]
    output.print_table(
        ["belief", "held", "right answers"], rows[:MOST_LISTED], numeric=["right answers"]
    )
    if len(rows) > MOST_LISTED:
        output.say(f"and {len(rows) - MOST_LISTED:,} more, which --json lists")
    output.say()
    output.say(
        f"Order {result.order}. Sequences held: {len(result.sequences):,}. Questions: "
        f"{result.questions:,}."
    )
    output.say(f"The chance of any false positive is at most {result.false_positive_bound:.2g}.")
    output.say(result.meaning)
    if not result.error_rate and any(
        7 <= right < asked for right, asked in result.evidence.values()
    ):
        output.say(
            "A long run of right answers ended in a wrong one. If it slips, give --error-rate."
        )
