"""The flags that name a subject, which `probe` and `score` share."""

import json
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from rbr_agents.cli import output
from rbr_agents.errors import RBRError
from rbr_agents.imports import imported
from rbr_agents.subjects.questions import series

_FLAGS = (
    click.option(
        "--model", metavar="PROVIDER/NAME", help="A language model, as Inspect AI names it."
    ),
    click.option("--base-url", metavar="URL", help="The address of the model's server."),
    click.option(
        "-M",
        "--model-option",
        "settings",
        metavar="KEY=VALUE",
        multiple=True,
        help="A setting of the model, such as temperature=0.",
    ),
    click.option(
        "--command",
        "line",
        metavar="CMD",
        help="A program that answers JSON lines. It is run without a shell.",
    ),
    click.option(
        "--framework",
        metavar="NAME",
        help="openspiel or pettingzoo, if the function makes bots or policies.",
    ),
    click.option(
        "--concurrency",
        metavar="N",
        type=int,
        help="Questions to ask at once. [default: 8 of a model, else 1]",
    ),
    click.option(
        "--timeout",
        metavar="S",
        default=30.0,
        help="Seconds to wait for one answer. A model gets 600.",
    ),
    click.option(
        "--transcript", metavar="FILE", type=Path, help="Keep every question and answer here."
    ),
    click.option("--resume", is_flag=True, help="Use the answers that the transcript already has."),
)


def flags(command: Callable[..., Any]) -> Callable[..., Any]:
    return reduce(lambda made, flag: flag(made), reversed(_FLAGS), command)


@contextmanager
def subject(given: dict[str, Any], **others: Any) -> Iterator[Any]:
    """The one subject that was named. Its flags are taken out of `given`."""
    model, url, settings, line = map(given.pop, ("model", "base_url", "settings", "line"))
    named = {"model": model, "command": line, **others}
    if len(chosen := [flag for flag, own in named.items() if own is not None]) != 1:
        flags = series([f"--{flag}" for flag in named], "or")
        raise RBRError(f"name the subject with exactly one of {flags}")
    if model is None and (url or settings):
        raise RBRError("--base-url and --model-option go with --model")
    # Ending by an exception lets the subject be ended too.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with output.users_code():
            if model is not None:
                yield _model(model, url, settings, given["timeout"])
            else:
                found = named[chosen[0]]
                yield imported(found) if chosen[0] in ("function", "agent") else found
    finally:
        signal.signal(signal.SIGTERM, before)


def _model(name: str, url: str | None, settings: Sequence[str], timeout: float) -> Any:
    values: dict[str, Any] = {}
    if click.get_current_context().get_parameter_source("timeout") != ParameterSource.DEFAULT:
        values["timeout"] = timeout
    for key, equals, text in (setting.partition("=") for setting in settings):
        if not equals or key in ("name", "base_url"):
            raise RBRError("give each --model-option as KEY=VALUE, such as temperature=0")
        values[key] = text
        with suppress(ValueError):
            values[key] = json.loads(text)
    return import_module("rbr_inspect").Model(name, url, **values)


def print_costs(result: Any, slip: str) -> None:
    if result.slips:
        output.say(f"Questions whose replies named no action: {result.slips:,}. {slip}")
    if any(result.tokens.values()):
        output.say("Tokens: {input:,} in, {output:,} out.".format(**result.tokens))
