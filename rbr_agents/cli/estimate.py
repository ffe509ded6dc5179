"""`rbr estimate`."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import rbr_agents as rbr
from rbr_agents.cli import options, output
from rbr_agents.cli.progress import counting
from rbr_agents.errors import RBRError, shown
from rbr_agents.games.empirical import MAX_MOVES, TIMEOUT_SECONDS

if TYPE_CHECKING:
    from rbr_agents.games.empirical import Verdicts

GAME_HELP = (
    "GAME is openspiel:NAME, pettingzoo:NAME, function:module:name with --agents, or a sheet or "
    "PGN file of recorded matches. PLAYER is random, a baseline such as mcts(simulations=100), or "
    "the module:name of a factory or a policy. model:PROVIDER/NAME and command:CMD are asked for "
    "their moves."
)


@click.command("estimate", epilog=GAME_HELP)
@click.argument("game")
@click.option(
    "--strategy",
    "for_all",
    metavar="NAME=PLAYER",
    multiple=True,
    help="A strategy of every seat. For a function, just its name. Repeatable.",
)
@click.option(
    "--strategy-of",
    "for_one",
    metavar="AGENT NAME=PLAYER",
    nargs=2,
    multiple=True,
    help="A strategy of one seat. Repeatable.",
)
@click.option("--episodes", default=100_000, metavar="N", help="The most that may be played.")
@click.option("--risk", default=0.05, metavar="P", help="The chance that any interval is wrong.")
@click.option("--beliefs", default="common", metavar="B", help=options.BELIEFS_HELP)
@click.option(
    "--bounds",
    type=float,
    nargs=2,
    metavar="LOW HIGH",
    help="The least and the greatest return. [default: the game's own, else assumed]",
)
@click.option("--seed", default=0, metavar="N", help="All randomness follows from it.")
@click.option(
    "--agents", metavar="A,B", help="A function's seats, or a sheet's columns of strategies."
)
@click.option("--out", type=Path, metavar="FILE", help="Save the game as .json, .toml or .npz.")
@click.option("--resume", is_flag=True, help="Go on with the estimate in --out.")
@options.same_players
@options.overwrite
@options.workers
@options.scheduler
@options.max_questions
@options.concurrency
@click.option("--max-moves", default=MAX_MOVES, metavar="N", help="The most moves in an episode.")
@click.option("--timeout", default=TIMEOUT_SECONDS, metavar="S", help="Seconds for one move.")
@click.option("--payoffs", metavar="KIND", help="For one payoff a match: zero-sum or common.")
@click.option("--symmetric", is_flag=True, help="For recorded matches: the two seats are alike.")
@click.option("--result", metavar="COLUMN", help="The column of results, or A,B for two payoffs.")
@click.option("--codes", metavar="FIRST,SECOND,DRAW", help="The values for each win and a draw.")
@click.option("--wins", is_flag=True, help="Turn payoffs such as goals into wins and draws.")
@click.option("--totals", metavar="FIRST,SECOND,DRAWS", help="Columns that count wins and draws.")
@click.option("--skip", metavar="VALUES", help="Leave out rows with these results, such as NA,ERR.")
@click.option("--match", metavar="COLUMN", help="Join the rows of one match by this column.")
@click.option("--top", type=int, metavar="N", help="Keep only the N most active players.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook that has several.")
@click.option("--decimal", metavar="point|comma", help="The decimal mark of a sheet.")
@options.preferences
@options.plot
@options.as_json
def command(
    game: str,
    for_all: Sequence[str],
    for_one: Sequence[tuple[str, str]],
    agents: str | None,
    plot: Path | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Play whole strategies against each other, and tell which ones beliefs rule out."""
    from rbr_agents.empirical.checkpoints import game_file
    from rbr_agents.empirical.estimation import COUNTED
    from rbr_agents.reports.text_tables import replies
    from rbr_agents.runs.results import plain

    out = settings["out"] and game_file(settings["out"])
    kept = f"; what was played is beside {out}, so go on with --resume" if out else ""
    seats = options.names(agents)
    with output.users_code(), counting(COUNTED, kept) as progress:
        strategies = _strategies(game, seats, for_all, for_one)
        found = rbr.empirical_game(game, strategies, agents=seats, progress=progress, **settings)
    verdicts = found.verdicts(settings["beliefs"])
    if as_json:
        asked = {"replies": plain(found.replies)} if found.replies else {}
        warning = {"warning": found.warning} if found.warning else {}
        output.print_json(warning | verdicts.to_dict() | asked)
    else:
        output.print_warning(found)
        _print_verdicts(verdicts, settings["beliefs"])
        output.print_tables([replies(found)])
    if out is not None:
        output.note(f"Saved the game to {out}", as_json)
    if plot is not None:
        verdicts.plot(plot)
        output.note(f"Saved the plot to {plot}", as_json)


def _strategies(
    game: str, seats: list[str] | None, for_all: Sequence[str], for_one: Sequence[tuple[str, str]]
) -> dict[str, Any] | None:
    """The argument of `empirical_game`. Each seat has its own strategies after the shared ones."""
    from rbr_agents.frameworks.arena_sources import arena_for

    if not for_one:
        return _players(for_all) or None
    by_agent = {}
    if for_all:
        by_agent = {agent: list(for_all) for agent in arena_for(game, seats).agents}
    for agent, text in for_one:
        by_agent.setdefault(agent, []).append(text)
    return {agent: _players(texts) for agent, texts in by_agent.items()}


def _players(texts: Sequence[str]) -> dict[str, Any]:
    """A text with no name before it, such as `mcts(simulations=10)`, is its own name."""
    players: dict[str, Any] = {}
    for text in texts:
        name, equals, player = (part.strip() for part in text.partition("="))
        if not equals or ("(" in name and ")" not in name):
            name = player = text.strip()
        if not name or not player:
            raise RBRError(f"give a strategy as NAME=PLAYER, not {shown(text)}")
        if name in players:
            raise RBRError(f"the strategy name {shown(name)} appears more than once; rename one")
        players[name] = _subject_or_text(name, player)
    return players


def _subject_or_text(name: str, player: str) -> object:
    """A type, if the text names a model or a command."""
    kind, _, rest = player.partition(":")
    if kind == "model" and "/" in rest:
        return rbr.AgentType(name, subject=import_module("rbr_inspect").Model(rest))
    if kind == "command" and not rest.isidentifier():  # Otherwise it is a module and a name.
        return rbr.AgentType(name, subject=rest)
    return player


def _print_verdicts(verdicts: "Verdicts", beliefs: str) -> None:
    from rbr_agents.reports.text_tables import strategies

    game = verdicts.game
    output.say(f"{game.title} under {beliefs}, from {game.episodes.sum():,} episodes")
    output.say()
    table = strategies(verdicts)
    output.print_table(table.headers, table.rows, numeric=table.numeric)
    output.say()
    output.say(str(game.promise))
    if table.note:
        output.say(table.note)
