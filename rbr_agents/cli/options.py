"""The arguments and flags that several commands share."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import click

from rbr_agents.errors import at
from rbr_agents.files import PLOT_EXTENSIONS, extension

GAME_HELP = (
    'GAME is a catalogue game such as "guess(players=3,high=10)", openspiel:NAME, '
    "pettingzoo:NAME, or a .json, .toml, .nfg, .efg, .npz, .csv, .xlsx or .ods file. tree: or "
    "normal: before it chooses the form."
)
SCENARIO_HELP = 'SCENARIO is a scenario file, or a name from "rbr list".'
BELIEFS_HELP = "common, common:a,b, irrational, depth:k, a shipped graph or a belief file."


def check_extension(path: Path | None, allowed: Collection[str]) -> None:
    """Refuse a wrong extension before the work, not after it."""
    if path is not None:
        with at(path):
            extension(path, allowed)


def _checked_plot(context: object, option: object, path: Path | None) -> Path | None:
    check_extension(path, PLOT_EXTENSIONS)
    return path


as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON document and nothing else."
)
agents = click.option(
    "--agents", metavar="A,B,C", help="The agents, which forms such as depth:2 need."
)
tolerance = click.option(
    "--tolerance",
    type=float,
    metavar="T",
    help="Binary floats this close count as equal. [default: 1e-12 of the largest payoff]",
)
_SHEET = (
    click.option(
        "--payoffs",
        metavar="KIND",
        help="For a matrix with one number a cell: zero-sum, symmetric or common. "
        "pairs says that 1,5 is two payoffs.",
    ),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook that has several."),
    click.option(
        "--decimal", metavar="point|comma", help="The decimal mark, where 1.200 leaves it in doubt."
    ),
    click.option(
        "--ignore",
        metavar="LABEL",
        multiple=True,
        help="Leave out the row or column with this label of a game that is a sheet. Repeatable.",
    ),
)
dominance = click.option(
    "--dominance",
    metavar="pure|mixed|weak",
    help="What rules an action out. [default: pure, and on a tree weak]",
)
samples = click.option(
    "--samples",
    type=int,
    metavar="N",
    help="Estimate an environment's random rewards from N plays an outcome.",
)
plot = click.option(
    "--plot",
    type=Path,
    metavar="FILE",
    help="Save a plot as .png, .svg or .pdf.",
    callback=_checked_plot,
)
seed = click.option("--seed", type=int, metavar="N", help="Replace the scenario's seed.")
episodes = click.option(
    "--episodes", type=int, metavar="N", help="Replace the scenario's number of episodes."
)
engine = click.option(
    "--engine",
    metavar="NAME",
    help="table, openspiel or pettingzoo. [default: the scenario's, else the game's own framework, "
    "else table]",
)
out = click.option(
    "--out",
    type=Path,
    metavar="DIR",
    help="Keep the scenario, the results and a report in this folder.",
)
overwrite = click.option(
    "--overwrite", is_flag=True, help="Replace what an earlier run left in --out."
)
no_code = click.option(
    "--no-code", is_flag=True, help="Refuse a file that names a Python module to run."
)
workers = click.option(
    "--workers", type=int, default=1, metavar="N", help="Play on this many processes."
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Play on the Dask cluster at this address."
)


def sheets(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags that say how a sheet is read."""
    for option in reversed(_SHEET):
        command = option(command)
    return command


def names(text: str | None) -> list[str] | None:
    """The names in a flag's value, which are parted by commas."""
    if text is None:
        return None
    return [name.strip() for name in text.split(",") if name.strip()]
