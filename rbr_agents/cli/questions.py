"""`rbr questions`."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import rbr_agents as rbr
from rbr_agents.cli import options, output
from rbr_agents.cli.progress import counting
from rbr_agents.errors import RBRError, shown
from rbr_agents.labels import counted

Command = Callable[..., Any]


def _numbers(context: object, option: click.Parameter, text: str) -> list[int]:
    """The numbers that a text such as `1-4,8` lists."""
    numbers: list[int] = []
    for part in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,4})\s*(?:-\s*([0-9]{1,4})\s*)?", part)
        listed = found and range(int(found[1]), int(found[2] or found[1]) + 1)
        if not listed:
            raise RBRError(
                f"--{option.name} takes a number, a rising range such as 2-8 with both ends "
                f"included, or a list such as 2,4,8; not {shown(text)}"
            )
        numbers += listed
    return numbers


def _size(flag: str, default: str, meaning: str) -> Callable[[Command], Command]:
    return click.option(flag, metavar="N|A-B", default=default, callback=_numbers, help=meaning)


@click.command("questions")
@click.option("--count", type=int, required=True, metavar="N", help="How many to write.")
@click.option("--out", type=Path, required=True, metavar="FILE", help="A .jsonl or .parquet file.")
@_size("--depth", "1-4", "The length of the belief that decides the answer.")
@_size("--players", "3", "How many play.")
@_size("--actions", "4", "Each player has so many, or more if the depth needs them.")
@click.option("--seed", metavar="N", default=0, help="Another seed gives other games.")
@options.as_json
def command(count: int, out: Path, as_json: bool, **arguments: Any) -> None:
    """Write questions with exact answers, to train or test a language model on.

    For a range such as 1-12, or a list such as 2,4,8, each game draws one of its numbers.
    """
    items = rbr.questions(count, **arguments)
    with counting("questions") as progress:
        items.save(out, progress)
    if as_json:
        output.print_json({"out": str(out), "count": count})
    else:
        output.say(f"Saved {counted(count, 'question')} to {out}")
