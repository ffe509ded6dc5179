"""A subject's answers as JSON lines, each on disk as soon as it is given."""

import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rbr_agents.errors import RBRError, at, followed_by, listed
from rbr_agents.files import is_file
from rbr_agents.formats.journal import append_entry, begin_journal, read_entries
from rbr_agents.subjects.subjects import Answer


class Transcript:
    """`take` hears of each entry that a resumed file has."""

    def __init__(
        self,
        path: Path,
        heading: dict[str, Any],
        take: Callable[[dict[str, Any]], None],
        resume: bool,
    ) -> None:
        self.path = path
        self.answers = self.slips = self.last_id = 0
        self.tokens = {"input": 0, "output": 0}
        self._writing, self._open = threading.Lock(), True
        with at(path):
            if not (is_file(path) and path.stat().st_size):
                begin_journal(path, heading)
            elif resume:
                self._take_up(heading, take)
            else:
                raise RBRError(
                    "the file is there already; go on from it with --resume, or choose another"
                )

    def add(self, entry: dict[str, Any], answer: Answer | None = None) -> None:
        if answer:
            entry |= {"replies": answer.replies, "slip": answer.action is None}
            entry |= {"tokens": answer.tokens} if any(answer.tokens) else {}
        with self._writing:
            if self._open:
                append_entry(self.path, entry)
                self._count(entry)

    def close(self) -> None:
        """Wait for a line that is being written, and take no more."""
        with self._writing:
            self._open = False

    def _count(self, entry: dict[str, Any]) -> None:
        self.answers += 1
        self.slips += entry.get("slip", False)
        self.last_id = max(self.last_id, entry.get("id", 0))
        for kind, count in zip(self.tokens, entry.get("tokens", ()), strict=False):
            self.tokens[kind] += count

    def _take_up(self, heading: dict[str, Any], take: Callable[[dict[str, Any]], None]) -> None:
        kind = "score" if "suite" in heading else "probe"
        for number, entry in read_entries(self.path):
            try:
                if number > 1:
                    take(entry)
                    self._count(entry)
                    continue
                if entry["format"] > heading["format"]:
                    raise RBRError("a later version wrote it; upgrade rbr-agents")
                given = {"model": None} | entry
                keys = [key for key in heading if key != "format" and given[key] != heading[key]]
                if keys:
                    raise RBRError(f"it is the transcript of a {kind} with another {listed(keys)}")
            except (LookupError, TypeError, ValueError, AttributeError):
                raise RBRError(f"line {number} is not a line of a {kind}'s transcript") from None


@contextmanager
def transcribing(
    path: str | os.PathLike[str] | None,
    heading: dict[str, Any],
    take: Callable[[dict[str, Any]], None],
    resume: bool,
) -> Iterator[Transcript]:
    """Without a path it is a temporary file, which stays only if answers would be lost."""
    if resume and path is None:
        raise RBRError("resume needs the transcript; give --transcript FILE")
    if temporary := path is None:
        handle, path = tempfile.mkstemp(prefix="rbr-answers-", suffix=".jsonl")
        os.close(handle)
    assert path is not None
    transcript, stopped = Transcript(Path(path), heading, take, resume), False
    try:
        yield transcript
    except BaseException as error:
        transcript.close()
        if stopped := transcript.answers > 0:
            kept = f"Answers kept: {transcript.answers:,}; go on with --transcript {path} --resume"
            if isinstance(error, RBRError):
                error.args = (followed_by(error, kept),)
            else:
                error.add_note(kept)
        raise
    finally:
        if temporary and not stopped:
            Path(path).unlink(missing_ok=True)
