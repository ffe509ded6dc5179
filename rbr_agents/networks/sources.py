"""A network's file as users name it, with its settings: `club.txt(heading=true)`."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from rbr_agents.errors import RBRError, shown, unknown
from rbr_agents.files import is_file
from rbr_agents.formats.calls import parse_call
from rbr_agents.formats.json_toml import checked
from rbr_agents.formats.names import names_a_file
from rbr_agents.networks.recorded import RECORDED

LAYOUTS = "edges", "lists", "matrix"

_SETTINGS = re.compile(r"\(\s*\w+\s*=.*\)\s*$")


class ReadingSettings(msgspec.Struct, frozen=True):
    """What a file may leave open. None leaves it to the file.

    Attributes:
        heading: Whether the first line is a heading or a line of counts, and so no edge.
        source: The column in which edges begin, by its title or by its number from 1.
        target: The column in which they end.
        weight: The column in which 0 means that a row is no edge, or false if every row is one.
        layout: A line is an edge, a node and all its neighbours, or a row of an adjacency matrix.
        comments: Whether a line that begins with `#` or `%` is a comment.
        directed: Whether an edge leads only from its first node to its second.
        two_sided: Whether the two ends are different people even where their names are equal.
        names: The attribute that names the nodes, or `id`.
        types: The attribute that gives the nodes' types, or false for none.
    """

    heading: bool | None = None
    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | bool | None = None
    layout: str | None = None
    comments: bool | None = None
    directed: bool | None = None
    two_sided: bool | None = None
    names: str | None = None
    types: str | bool | None = None

    def check_only(self, *used: str, kind: str) -> None:
        """Refuse any other setting, since it would have no effect on this `kind` of file."""
        for key, value in msgspec.structs.asdict(self).items():
            if value is not None and key not in used:
                raise RBRError(f"the setting {key} is not for {kind}; leave it out")


class NetworkFile(NamedTuple):
    """A file's name as it was given, and the settings that followed it."""

    name: str
    settings: ReadingSettings = ReadingSettings()

    def remedy(self, **changes: bool | str | int) -> str:
        """What to give as the network for these settings too, quoted as a shell needs it."""
        settings = msgspec.structs.asdict(self.settings) | changes
        written = [
            f"{key}={_written(value)}" for key, value in settings.items() if value is not None
        ]
        return f'"{self.name}({",".join(written)})"'


def network_file(source: str | os.PathLike[str], folder: Path) -> NetworkFile:
    """The file that `source` names, with its settings checked."""
    name, written = _split(source, folder)
    given: Mapping[str, Any] = parse_call(f"settings{written}")[1]
    settings = checked(given, ReadingSettings)
    if settings.layout not in (None, *LAYOUTS):
        raise unknown("layout", settings.layout, LAYOUTS)
    if (settings.source is None) != (settings.target is None):
        raise RBRError("give both source and target, or neither")
    if settings.source is not None and settings.source == settings.target:
        raise RBRError(f"source and target are both {shown(settings.source)}; give two columns")
    return NetworkFile(name, settings)


def is_generated(source: object, folder: Path = Path()) -> bool:
    """Whether it is a name such as `ring(neighbours=4)`, which leaves its size open."""
    if not isinstance(source, str) or source in RECORDED:
        return False
    return not names_a_file(_split(source, folder)[0], folder)


def found_here(source: Any, unless_in: Path | None = None) -> Any:
    """A file of the current folder by its full path, unless that other folder has one so named.

    Anything else is returned as it is.
    """
    if not isinstance(source, str | os.PathLike):
        return source
    name, written = _split(source, Path())
    if not is_file(Path(name)) or (unless_in is not None and is_file(unless_in / name)):
        return source
    path = Path(name).absolute()
    return f"{path}{written}" if written else path


def _split(source: str | os.PathLike[str], folder: Path) -> tuple[str, str]:
    """The name, and the settings with their brackets. A file's own name may have brackets too."""
    text = str(os.fspath(source))
    found = _SETTINGS.search(text)
    if found is None or is_file(folder / text):
        return text, ""
    return text[: found.start()].rstrip(), found[0]


def _written(value: bool | str | int) -> str:
    """As `parse_call` reads it back."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if value in LAYOUTS else repr(value)
