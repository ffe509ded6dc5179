"""The flags that name a subject, which `probe` and `score` share."""

import json
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from rbr_agents.cli import options, output
from rbr_agents.errors import RBRError
from rbr_agents.imports import imported
from rbr_agents.subjects.questions import series

# The flags whose value is a module and a name in it.
_IMPORTING_FLAGS = ("function", "agent")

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
    options.concurrency,
    click.option(
        "--timeout",
        metavar="S",
        default=30.0,
        help="Seconds to wait for one answer or move. A model gets 600.",
    ),
    click.option(
        "--transcript", metavar="FILE", type=Path, help="Keep every question and answer here."
    ),
    click.option("--resume", is_flag=True, help="Use the answers that the transcript already has."),
    click.option(
        "--same-subject",
        is_flag=True,
        help="Resume although the subject's code, command or settings have changed.",
    ),
)


def flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the shared flags to a command."""
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command


@contextmanager
def subject(arguments: dict[str, Any], **own_flags: Any) -> Iterator[Any]:
    """The one subject that was named.

    Args:
        arguments: The values of the shared flags. Those that name a subject are taken out.
        **own_flags: The values of the command's further flags that name a subject.
    """
    candidates = {"model": arguments.pop("model"), "command": arguments.pop("line"), **own_flags}
    base_url = arguments.pop("base_url")
    settings = arguments.pop("settings")
    given = {flag: value for flag, value in candidates.items() if value is not None}
    if len(given) != 1:
        choices = series([f"--{flag}" for flag in candidates], "or")
        raise RBRError(f"name the subject with exactly one of {choices}")
    flag, value = given.popitem()
    if flag != "model" and (base_url or settings):
        raise RBRError("--base-url and --model-option go with --model")
    # Ending by an exception lets the subject be ended too.
    earlier_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with output.users_code():
            if flag == "model":
                yield _model(value, base_url, settings, arguments["timeout"])
            elif flag in _IMPORTING_FLAGS:
                yield imported(value)
            else:
                yield value
    finally:
        signal.signal(signal.SIGTERM, earlier_handler)


def _model(name: str, base_url: str | None, settings: Sequence[str], timeout: float) -> Any:
    """An `rbr_inspect.Model`. A setting's value is read as JSON where it can be, else as text."""
    values: dict[str, Any] = {}
    if click.get_current_context().get_parameter_source("timeout") != ParameterSource.DEFAULT:
        values["timeout"] = timeout
    for setting in settings:
        key, equals_sign, text = setting.partition("=")
        if not equals_sign or key in ("name", "base_url"):
            raise RBRError("give each --model-option as KEY=VALUE, such as temperature=0")
        values[key] = text
        with suppress(ValueError):
            values[key] = json.loads(text)
    return import_module("rbr_inspect").Model(name, base_url, **values)


def print_costs(result: Any, effect_of_a_slip: str) -> None:
    """Say how many slips there were, and how many tokens a model used."""
    if result.slips:
        output.say(f"Questions whose replies named no action: {result.slips:,}. {effect_of_a_slip}")
    if any(result.tokens.values()):
        output.say("Tokens: {input:,} in, {output:,} out.".format(**result.tokens))
