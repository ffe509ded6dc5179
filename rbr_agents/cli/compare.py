"""`rbr compare`."""

from pathlib import Path

import click

from rbr_agents.cli import options, output
from rbr_agents.formats.by_extension import save_game
from rbr_agents.solver.comparison import compare


@click.command("compare", epilog=f"Beliefs are {options.BELIEFS_HELP}")
@click.argument("first")
@click.argument("second")
@click.option(
    "--game",
    type=Path,
    metavar="FILE",
    help="Write a game in which the two lead to different play.",
)
@options.agents
@options.as_json
def command(first: str, second: str, game: Path | None, agents: str | None, as_json: bool) -> None:
    """Tell whether two belief graphs act alike in every game. Exits 1 if they do not."""
    difference = compare(first, second, options.names(agents))
    if difference is None:
        if as_json:
            output.print_json({"equivalent": True})
        else:
            output.say("Equivalent: they lead to the same play in every game.")
        if game is not None:
            output.note(f"No game tells them apart, so {game} was not written.", as_json)
        return
    if game is not None:
        save_game(difference.game(), game)
    if difference.held_by == "first":
        holder = first
        other = second
    else:
        holder = second
        other = first
    if as_json:
        output.print_json(
            {
                "equivalent": False,
                "sequence": list(difference.sequence),
                "held_by": difference.held_by,
                "sentence": difference.sentence,
            }
        )
    else:
        output.say(f"Not equivalent. Only in {holder}: {difference.sentence}.")
    if game is not None:
        agent = difference.sequence[0]
        output.note(
            f'Saved {game}, in which {agent} may play "step 1" under {other} but not {holder}.',
            as_json,
        )
    raise click.exceptions.Exit(1)
