"""`rbr simulate`."""

from pathlib import Path
from typing import Any

import click

import rbr_agents as rbr
from rbr_agents.cli import options, output
from rbr_agents.cli.progress import counting
from rbr_agents.errors import RBRError, at
from rbr_agents.files import PLOT_EXTENSIONS, extension
from rbr_agents.pictures.snapshots import COLOURINGS


@click.command("simulate", epilog=options.SCENARIO_HELP)
@click.argument("scenario")
@click.option("--steps", type=int, metavar="N", help="How many steps to take.")
@options.networks
@click.option("--imitation", type=float, metavar="P", help="The chance to look at a neighbour.")
@click.option(
    "--imitate",
    type=click.Choice(["random", "best"]),
    help="Compare with a random neighbour, or take the type of the best paid.",
)
@click.option("--intensity", type=float, metavar="X", help="How much a neighbour's lead counts.")
@click.option("--cost", type=float, metavar="C", help="The price of each node of a graph.")
@click.option("--mutation", type=float, metavar="P", help="The chance to take a type at random.")
@click.option(
    "--recognise/--no-recognise", default=None, help="Keep a record for each neighbour, or not."
)
@click.option("--repeats", type=int, metavar="N", help="How many independent runs to average.")
@click.option("--every", type=int, metavar="N", help="--out keeps the individuals every N steps.")
@options.out
@click.option("--resume", is_flag=True, help="Go on with the simulation in --out.")
@options.same_players
@options.overwrite
@options.seed
@options.engine
@options.preferences
@options.workers
@options.scheduler
@options.max_questions
@options.concurrency
@options.plot
@options.page
@click.option("--map", "map_", type=Path, metavar="FILE", help="Save the map at the last step.")
@click.option("--animate", type=Path, metavar="FILE.gif", help="Save the map step by step.")
@click.option(
    "--colour",
    "--color",
    type=click.Choice(COLOURINGS),
    help="What the map's colours show. By default it has a panel for each that changes.",
)
@click.option("--trust", is_flag=True, help="Draw on the map who takes whom for rational.")
@options.no_code
@options.as_json
def command(
    scenario: str,
    people: dict[str, Any],
    out: Path | None,
    plot: Path | None,
    page: Path | None,
    map_: Path | None,
    animate: Path | None,
    colour: str | None,
    trust: bool,
    no_code: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """Follow individuals who keep their beliefs, and may imitate, step by step.

    Flags replace the values in the scenario's [simulation] table.
    """
    from rbr_agents.reports.simulation_tables import simulation_tables

    _check_pictures(map_, animate, {"--colour": colour, "--trust": trust})
    kept = "; go on with --resume" if out else ""
    with output.users_code(no_code), counting("steps", kept) as progress:
        result = rbr.simulate(
            scenario, out=out, progress=progress, no_code=no_code, **people, **given
        )
    output.print_result(result, simulation_tables(result), as_json)
    output.save_extras(result, plot, out, as_json)
    output.save_page(result, page, as_json)
    if map_ is not None:
        result.map(map_, colour=colour, trust=trust)
        output.note(f"Saved the map to {map_}", as_json)
    if animate is not None:
        result.animate(animate, colour=colour, trust=trust)
        output.note(f"Saved the animation to {animate}", as_json)


def _check_pictures(map_: Path | None, animate: Path | None, styles: dict[str, object]) -> None:
    """A wrong name should not come to light only after a long simulation."""
    for flag, value in styles.items():
        if value and not (map_ or animate):
            raise RBRError(f"{flag} is for --map and --animate; give one of them")
    for path, allowed in ((map_, PLOT_EXTENSIONS), (animate, (".gif",))):
        if path is not None:
            with at(path):
                extension(path, allowed)
