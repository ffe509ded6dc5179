"""Importing the modules that users name, and saying so when the name came from a file."""

import importlib
import importlib.util
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from operator import attrgetter
from pathlib import Path
from types import ModuleType
from typing import Any

from rbr_agents.errors import RBRError, blaming, option, shown
from rbr_agents.labels import printable

log = logging.getLogger("rbr_agents")

# The file that is being read, with the modules that it has named so far.
_READING: ContextVar[tuple[Path, set[str]] | None] = ContextVar("reading", default=None)
_REFUSING = ContextVar("refusing", default=False)

# Stored files name our own players by the modules that they had at first, wherever they are now.
_STORED_MODULES = {
    ("rbr_openspiel", "RBRBot"): "rbr_openspiel.bot",
    ("rbr_openspiel", "RBRPolicy"): "rbr_openspiel.policy",
    ("rbr_openspiel", "RBRRLAgent"): "rbr_openspiel.learner",
    ("rbr_pettingzoo", "RBRPolicy"): "rbr_pettingzoo.policy",
}


@contextmanager
def named_in(path: Path, *, no_code: bool) -> Iterator[None]:
    """Inside, a module's name comes from this file. It is announced, or with `no_code` refused."""
    reading = _READING.set((path, set()))
    refusing = _REFUSING.set(no_code or _REFUSING.get())
    try:
        yield
    finally:
        _READING.reset(reading)
        _REFUSING.reset(refusing)


def import_module(name: str) -> ModuleType:
    """The module that a user named. One that a file names may also lie beside that file.

    Args:
        name: A module's dotted name.

    Returns:
        The module.

    Raises:
        RBRError: If it cannot be imported, or a file names it and the user gave `no_code`.
    """
    if _REFUSING.get():
        raise RBRError(
            f"it names the Python module {shown(name)}, and {option('no_code')} refuses to run "
            "code; if you trust the file, leave that out"
        )
    with blaming(f"cannot import {shown(name)}"):
        if reading := _READING.get():
            path, announced = reading
            _announce(name, path, announced)
            _look_beside(path, name)
        return importlib.import_module(name)


def allow_from_file(subject: str) -> None:
    """Announce a command or a model that a file names, or with `no_code` refuse it."""
    if _REFUSING.get():
        raise RBRError(
            f"it names {subject}, and {option('no_code')} refuses commands and models; if you "
            "trust the file, leave that out"
        )
    if reading := _READING.get():
        message = "%s puts questions to %s; %s refuses that."
        log.warning(message, reading[0], printable(subject), option("no_code"))


def imported(reference: str) -> Callable[..., Any]:
    """The function or class that `module:name` refers to."""
    found: Callable[..., Any] = imported_object(reference)
    if not callable(found):
        raise RBRError(f"{shown(reference)} is not a function or a class")
    return found


def imported_object(reference: str) -> Any:
    """Whatever `module:name` refers to."""
    module, _, name = reference.partition(":")
    if module in _STORED_MODULES.values():
        module = module.partition(".")[0]
    with blaming(f"cannot import {shown(reference)} as module:name"):
        return attrgetter(name)(import_module(module))


def our_name_for(code: Any) -> str | None:
    """The `module:name` under which one of our own classes of players is stored, if it is one."""
    code = code.func if isinstance(code, partial) else code
    kind = code if isinstance(code, type) else type(code)
    module = _STORED_MODULES.get((kind.__module__.partition(".")[0], kind.__qualname__))
    return module and f"{module}:{kind.__qualname__}"


def importable_name(code: object) -> str | None:
    """The `module:name` by which another program can import this very object, if there is one."""
    module = getattr(code, "__module__", None)
    name = getattr(code, "__qualname__", None)
    if module in (None, "__main__") or not isinstance(name, str):
        return None
    try:
        found = attrgetter(name)(sys.modules.get(str(module)))
    except AttributeError:
        return None
    return (our_name_for(code) or f"{module}:{name}") if found is code else None


def refuses_code() -> bool:
    """Whether a file is being read whose user gave `no_code`."""
    return _REFUSING.get()


def _announce(name: str, path: Path, announced: set[str]) -> None:
    if name not in announced:
        announced.add(name)
        message = "%s runs code from the Python module %s; %s refuses that."
        log.warning(message, path, name, option("no_code"))


def _look_beside(path: Path, name: str) -> None:
    """Let a module that lies beside `path` be imported, unless another has its name."""
    top = name.partition(".")[0]
    folder = path.resolve().parent
    beside = top.isidentifier() and ((folder / f"{top}.py").is_file() or (folder / top).is_dir())
    if beside and top not in sys.modules and importlib.util.find_spec(top) is None:
        sys.path.append(str(folder))  # It stays, since workers copy the path when they start.
