"""`rbr run`."""

from typing import Annotated

import typer

import rbr_agents as rbr
from rbr_agents.cli import options, output
from rbr_agents.cli.progress import counting
from rbr_agents.formats.text import NO_DIFFERENCE


def command(
    scenario: options.ScenarioArgument,
    out: options.Out = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on with the run in --out.")] = False,
    overwrite: options.Overwrite = False,
    seed: options.Seed = None,
    episodes: options.Episodes = None,
    engine: options.Engine = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Play a population of belief types and compare their payoffs."""
    from rbr_agents.population import tables

    kept = f"; what was played is in {out}, so go on with --resume" if out else ""
    with output.users_code(), counting("episodes", kept) as progress:
        result = rbr.run(
            scenario,
            episodes=episodes,
            seed=seed,
            engine=engine,
            out=out,
            resume=resume,
            overwrite=overwrite,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    unmeasured = [
        [name, seat, tables.most_played(counts)]
        for name, kind in result.types.items()
        for seat, counts in kind.actions.items()
        if not kind.objectives
    ]
    shown = (
        tables.payoffs(result),
        tables.learning(result),
        tables.Table(["type", "seat", "played"], unmeasured),
    )
    output.print_result(result, shown, as_json)
    if not result.beliefs_matter:
        (output.warn if as_json else output.say)(NO_DIFFERENCE)
    output.save_extras(result, plot, out, as_json)
