"""A probe's questions and answers as JSON lines, each on disk before the next is asked."""

import json
import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rbr_agents.diagnosis.questions import Question
from rbr_agents.errors import RBRError, at, listed
from rbr_agents.formats.files import read_bytes, reason, write_bytes

FORMAT = 1


class Transcript:
    """`verdicts` says, for each sequence, whether each answer so far was right."""

    def __init__(self, path: Path, heading: dict[str, Any], *, resume: bool) -> None:
        self.path, self.answers = path, 0
        self.verdicts: dict[tuple[str, ...], list[bool]] = defaultdict(list)
        heading = {"format": FORMAT, **heading}
        with at(path):
            data = read_bytes(path, most=2**32) if path.exists() else b""
            if data and not resume:
                raise RBRError(
                    "the file is there already; go on from it with --resume, or choose another"
                )
            if data:
                self._take_up(data, heading)
            else:
                write_bytes(path, json.dumps(heading).encode() + b"\n")

    def add(self, sequence: Sequence[str], question: Question, action: str, right: bool) -> None:
        entry = {"sequence": sequence, "action": action, "right": right, **question.to_dict()}
        try:
            with self.path.open("ab") as file:
                file.write(json.dumps(entry).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise RBRError(f"cannot write {self.path}: {reason(error)}") from None
        self._count(sequence, right)

    def _count(self, sequence: Sequence[str], right: bool) -> None:
        self.verdicts[tuple(sequence)].append(right)
        self.answers += 1

    def _take_up(self, data: bytes, heading: dict[str, Any]) -> None:
        lines, cut_off = data.splitlines(), False
        for number, line in enumerate(lines, start=1):
            try:
                entry = json.loads(line) if line.strip() or number == 1 else None
                if number == 1 and (keys := [key for key in heading if entry[key] != heading[key]]):  # type: ignore[index]
                    raise RBRError(f"it is the transcript of a probe with another {listed(keys)}")
                if number > 1 and entry is not None:
                    self._count(entry["sequence"], {True: True, False: False}[entry["right"]])
            except (ValueError, LookupError, TypeError, RecursionError):
                # A crash can cut the last line short. Its question is then asked again.
                if not (cut_off := 1 < number == len(lines) and not data.endswith(b"\n")):
                    raise RBRError(f"line {number} is not a line of a probe's transcript") from None
        if not data.endswith(b"\n"):
            write_bytes(self.path, b"\n".join(lines[: len(lines) - cut_off]) + b"\n")


@contextmanager
def transcribing(
    path: str | os.PathLike[str] | None, heading: dict[str, Any], *, resume: bool
) -> Iterator[Transcript]:
    """Without a path it is a temporary file, which stays only if answers would be lost."""
    if resume and path is None:
        raise RBRError("resume needs the transcript; give --transcript FILE")
    if temporary := path is None:
        handle, path = tempfile.mkstemp(prefix="rbr-probe-", suffix=".jsonl")
        os.close(handle)
    assert path is not None
    transcript, stopped = Transcript(Path(path), heading, resume=resume), False
    try:
        yield transcript
    except BaseException as error:
        if stopped := transcript.answers > 0:
            kept = f"Answers kept: {transcript.answers:,}; go on with --transcript {path} --resume"
            if isinstance(error, RBRError):
                error.args = (f"{error}. {kept}",)
            else:
                error.add_note(kept)
        raise
    finally:
        if temporary and not stopped:
            Path(path).unlink(missing_ok=True)
