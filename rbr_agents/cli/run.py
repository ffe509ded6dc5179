"""`rbr run`."""

from pathlib import Path
from typing import Any

import click

import rbr_agents as rbr
from rbr_agents.cli import options, output
from rbr_agents.cli.progress import counting
from rbr_agents.solver.advice import no_difference


@click.command("run", epilog=options.SCENARIO_HELP)
@click.argument("scenario")
@options.networks
@options.out
@click.option("--resume", is_flag=True, help="Go on with the run in --out.")
@options.same_players
@options.overwrite
@options.seed
@options.episodes
@options.engine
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
    resume: bool,
    same_players: bool,
    overwrite: bool,
    seed: int | None,
    episodes: int | None,
    engine: str | None,
    workers: int,
    scheduler: str | None,
    plot: Path | None,
    preferences: str | dict[str, str] | None,
    no_code: bool,
    as_json: bool,
    **asking: Any,
) -> None:
    """Play a population of belief types and compare their payoffs."""
    from rbr_agents.population.scenario_file import scenario_with
    from rbr_agents.reports import text_tables as tables

    kept = f"; what was played is in {out}, so go on with --resume" if out else ""
    with output.users_code(no_code), counting("episodes", kept) as progress:
        loaded = options.scenario_with_people(scenario, no_code, people)
        loaded = scenario_with(loaded, preferences=preferences)
        result = rbr.run(
            loaded,
            episodes=episodes,
            seed=seed,
            engine=engine,
            out=out,
            resume=resume,
            overwrite=overwrite,
            same_players=same_players,
            workers=workers,
            scheduler=scheduler,
            **asking,
            progress=progress,
        )
    shown = [tables.payoffs(result), tables.learning(result), tables.unmeasured(result)]
    output.print_result(result, shown, as_json)
    if not result.beliefs_matter:
        output.note(no_difference(loaded.game, result.dominance, 'dominance = "weak"'), as_json)
    output.save_extras(result, plot, out, as_json)
