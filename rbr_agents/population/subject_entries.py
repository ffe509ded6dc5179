"""A type's subject in a scenario file: `model`, `command` or `function`.

A file may come from anyone. So it cannot say where a model's requests go, since the user's key
would be sent there, and of the model's settings it may give only those that shape a reply.
"""

import json
import os
import shlex
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from rbr_agents.digests import reference_to
from rbr_agents.errors import RBRError, listed, refuse_unknown, shown
from rbr_agents.files import is_file
from rbr_agents.frameworks.models import LanguageModel
from rbr_agents.frameworks.players import words_of
from rbr_agents.imports import allow_from_file, imported

SUBJECT_KEYS = "model", "command", "function"
MODEL_OPTIONS = (
    "temperature",
    "top_p",
    "max_tokens",
    "seed",
    "reasoning_effort",
    "reasoning_tokens",
    "system_message",
)
_ADDRESS_KEYS = {"base_url", "base-url", "url", "api_base", "server", "host", "endpoint"}


def refuse_address(entry: object) -> None:
    """Explain why a key such as `base_url` is unknown, where a type's entry has one."""
    if not isinstance(entry, Mapping):
        return
    options = entry.get("model_options")
    keys = {*entry, *(options if isinstance(options, Mapping) else ())}
    if keys & _ADDRESS_KEYS or "://" in str(entry.get("model")):
        raise RBRError(
            "a file cannot name a server's address, since your key would be sent there; set the "
            "provider's own variable, such as OPENAI_BASE_URL, or give the address to "
            "rbr_inspect.Model in Python"
        )


def with_subject(entry: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The arguments of `AgentType`, from an entry in which the keys that are absent are None."""
    arguments = dict(entry)
    options = arguments.pop("model_options")
    model, command, function = map(arguments.pop, SUBJECT_KEYS)
    given = [key for key in (*SUBJECT_KEYS, "agent", "strategy") if entry[key] is not None]
    if len(given) > 1 and given[0] in SUBJECT_KEYS:
        raise RBRError(f"a type has one player, and this has {listed(given)}; keep one")
    if options is not None and model is None:
        raise RBRError("model_options goes with model")
    if model is not None:
        arguments["subject"] = _model(model, options or {})
    elif command is not None:
        arguments["subject"] = _command(command, folder)
    elif function is not None:
        arguments["subject"] = imported(function)
    return arguments


def subject_entry(subject: Any) -> dict[str, Any]:
    """The keys by which a file names a subject."""
    if isinstance(subject, LanguageModel):
        settings = getattr(subject, "reply_settings", {})
        options = {key: _value_of(settings[key]) for key in MODEL_OPTIONS if key in settings}
        return {"model": subject.name, "model_options": options or None}
    if isinstance(subject, Sequence):
        return {"command": words_of(subject)}
    return {"function": reference_to(subject)}


def _model(name: str, options: Mapping[str, Any]) -> Any:
    refuse_unknown("model option", options, MODEL_OPTIONS)
    allow_from_file(f"the model {shown(name)}")
    return import_module("rbr_inspect").Model(name, **options)


def _command(words: Sequence[str], folder: Path) -> list[str]:
    """A word that names a file beside the scenario stands for that file."""
    allow_from_file(f"the command {shlex.join(words_of(words))}")
    located = []
    for word in words:
        is_beside = ("." in word or os.sep in word) and is_file(folder / word)
        located.append(os.path.abspath(folder / word) if is_beside else word)  # noqa: PTH100
    return located


def _value_of(setting: object) -> object:
    """A model gives its settings as text."""
    with suppress(ValueError):
        if isinstance(number := json.loads(str(setting)), int | float):
            return number
    return str(setting)
