"""`rbr convert`."""

from pathlib import Path
from typing import Any

import click

from rbr_agents.cli import options, output
from rbr_agents.errors import RBRError
from rbr_agents.formats.by_extension import check_target, save_game
from rbr_agents.formats.names import load_game
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.trees.tree import Tree
from rbr_agents.solver.solving import reduce_game


@click.command("convert", epilog=options.GAME_HELP)
@click.argument("game")
@click.argument("out", type=Path)
@click.option("--beliefs", metavar="B", help="Keep only what survives under these beliefs.")
@click.option(
    "--form",
    metavar="NAME",
    help="For .nfg: payoff, outcome, or plain, which OpenSpiel reads. For .csv: long or matrix. "
    "[default: the first]",
)
@options.networks
@options.network_seed
@options.preferences
@options.dominance
@options.tolerance
@options.samples
@options.sheets
@options.as_json
def command(
    game: str,
    out: Path,
    beliefs: str | None,
    form: str | None,
    people: dict[str, Any],
    seed: int | None,
    preferences: str | dict[str, str] | None,
    dominance: str | None,
    tolerance: float | None,
    samples: int | None,
    as_json: bool,
    **layout: Any,
) -> None:
    """Save a game in another format. Fractions stay exact, and any loss is reported."""
    check_target(out, form)
    with output.users_code():
        loaded = load_game(game, tolerance=tolerance, samples=samples, **layout)
        loaded = load_game(options.on_network(loaded, people, seed), preferences=preferences)
    if beliefs is None and dominance is not None:
        raise RBRError("--dominance goes with --beliefs")
    saved = loaded
    if beliefs is not None:
        saved = reduce_game(loaded, beliefs, dominance=dominance)
    if out.suffix.lower() != ".efg":
        saved = load_game(saved, tree=False)
    save_game(saved, out, form=form)
    if as_json:
        output.print_json({"out": str(out), "agents": saved.agents, "shape": saved.shape})
    elif isinstance(saved, Tree):
        output.say(f"Saved a tree of {len(saved.nodes):,} nodes to {out}")
    elif isinstance(loaded, Tree):
        output.say(f"Saved the tree's normal form, of {_sizes(saved)} strategies, to {out}")
    elif beliefs is None:
        output.say(f"Saved {_sizes(saved)} actions to {out}")
    else:
        output.say(f"Saved {_sizes(saved)} actions of {_sizes(loaded)} to {out}")


def _sizes(game: Game) -> str:
    if isinstance(game, NetworkGame):
        return f"{len(game.agents):,} agents' {len(game.labels):,}"
    return " x ".join(map(str, game.shape[:32]))
