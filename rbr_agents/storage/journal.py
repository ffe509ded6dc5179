"""A file of JSON lines that one writer extends, each line on disk before the work goes on.

The first line is a heading that says what the file is for, and each later line is an entry. Every
line carries a check, which is a digest of its content and of all the lines before it. So a line
that was lost, doubled, moved or edited shows at the first place where the file differs. Only lines
that are missing from the end cannot be noticed, since a crash leaves the same.

Files from before there were checks have none in their heading. Their lines are taken as they are,
and the lines that are added to them get checks.
"""

import hashlib
import json
import os
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from rbr_agents.errors import RBRError, at
from rbr_agents.files import is_file, read_bytes, reason, write_bytes
from rbr_agents.storage.locks import locked

Entry = dict[str, Any]

CHECK_KEY = "check"
CHECK_DIGITS = 16
MAX_JOURNAL_BYTES = 2**32


class Contents(NamedTuple):
    """What a journal holds.

    Attributes:
        heading: The first line, or None if that is no JSON object.
        entries: The later lines that are JSON objects, by line number.
        damaged_line: The first line that is not as it was written, if there is one. No entry from
            there on can be trusted.
    """

    heading: Entry | None
    entries: dict[int, Entry]
    damaged_line: int | None


class Journal:
    """Made by `locked_journal`. Call `begin`, `begin_later` or `read` before `append`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._last_check = ""
        # The sizes that we may have left the file at, and how much of it is whole lines.
        self._sizes: Container[int] = [0]
        self._whole_size = 0
        self._lacks_newline = False
        self._waiting_heading: Mapping[str, Any] | None = None

    @property
    def is_empty(self) -> bool:
        """Whether the file is missing or holds nothing."""
        return not is_file(self.path) or self.path.stat().st_size == 0

    def begin(self, heading: Mapping[str, Any], entries: Iterable[Mapping[str, Any]] = ()) -> None:
        """Replace the whole file in one step."""
        lines = []
        check = ""
        for content in (heading, *entries):
            line, check = _checked_line(check, content)
            lines.append(line)
        data = b"".join(lines)
        write_bytes(self.path, data)
        self._last_check = check
        self._whole_size = len(data)
        self._sizes = [len(data)]
        self._lacks_newline = False
        self._waiting_heading = None

    def begin_later(self, heading: Mapping[str, Any]) -> None:
        """`begin` with the first entry, so that work which fails at once replaces nothing."""
        self._waiting_heading = heading

    def read(self) -> Contents:
        """Read and verify every line, without changing the file.

        A last line that a crash cut short is left out, and the next `append` removes it.
        """
        data = read_bytes(self.path, most=MAX_JOURNAL_BYTES)
        self._sizes = [len(data)]
        data = _without_unfinished_line(data)
        self._whole_size = len(data)
        self._lacks_newline = not data.endswith(b"\n")

        entries: dict[int, Entry] = {}
        damaged_lines = []
        needs_checks = False
        self._last_check = ""
        for number, line in enumerate(data.splitlines(), start=1):
            if not line.strip():
                continue
            entry = _parsed(line)
            if entry is None:
                damaged_lines.append(number)
                continue
            stored_check = entry.pop(CHECK_KEY, None)
            if not entries:
                needs_checks = stored_check is not None
            self._last_check = _check(self._last_check, entry)
            if (needs_checks or stored_check is not None) and stored_check != self._last_check:
                damaged_lines.append(number)
            entries[number] = entry
        heading = entries.pop(1, None)
        return Contents(heading, entries, min(damaged_lines, default=None))

    def append(self, entry: Mapping[str, Any]) -> None:
        """Add a line, and wait until it is on disk."""
        if self._waiting_heading is not None:
            with at(self.path):
                self.begin(self._waiting_heading, [entry])
            return
        line, check = _checked_line(self._last_check, entry)
        if self._lacks_newline:
            line = b"\n" + line
        try:
            with self.path.open("r+b") as file:
                if os.fstat(file.fileno()).st_size not in self._sizes:
                    raise RBRError(
                        f"another program changed {self.path} while it was being written"
                    )
                file.seek(self._whole_size)
                file.truncate()
                # A full disk, or Ctrl-C, may leave any part of the line.
                self._sizes = range(self._whole_size, self._whole_size + len(line) + 1)
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise RBRError(f"cannot write {self.path}: {reason(error)}") from None
        self._last_check = check
        self._whole_size += len(line)
        self._sizes = [self._whole_size]
        self._lacks_newline = False


@contextmanager
def locked_journal(path: Path) -> Iterator[Journal]:
    """The journal at `path`, for this writer alone.

    The lock is a hidden file beside it. A file that nobody here may write needs none.
    """
    if is_file(path) and not os.access(path, os.W_OK):
        yield Journal(path)
        return
    try:
        target = path.resolve()
    except (OSError, ValueError) as error:
        raise RBRError(f"{path}: cannot write the file: {reason(error)}") from None
    with locked(target.parent / f".{target.name}.lock", path, "file"):
        yield Journal(path)


def _check(previous_check: str, content: Entry) -> str:
    """A digest of the content and not of its spelling, so an editor's line endings do no harm."""
    text = previous_check + json.dumps(content, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:CHECK_DIGITS]


def _checked_line(previous_check: str, content: Mapping[str, Any]) -> tuple[bytes, str]:
    """The line to write, and its check."""
    as_read_back = json.loads(json.dumps(content))
    check = _check(previous_check, as_read_back)
    line = json.dumps(as_read_back | {CHECK_KEY: check})
    return line.encode() + b"\n", check


def _parsed(line: bytes) -> Entry | None:
    try:
        content = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return content if isinstance(content, dict) else None


def _without_unfinished_line(data: bytes) -> bytes:
    last_line_start = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
    if last_line_start > 0 and _parsed(data[last_line_start:]) is None:
        return data[:last_line_start]
    return data
