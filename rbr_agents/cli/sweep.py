"""`rbr sweep`."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

import rbr_agents as rbr
from rbr_agents.cli import options, output
from rbr_agents.cli.progress import counting
from rbr_agents.errors import RBRError, shown

COMMA_OUTSIDE_BRACKETS = r",(?![^()]*\))"


@click.command("sweep", epilog=options.SCENARIO_HELP)
@click.argument("scenario")
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="KEY=A,B",
    help="Such as seed=0..9, game.high=10,20, naive.share=1,3 or evolution.cost=0,0.1. Repeat it "
    "for a grid. Use semicolons between values that hold commas.",
)
@click.option("--of", default="run", metavar="NAME", help="run, tournament, evolve or simulate.")
@click.option("--out", type=Path, metavar="FILE", help="Save the table as .csv or .parquet.")
@click.option("--resume", is_flag=True, help="Play only the combinations that --out still lacks.")
@options.same_players
@options.overwrite
@options.networks
@options.workers
@options.scheduler
@options.max_questions
@options.concurrency
@options.plot
@options.page
@options.preferences
@options.no_code
@options.as_json
def command(
    scenario: str,
    people: dict[str, Any],
    vary: tuple[str, ...],
    of: str,
    out: Path | None,
    resume: bool,
    same_players: bool,
    overwrite: bool,
    workers: int,
    scheduler: str | None,
    max_questions: int,
    concurrency: int | None,
    plot: Path | None,
    page: Path | None,
    preferences: str | dict[str, str] | None,
    no_code: bool,
    as_json: bool,
) -> None:
    """Repeat a scenario over a grid of values, as one table."""
    from rbr_agents.reports import text_tables as tables
    from rbr_agents.reports.simulation_tables import swept_simulations

    if page and of != "simulate":
        raise RBRError("--page is for a sweep of simulations; give --of simulate, or use --plot")
    grid = dict(map(_parsed, vary))
    if len(grid) < len(vary):
        raise RBRError("a key is varied twice; give all its values in one --vary")
    kept = "; the finished rows are kept, so go on with --resume" if out else ""
    with output.users_code(no_code), counting("combinations", kept) as progress:
        result = rbr.sweep(
            options.scenario_with_people(scenario, no_code, people),
            grid,
            of=of,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
            preferences=preferences,
            out=out,
            resume=resume,
            overwrite=overwrite,
            same_players=same_players,
            no_code=no_code,
            max_questions=max_questions,
            concurrency=concurrency,
        )
    if as_json:
        output.print_json(result.to_dict())
    else:
        output.print_warning(result)
        tabulate = swept_simulations if of == "simulate" else tables.records
        table = tabulate(result.table)
        output.print_table(table.headers, table.rows, numeric=table.numeric)
        if table.note:
            output.say(table.note)
    if out is not None:
        output.note(f"Saved the table to {out}", as_json)
    output.save_extras(result, plot, None, as_json)
    output.save_page(result, page, as_json)


def _parsed(text: str) -> tuple[str, list[Any]]:
    """The key and the values of one `--vary`."""
    key, _, values = text.partition("=")
    separator = ";" if ";" in values else COMMA_OUTSIDE_BRACKETS
    parts = re.split(separator, values)
    if not any(parts):
        raise RBRError(f"--vary takes a key and its values, as in seed=0,1,2, not {shown(text)}")
    return key.strip(), [value for part in parts if part.strip() for value in _values(part.strip())]


def _values(text: str) -> list[Any]:
    """The whole numbers of a span such as `0..9`, or else one number or word."""
    if span := re.fullmatch(r"(\d{1,6})\.\.(\d{1,6})", text):
        return list(range(int(span[1]), int(span[2]) + 1))
    for number in (int, float):
        with suppress(ValueError):
            return [number(text)]
    return [text]
