"""A probe's questions and answers as JSON lines, each on disk before the next is asked."""

import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rbr_agents.diagnosis.questions import Question
from rbr_agents.errors import RBRError, at, listed
from rbr_agents.files import is_file
from rbr_agents.formats.journal import append_entry, begin_journal, read_entries

FORMAT = 1


class Transcript:
    """`verdicts` says, for each sequence, whether each answer so far was right."""

    def __init__(self, path: Path, heading: dict[str, Any], *, resume: bool) -> None:
        self.path, self.answers = path, 0
        self.verdicts: dict[tuple[str, ...], list[bool]] = defaultdict(list)
        heading = {"format": FORMAT, **heading}
        with at(path):
            if not (is_file(path) and path.stat().st_size):
                begin_journal(path, heading)
            elif resume:
                self._take_up(heading)
            else:
                raise RBRError(
                    "the file is there already; go on from it with --resume, or choose another"
                )

    def add(self, sequence: Sequence[str], question: Question, action: str, right: bool) -> None:
        entry = {"sequence": sequence, "action": action, "right": right, **question.to_dict()}
        append_entry(self.path, entry)
        self._count(sequence, right)

    def _count(self, sequence: Sequence[str], right: bool) -> None:
        self.verdicts[tuple(sequence)].append(right)
        self.answers += 1

    def _take_up(self, heading: dict[str, Any]) -> None:
        for number, entry in read_entries(self.path):
            try:
                if number > 1:
                    self._count(entry["sequence"], {True: True, False: False}[entry["right"]])
                elif keys := [key for key in heading if entry[key] != heading[key]]:
                    raise RBRError(f"it is the transcript of a probe with another {listed(keys)}")
            except (LookupError, TypeError):
                raise RBRError(f"line {number} is not a line of a probe's transcript") from None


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
