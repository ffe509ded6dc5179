"""A file of JSON lines that grows a line at a time, each on disk before the work goes on."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rbr_agents.errors import RBRError
from rbr_agents.files import read_bytes, reason, write_bytes


def begin_journal(path: Path, heading: Mapping[str, Any]) -> None:
    write_bytes(path, json.dumps(heading).encode() + b"\n")


def append_entry(path: Path, entry: Mapping[str, Any]) -> None:
    try:
        with path.open("ab") as file:
            file.write(json.dumps(entry).encode() + b"\n")
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise RBRError(f"cannot write {path}: {reason(error)}") from None


def read_entries(path: Path) -> Iterator[tuple[int, Any]]:
    """Each line's number and content, the heading first. A line that is no JSON gives None.

    A crash can cut the last line short. Once all others have been taken, it is removed.
    """
    data = read_bytes(path, most=2**32)
    lines, cut_off = data.splitlines(), False
    for number, line in enumerate(lines, start=1):
        try:
            entry = json.loads(line)
        except (ValueError, RecursionError):
            entry, cut_off = None, 1 < number == len(lines) and not data.endswith(b"\n")
        if not cut_off and (line.strip() or number == 1):
            yield number, entry
    if not data.endswith(b"\n"):
        write_bytes(path, b"\n".join(lines[: len(lines) - cut_off]) + b"\n")
