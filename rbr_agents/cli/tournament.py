"""`rbr tournament`."""

from pathlib import Path
from typing import Any

import click

import rbr_agents as rbr
from rbr_agents.cli import options, output
from rbr_agents.cli.progress import counting
from rbr_agents.formats.by_extension import check_target


@click.command("tournament", epilog=options.SCENARIO_HELP)
@click.argument("scenario")
@click.option(
    "--game", type=Path, metavar="FILE", help="Save the game in which each seat chooses a type."
)
@click.option(
    "--simulate", is_flag=True, help="Play the matches even where they can be worked out."
)
@options.networks
@options.out
@click.option("--resume", is_flag=True, help="Go on with the replies that --out holds.")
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
    game: Path | None,
    simulate: bool,
    out: Path | None,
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
    """Rank the types, with payoffs against each mix of opponents."""
    from rbr_agents.reports import text_tables as tables

    if game is not None:
        check_target(game, None)
    with output.users_code(no_code), counting("episodes", options.replies_kept(out)) as progress:
        result = rbr.tournament(
            options.scenario_with_people(scenario, no_code, people),
            episodes=episodes,
            seed=seed,
            engine=engine,
            simulate=simulate,
            out=out,
            overwrite=overwrite,
            progress=progress,
            preferences=preferences,
            workers=workers,
            scheduler=scheduler,
            **asking,
        )
    output.print_result(result, [tables.ranking(result), *tables.mixes(result)], as_json)
    if game is not None:
        rbr.save_game(result.game, game)
        output.note(f"Saved the game to {game}", as_json)
    output.save_extras(result, plot, out, as_json)
