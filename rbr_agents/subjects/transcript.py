"""One subject's answers as lines of a journal, each on disk as soon as it is given."""

import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from rbr_agents.errors import RBRError, at, followed_by, listed, names_flags, option, warn
from rbr_agents.files import reason
from rbr_agents.storage.journal import Entry, Journal, locked_journal
from rbr_agents.subjects.identity import Identity
from rbr_agents.subjects.slips import NO_ACTION
from rbr_agents.subjects.subjects import Answer

# Hears of each entry of a resumed transcript, with the number of its line.
TakeEntry = Callable[[int, Entry], None]


class TranscriptOptions(NamedTuple):
    """The arguments `transcript`, `resume` and `same_subject` of `probe` and `score`."""

    path: str | os.PathLike[str] | None
    resume: bool
    same_subject: bool


class DamagedTranscriptError(RBRError):
    """A transcript is not as it was written, so resuming it as it stands would not help."""

    @classmethod
    def at_line(cls, number: int) -> "DamagedTranscriptError":
        """The error for the first line that is out of place."""
        remedy = (
            f"delete line {number} and all later lines, which {option('resume')} then asks again"
        )
        if number == 1:
            remedy = "choose another file"
        return cls(
            f"the transcript is damaged at line {number}, where a line was lost, doubled, moved or "
            f"edited; restore it from a copy, or {remedy}"
        )


def slip_cause_of(entry: Entry) -> str | None:
    """Why an entry's question got no action, or None if it got one."""
    if not entry.get("slip"):
        return None
    return str(entry.get("cause", NO_ACTION))


class Transcript:
    """The answers so far. Several threads may add to it.

    Attributes:
        answers: How many entries it has.
        slips: How many of those are slips.
        last_id: The highest number of a question.
        tokens: A language model's `input` and `output` tokens.
    """

    def __init__(self, journal: Journal | None, identity: Identity) -> None:
        self.answers = 0
        self.slips = 0
        self.last_id = 0
        self.tokens = {"input": 0, "output": 0}
        self._journal = journal
        self._identity = identity
        self._writing = threading.Lock()

    def add(self, entry: Entry, answer: Answer | None = None) -> Entry:
        """Write an entry with what the subject replied, and return it as written."""
        entry = entry | {"by": self._identity.digest}
        if self._identity.server:
            entry["server"] = self._identity.server
        if answer is not None:
            entry["replies"] = answer.replies
            entry["slip"] = answer.action is None
            if answer.action is None:
                entry["cause"] = answer.slip_cause
            if any(answer.tokens):
                entry["tokens"] = answer.tokens
        with self._writing:
            if self._journal is not None:
                self._journal.append(entry)
            self.count(entry)
        return entry

    def count(self, entry: Entry) -> None:
        """Add an entry to the totals."""
        self.answers += 1
        self.slips += entry.get("slip", False)
        self.last_id = max(self.last_id, entry.get("id", 0))
        tokens_read, tokens_written = entry.get("tokens", (0, 0))
        self.tokens["input"] += tokens_read
        self.tokens["output"] += tokens_written

    def close(self) -> int:
        """Wait for a line that is being written, write no more, and tell how many were kept."""
        with self._writing:
            kept = 0 if self._journal is None else self.answers
            self._journal = None
        return kept


@contextmanager
def transcribing(
    options: TranscriptOptions, heading: Entry, identity: Identity, take: TakeEntry
) -> Iterator[Transcript]:
    """The transcript of one subject, which no other process can write meanwhile.

    Without a path it is a temporary file, which stays only if the work stops with answers in it.
    With `os.devnull` for a path, nothing is kept.
    """
    if options.path is None and options.resume:
        raise RBRError(f"resume needs the transcript; give {option('transcript', 'FILE')}")
    if options.same_subject and not options.resume:
        raise RBRError(f"{option('same_subject')} goes with {option('resume')}")
    if options.path is not None and os.fspath(options.path) == os.devnull:
        yield Transcript(None, identity)
        return
    with ExitStack() as removal:
        if options.path is None:
            path = _temporary_file()
            removal.callback(path.unlink, missing_ok=True)
        else:
            path = Path(options.path)
        with locked_journal(path) as journal:
            with at(path):
                transcript = _opened(journal, options, heading, identity, take)
            try:
                yield transcript
            except BaseException as error:
                kept = transcript.close()
                if kept and not isinstance(error, DamagedTranscriptError):
                    removal.pop_all()
                    _add_advice(error, f"Answers kept: {kept:,}; go on with {_resuming(path)}")
                raise


def _resuming(path: Path) -> str:
    separator = " " if names_flags() else ", "
    return option("transcript", str(path)) + separator + option("resume")


def _temporary_file() -> Path:
    try:
        handle, name = tempfile.mkstemp(prefix="rbr-answers-", suffix=".jsonl")
    except OSError as error:
        raise RBRError(
            f"cannot make a temporary file for the answers: {reason(error)}; name another place "
            f"with {option('transcript', 'FILE')}"
        ) from None
    os.close(handle)
    return Path(name)


def _add_advice(error: BaseException, advice: str) -> None:
    if isinstance(error, RBRError):
        error.args = (followed_by(error, advice),)
    else:
        error.add_note(advice)


def _opened(
    journal: Journal,
    options: TranscriptOptions,
    heading: Entry,
    identity: Identity,
    take: TakeEntry,
) -> Transcript:
    """Begin a transcript, or check and count the one that is there."""
    transcript = Transcript(journal, identity)
    if journal.is_empty:
        journal.begin(heading)
        return transcript
    if not options.resume:
        raise RBRError(
            f"the file is there already; go on from it with {option('resume')}, or choose another"
        )
    contents = journal.read()
    _check_heading(contents.heading, heading)
    if contents.damaged_line is not None:
        raise DamagedTranscriptError.at_line(contents.damaged_line)
    entries = list(contents.entries.values())
    if entries and not options.same_subject:
        _check_subject(entries[-1], identity, journal.path)
    # Lines from before there were checks give damage away only by what they say.
    ids = set()
    for number, entry in contents.entries.items():
        try:
            if entry.get("id") in ids:
                raise DamagedTranscriptError.at_line(number)
            if "id" in entry:
                ids.add(entry["id"])
            take(number, entry)
            transcript.count(entry)
        except (LookupError, TypeError, ValueError, AttributeError):
            raise DamagedTranscriptError.at_line(number) from None
    return transcript


def _check_heading(stored: Entry | None, heading: Entry) -> None:
    """Refuse a file that was begun for other questions."""
    command = "score" if "suite" in heading else "probe"
    # A probe's heading of format 1 names no model.
    stored = {"model": None} | (stored or {})
    is_same_command = ("suite" in stored) == ("suite" in heading)
    if not isinstance(stored.get("format"), int) or not is_same_command:
        raise RBRError(f"line 1 is not a line of a {command}'s transcript; choose another file")
    if stored["format"] > heading["format"]:
        raise RBRError("a later version wrote it; upgrade rbr-agents")
    differing = [key for key in heading if key != "format" and stored.get(key) != heading[key]]
    if differing:
        raise RBRError(
            f"it is the transcript of a {command} with another {listed(differing)}; choose another "
            "file"
        )


def _check_subject(last_entry: Entry, identity: Identity, path: Path) -> None:
    """Refuse the answers of another subject, and say where that cannot be told."""
    if "by" not in last_entry:
        warn(
            f"{path} is from a version that kept no digest of its subject, so its answers are "
            "taken to be this subject's"
        )
    elif last_entry["by"] != identity.digest:
        raise RBRError(
            "it holds the answers of another subject, or the subject's code, command or settings "
            f"have changed since; choose another file, or add {option('same_subject')} if the "
            "change cannot alter an answer"
        )
    elif last_entry.get("server", "") != identity.server:
        warn(f"the answers in {path} came from another server, whose model is taken to be the same")
