"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from rbr_agents.errors import at
from rbr_agents.formats.files import PLOT_EXTENSIONS, extension

BELIEFS_HELP = "common, common:a,b, irrational, depth:k, a shipped graph or a belief file."


def _checked_plot(path: Path | None) -> Path | None:
    """Refuse a wrong extension before the work, not after it."""
    if path is not None:
        with at(path):
            extension(path, PLOT_EXTENSIONS)
    return path


Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
GameArgument = Annotated[
    str,
    typer.Argument(
        metavar="GAME",
        help='A catalogue game such as "guess(players=3,high=10)", openspiel:NAME, '
        "pettingzoo:NAME, or a file.",
    ),
]
BeliefsArgument = Annotated[str, typer.Argument(help=BELIEFS_HELP)]
ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help='A scenario file, or a name from "rbr list".')
]
Agents = Annotated[
    str | None, typer.Option(metavar="A,B,C", help="The agents, which forms such as depth:2 need.")
]
Tolerance = Annotated[
    float | None,
    typer.Option(
        metavar="T",
        help="Binary floats this close count as equal. [default: 1e-12 of the largest payoff]",
    ),
]
Samples = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Estimate an environment's random rewards from N plays an outcome."
    ),
]
Plot = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Save a plot as .png, .svg or .pdf.", callback=_checked_plot),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Replace the scenario's seed.")]
Episodes = Annotated[
    int | None, typer.Option(metavar="N", help="Replace the scenario's number of episodes.")
]
Engine = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="table, openspiel or pettingzoo. [default: the scenario's, else the game's own "
        "framework, else table]",
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Keep the scenario, the results and a report in this folder."),
]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace what an earlier run left in --out.")
]
Workers = Annotated[int, typer.Option(metavar="N", help="Play on this many processes.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Play on the Dask cluster at this address.")
]


def names(text: str | None) -> list[str] | None:
    return None if text is None else [name.strip() for name in text.split(",") if name.strip()]
