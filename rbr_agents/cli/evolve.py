"""`rbr evolve`."""

from typing import Annotated, Any

import typer

import rbr_agents as rbr
from rbr_agents.cli import options, output
from rbr_agents.cli.progress import counting


def _flag(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def command(
    scenario: options.ScenarioArgument,
    method: Annotated[str | None, _flag("NAME", "replicator or moran.")] = None,
    populations: Annotated[str | None, _flag("NAME", "one or per_seat.")] = None,
    generations: Annotated[int | None, _flag("N", "How long to follow the shares.")] = None,
    cost: Annotated[
        float | None, _flag("C", "The price of each node of a minimised graph.")
    ] = None,
    intensity: Annotated[float | None, _flag("X", "The strength of selection.")] = None,
    mutation: Annotated[float | None, _flag("P", "The chance that a birth is a mutant.")] = None,
    edits: Annotated[
        float | None, _flag("P", "Moran: the share of mutants with an edited graph.")
    ] = None,
    size: Annotated[int | None, _flag("N", "Moran: the members of a population.")] = None,
    repeats: Annotated[int | None, _flag("N", "Moran: how many processes to average.")] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    seed: options.Seed = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """See which types survive when those that earn more spread.

    Flags replace the values in the scenario's [evolution] table.
    """
    from rbr_agents.population import tables

    with output.users_code(), counting("steps") as progress:
        result = rbr.evolve(
            scenario,
            seed=seed,
            out=out,
            overwrite=overwrite,
            progress=progress,
            method=method,
            populations=populations,
            generations=generations,
            cost=cost,
            intensity=intensity,
            mutation=mutation,
            edits=edits,
            size=size,
            repeats=repeats,
        )
    output.print_result(result, [tables.survivors(result)], as_json)
    output.save_extras(result, plot, out, as_json)
