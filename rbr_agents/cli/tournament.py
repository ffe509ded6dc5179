"""`rbr tournament`."""

from pathlib import Path
from typing import Annotated

import typer

import rbr_agents as rbr
from rbr_agents.cli import options, output
from rbr_agents.cli.progress import counting


def command(
    scenario: options.ScenarioArgument,
    game: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the game in which each seat chooses a type."),
    ] = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Play the matches even where they can be worked out.")
    ] = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    seed: options.Seed = None,
    episodes: options.Episodes = None,
    engine: options.Engine = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Rank the types, with each one's payoff against each mix of opponents."""
    from rbr_agents.formats.games import check_target
    from rbr_agents.population import tables

    if game is not None:
        check_target(game, None)
    with output.users_code(), counting("episodes") as progress:
        result = rbr.tournament(
            scenario,
            episodes=episodes,
            seed=seed,
            engine=engine,
            simulate=simulate,
            out=out,
            overwrite=overwrite,
            progress=progress,
        )
    output.print_result(result, [tables.ranking(result), tables.mixes(result)], as_json)
    if game is not None:
        rbr.save_game(result.game, game)
        (output.warn if as_json else output.say)(f"Saved the game to {game}")
    output.save_extras(result, plot, out, as_json)
