"""`rbr convert`."""

from pathlib import Path
from typing import Annotated

import typer

from rbr_agents.cli import options, output
from rbr_agents.formats.games import check_target, save_game
from rbr_agents.formats.loading import load_game
from rbr_agents.solver.solution import reduce_game


def command(
    game: options.GameArgument,
    out: Annotated[
        Path, typer.Argument(metavar="OUT", help="A .json, .toml, .nfg, .csv or .npz file.")
    ],
    beliefs: Annotated[
        str | None,
        typer.Option("--beliefs", metavar="B", help="Keep only what survives under these beliefs."),
    ] = None,
    form: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="For .nfg: payoff, outcome, or plain, which OpenSpiel reads. For .csv: long or "
            "matrix. [default: the first]",
        ),
    ] = None,
    tolerance: options.Tolerance = None,
    samples: options.Samples = None,
    as_json: options.Json = False,
) -> None:
    """Save a game in another format. Fractions stay exact, and any loss is reported."""
    check_target(out, form)
    with output.users_code():
        loaded = load_game(game, tolerance=tolerance, samples=samples)
    saved = loaded if beliefs is None else reduce_game(loaded, beliefs)
    save_game(saved, out, form=form)
    if as_json:
        output.print_json({"out": str(out), "agents": saved.agents, "shape": saved.shape})
    else:
        before, after = (" x ".join(map(str, each.shape[:32])) for each in (loaded, saved))
        output.say(f"Saved {after} actions{'' if beliefs is None else f' of {before}'} to {out}")
