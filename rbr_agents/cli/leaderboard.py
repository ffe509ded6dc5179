"""`rbr leaderboard`."""

from pathlib import Path

import click

import rbr_agents as rbr
from rbr_agents.cli import options, output


@click.command("leaderboard")
@click.argument("results", metavar="RESULT.json...", type=Path, nargs=-1, required=True)
@options.plot
@options.as_json
def command(results: tuple[Path, ...], plot: Path | None, as_json: bool) -> None:
    """Compare subjects on the same questions, from what "rbr score --json" printed for each.

    A result is named after its subject, or after its file if subjects share a name.
    """
    from rbr_agents.reports.score_tables import leaderboard_table  # Slow to import.

    board = rbr.leaderboard(results)
    if as_json:
        output.print_json(board.to_dict())
    else:
        table = leaderboard_table(board)
        output.print_table(table.headers, table.rows, numeric=table.numeric)
        output.say()
        for line in (board.caption, table.note, *board.notes):
            output.say(line)
    output.save_extras(board, plot, None, as_json)
