"""The replies of a type's subject, kept so that none is bought twice.

A reply is filed under the game, the seat, the prompt, and the move's own random number. No two
moves of a piece of work share that number, so each gets a reply of its own, and the same work finds
them all again, in whatever order it asks. Each reply is a line, on disk before a reminder is sent.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from rbr_agents.digests import digest
from rbr_agents.errors import RBRError, at, option, shown, warn
from rbr_agents.storage.journal import Entry, Journal, locked_journal
from rbr_agents.storage.storing import Storing, afresh
from rbr_agents.subjects.identity import DIGITS, Identity
from rbr_agents.subjects.questions import Question
from rbr_agents.subjects.slips import NO_ACTION
from rbr_agents.subjects.subjects import Answer, joined
from rbr_agents.subjects.transcript import Transcript

KIND = "rbr-agents replies"
FORMAT = 1
LONGEST_NAME = 60


class Archive(NamedTuple):
    """Where the replies of some work are kept.

    Attributes:
        folder: It gets a file for each type.
        game: A digest of the game. Other work on that game may use the same replies.
        work: A digest of all that decides which questions this work asks.
        storing: What the user asked to have done with stored work.
    """

    folder: Path
    game: str
    work: str
    storing: Storing


class KeptReplies:
    """What one type's file held, and the way to add to it. Without an archive nothing is kept."""

    def __init__(
        self, transcript: Transcript, entries: list[Entry], archive: Archive | None
    ) -> None:
        self._transcript = transcript
        self._game = archive.game if archive else ""
        self._work = archive.work[:DIGITS] if archive else ""
        self._entries = {(entry["key"], entry["reminder"]): entry for entry in entries}
        self._found: set[str] = set()
        # How many of this work's questions have a reply already.
        self.answered = sum(
            entry["work"] == self._work and not entry["reminder"] for entry in entries
        )

    def find(self, question: Question, is_reminder: bool) -> Answer | None:
        """The reply that was given in an earlier call, if there is one."""
        entry = self._entries.get((self._key(question), is_reminder))
        if entry is None:
            return None
        self._found.add(entry["key"])
        return _answer_in(entry)

    def skipped(self) -> list[Answer]:
        """This work's earlier answers that nobody looked for, since their episodes were stored."""
        answers: dict[str, Answer] = {}
        for (key, _), entry in self._entries.items():
            if entry["work"] == self._work and key not in self._found:
                answer = _answer_in(entry)
                answers[key] = joined(answers[key], answer) if key in answers else answer
        return list(answers.values())

    def add(self, question: Question, is_reminder: bool, answer: Answer) -> None:
        """Write a reply down."""
        entry = {
            "key": self._key(question),
            "work": self._work,
            "seat": question.seat,
            "reminder": is_reminder,
            "prompt": question.prompt,
            "action": None if answer.action is None else question.actions[answer.action],
            "place": answer.action,
        }
        self._transcript.add(entry, answer)

    def _key(self, question: Question) -> str:
        parts = [self._game, question.id, question.seat, question.prompt, question.actions]
        return digest(parts)[: 2 * DIGITS]


@contextmanager
def keeping_replies(
    archive: Archive | None, name: str, identity: Identity
) -> Iterator[KeptReplies]:
    """The replies of the type of this name, which no other process can add to meanwhile."""
    if archive is None:
        yield KeptReplies(Transcript(None, identity), [], None)
        return
    heading = {"kind": KIND, "format": FORMAT, "type": name}
    try:
        with locked_journal(archive.folder / _file_name(name)) as journal:
            with at(journal.path):
                entries = _entries_in(journal, heading, identity, archive.storing)
            if not entries:
                journal.begin_later(heading)
            transcript = Transcript(journal, identity)
            try:
                yield KeptReplies(transcript, entries, archive)
            finally:
                transcript.close()
    finally:
        with suppress(OSError):  # Only a folder that stayed empty goes.
            archive.folder.rmdir()


def _answer_in(entry: Entry) -> Answer:
    read, written = entry.get("tokens", (0, 0))
    cause = entry.get("cause", NO_ACTION)
    return Answer(entry["place"], tuple(entry["replies"]), (read, written), cause)


def _file_name(name: str) -> str:
    """A type's own name where every file system can hold it and tell it from others."""
    plain = re.sub(r"[^a-z0-9_]+", "-", name.lower())[:LONGEST_NAME]
    if plain == name:
        return f"{name}.jsonl"
    return f"{plain.strip('-') or 'type'}.{digest(name)[:8]}.jsonl"


def _entries_in(
    journal: Journal, heading: Entry, identity: Identity, storing: Storing
) -> list[Entry]:
    """The replies that may be used. With none, the first new reply replaces the file."""
    if journal.is_empty:
        return []
    contents = journal.read()
    stored = contents.heading or {}
    if stored.get("kind") == KIND and stored.get("format") != FORMAT:
        raise RBRError("a later version wrote it; upgrade rbr-agents")
    if stored != heading:
        raise RBRError(f"it is no file of the replies of {shown(heading['type'])}; move it away")
    if contents.damaged_line is not None:
        raise RBRError(
            f"line {contents.damaged_line} is not as it was written; restore the file from a copy, "
            "or delete the lines from there on, whose questions are then asked again"
        )
    entries = list(contents.entries.values())
    if not entries or storing.same_players:
        return entries
    if entries[-1]["by"] == identity.digest:
        if entries[-1].get("server", "") != identity.server:
            warn(
                f"the replies in {journal.path} came from another server, whose model is taken to "
                "be the same"
            )
        return entries
    if storing.overwrite:
        return []
    raise RBRError(
        "it holds the replies of another subject, or the subject's code, command or settings have "
        f"changed since; add {option('resume')} and {option('same_players')} if the change cannot "
        f"alter a reply, or else {afresh()}"
    )
