"""`rbr evolve`."""

from pathlib import Path
from typing import Any

import click

import rbr_agents as rbr
from rbr_agents.cli import options, output
from rbr_agents.cli.progress import counting


@click.command("evolve", epilog=options.SCENARIO_HELP)
@click.argument("scenario")
@click.option("--method", metavar="NAME", help="replicator or moran.")
@click.option("--populations", metavar="NAME", help="one or per_seat.")
@click.option("--generations", type=int, metavar="N", help="How long to follow the shares.")
@click.option(
    "--cost", type=float, metavar="C", help="The price of each node of a minimised graph."
)
@click.option("--intensity", type=float, metavar="X", help="The strength of selection.")
@click.option("--mutation", type=float, metavar="P", help="The chance that a birth is a mutant.")
@click.option(
    "--edits", type=float, metavar="P", help="Moran: the share of mutants with an edited graph."
)
@click.option("--size", type=int, metavar="N", help="Moran: the members of a population.")
@click.option("--repeats", type=int, metavar="N", help="Moran: how many processes to average.")
@options.networks
@options.out
@click.option("--resume", is_flag=True, help="Go on with the replies that --out holds.")
@options.same_players
@options.overwrite
@options.seed
@options.workers
@options.scheduler
@options.max_questions
@options.concurrency
@options.plot
@options.preferences
@options.no_code
@options.as_json
def command(
    scenario: str,
    people: dict[str, Any],
    out: Path | None,
    plot: Path | None,
    no_code: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """See which types survive when those that earn more spread.

    Flags replace the values in the scenario's [evolution] table.
    """
    from rbr_agents.reports import text_tables as tables

    with output.users_code(no_code), counting("steps", options.replies_kept(out)) as progress:
        loaded = options.scenario_with_people(scenario, no_code, people)
        result = rbr.evolve(loaded, out=out, progress=progress, **given)
    output.print_result(result, [tables.survivors(result)], as_json)
    output.save_extras(result, plot, out, as_json)
