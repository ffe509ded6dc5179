"""`rbr probe`."""

from pathlib import Path
from typing import Any

import click

import rbr_agents as rbr
from rbr_agents.beliefs.sequences import sentence
from rbr_agents.cli import options, output, subjects
from rbr_agents.cli.progress import counting
from rbr_agents.files import PLOT_EXTENSIONS
from rbr_agents.formats.json_toml import EXTENSIONS
from rbr_agents.subjects.slips import WARNING_OPENING

MOST_LISTED = 40
# So many right answers in a row come about by chance less than once in a hundred times.
LONG_RUN = 7


@click.command("probe")
@click.option("--function", metavar="MODULE:NAME", help="A Python function.")
@subjects.flags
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
    function: str | None,
    agents: str,
    out: Path | None,
    plot: Path | None,
    simplest: bool,
    as_json: bool,
    **arguments: Any,
) -> None:
    """Question a black box, and report whom it treats as rational."""
    options.check_extension(out, EXTENSIONS)
    options.check_extension(plot, (*PLOT_EXTENSIONS, ".dot"))
    output.leave_warning_to_result(WARNING_OPENING, as_json)
    agent_names = options.names(agents) or ()
    with (
        subjects.subject(arguments, function=function) as subject,
        counting("sequences") as progress,
    ):
        result = rbr.probe(subject, agent_names, progress=progress, **arguments)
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


def _print(result: "rbr.ProbeResult") -> None:
    output.print_warning(result)
    rows = []
    for sequence, (right, asked) in result.evidence.items():
        held = "yes" if sequence in result.sequences else "no"
        rows.append([sentence(sequence), held, f"{right} of {asked}"])
    headers = ["belief", "held", "right answers"]
    output.print_table(headers, rows[:MOST_LISTED], numeric=["right answers"])
    if len(rows) > MOST_LISTED:
        output.say(f"and {len(rows) - MOST_LISTED:,} more, which --json lists")
    output.say()
    output.say(
        f"Order {result.order}. Sequences held: {len(result.sequences):,}. Questions: "
        f"{result.questions:,}."
    )
    output.say(f"The chance of any false positive is at most {result.false_positive_bound:.2g}.")
    output.say(result.meaning)
    subjects.print_costs(result, "Each counts as a wrong answer.")
    if not result.error_rate:
        _advise_error_rate(result)


def _advise_error_rate(result: "rbr.ProbeResult") -> None:
    """Point to --error-rate where a slip may have refuted a belief."""
    if result.slips:
        output.say("One wrong answer refutes a belief, unless you give --error-rate.")
    elif any(LONG_RUN <= right < asked for right, asked in result.evidence.values()):
        output.say(
            "A long run of right answers ended in a wrong one. If it slips, give --error-rate."
        )
