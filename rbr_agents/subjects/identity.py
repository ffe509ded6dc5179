"""A digest that tells one subject from another, and gives away none of its content.

A Python subject is what `storage/players.py` describes. A command is its words, and the content of
the scripts among them.
"""

import hashlib
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from rbr_agents.errors import RBRError
from rbr_agents.files import read_bytes
from rbr_agents.frameworks.models import LanguageModel
from rbr_agents.frameworks.players import words_of
from rbr_agents.population.types import AgentType
from rbr_agents.storage.players import described, type_settings

DIGITS = 16

SCRIPT_EXTENSIONS = (".py", ".sh", ".js", ".mjs", ".ts", ".r", ".jl", ".rb", ".pl", ".lua", ".jar")


class Identity(NamedTuple):
    """Who gives a transcript's answers.

    Attributes:
        digest: Differs between subjects.
        server: The host and port of a model's server, if the user named one. A model that moves to
            another server is still the same subject.
    """

    digest: str
    server: str = ""


def identity_of(subject: Any, framework: str | None) -> Identity:
    """Tell apart a type, a model, a function, a class or a command."""
    if isinstance(subject, AgentType):
        return Identity(_digest(described(type_settings(subject))))
    if isinstance(subject, LanguageModel):
        settings = getattr(subject, "reply_settings", subject)
        description = [subject.name, described(settings)]
        return Identity(_digest(description), str(getattr(subject, "server", "")))
    if callable(subject) or framework is not None:
        return Identity(_digest([framework, described(subject)]))
    words = words_of(subject)
    return Identity(_digest([words, _script_digests(words)]))


def _digest(description: object) -> str:
    return hashlib.sha256(json.dumps(description).encode()).hexdigest()[:DIGITS]


def _script_digests(words: Sequence[str]) -> list[str]:
    """Any other file among the words may be one that the command writes, such as its log."""
    digests = []
    for place, word in enumerate(words):
        is_program = place == 0 and os.sep in word and not Path(word).is_absolute()
        if is_program or word.lower().endswith(SCRIPT_EXTENSIONS):
            with suppress(RBRError):
                digests.append(hashlib.sha256(read_bytes(Path(word))).hexdigest())
    return digests
