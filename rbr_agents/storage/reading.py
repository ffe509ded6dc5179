"""Reading a run folder back."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from rbr_agents.errors import RBRError, at, option, shown
from rbr_agents.files import is_file, read_text
from rbr_agents.runs.results import RunResult

FORMAT = 1

T = TypeVar("T")


def load_run(folder: str | os.PathLike[str]) -> RunResult:
    """Read the result of a run that was kept.

    Args:
        folder: What `run` was given as `out`.

    Returns:
        The same result that `run` gave.

    Raises:
        RBRError: If it holds no finished run.
    """
    read_manifest(Path(folder))
    if (result := read_stored(Path(folder) / "summary.json", RunResult.from_dict)) is None:
        if is_file(Path(folder) / "simulation.json"):
            raise RBRError(
                f"{folder}: it holds a simulation, not a run; rbr.simulate with "
                f"{shown(str(Path(folder) / 'scenario.json'))}, this folder as out and resume=True "
                "gives its result"
            )
        raise unfinished(Path(folder))
    return result


def read_manifest(folder: Path) -> dict[str, Any]:
    manifest = read_stored(folder / "run.json", _checked_manifest)
    if manifest is None:
        remedy = f"{option('out', ...)} makes one"
        raise RBRError(f"{folder}: it is no run folder, since it has no run.json; {remedy}")
    return manifest


def read_stored(path: Path, build: Callable[[Any], T]) -> T | None:
    """What `build` makes of one of the folder's JSON files, or None if that is not there."""
    if not is_file(path):
        return None
    with at(path):
        try:
            return build(json.loads(read_text(path)))
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            raise RBRError(f"the file is damaged ({type(error).__name__}: {error})") from None


def unfinished(folder: Path) -> RBRError:
    return RBRError(f"{folder}: it holds no finished run; start it again with {option('resume')}")


def _checked_manifest(manifest: Any) -> dict[str, Any]:
    if manifest["format"] != FORMAT:
        raise RBRError(
            f"it has format {shown(manifest['format'])}, and this version reads {FORMAT}; upgrade "
            "rbr-agents"
        )
    # Making a dict of each table shows at once whether it is one.
    tables = ["cast", "versions"]
    if "plan" in manifest:
        tables.append("plan")
    return dict(manifest) | {key: dict(manifest[key]) for key in tables}
