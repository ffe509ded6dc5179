"""Keeping an estimate on disk as it goes, so that it survives any kind of stop.

The journal's heading says what is played. Each entry has the new totals of the outcomes that have
changed, and the targets of the wave in progress if that is a new one.
"""

import os
import re
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.digests import digest, source_of
from rbr_agents.empirical.evidence import Evidence
from rbr_agents.errors import RBRError, at, listed, option
from rbr_agents.files import extension
from rbr_agents.frameworks.arena import Arena
from rbr_agents.frameworks.arena_sources import FunctionArena
from rbr_agents.frameworks.referee import Referee, check_within
from rbr_agents.frameworks.veto_counts import VetoCount
from rbr_agents.imports import our_name_for
from rbr_agents.population.types import AgentType
from rbr_agents.storage.journal import Journal, locked_journal
from rbr_agents.storage.players import players_record
from rbr_agents.storage.storing import Storing, afresh, already_there, warn_of_our_text

FORMAT = 1
KIND = "rbr-agents estimate"
# The formats that hold intervals.
EXTENSIONS = ".json", ".toml", ".npz"
SECONDS_BETWEEN_ENTRIES = 0.5
# The key for all that the players hold. The key "players" covers only their source.
HELD = "held"


class Checkpoints:
    """Writes the evidence to a journal, or without one nowhere."""

    def __init__(self, journal: Journal | None, evidence: Evidence, targets: Indices) -> None:
        self.targets = targets
        self._journal = journal
        self._saved_counts = evidence.counts.copy()
        self._saved_targets = targets
        self._due = 0.0

    def begin_wave(self, targets: Indices) -> None:
        """Note the targets, which go into the next entry."""
        self.targets = targets

    def save_now_and_then(self, evidence: Evidence) -> None:
        """`save`, unless it was done a moment ago."""
        if time.monotonic() >= self._due:
            self.save(evidence)

    def save(self, evidence: Evidence) -> None:
        """Add an entry, if anything was played since the last."""
        if self._journal is None:
            return
        changed = np.flatnonzero(evidence.counts != self._saved_counts)
        if not len(changed):
            return
        entry = {
            "outcomes": changed.tolist(),
            "counts": evidence.counts[changed].tolist(),
            "means": evidence.means[changed].tolist(),
            "squares": evidence.squares[changed].tolist(),
            "extremes": [evidence.least, evidence.greatest],
        }
        if evidence.vetoes:
            entry["vetoes"] = [[*key, *count] for key, count in evidence.vetoes.items()]
        if self.targets is not self._saved_targets:
            unfinished = np.flatnonzero(self.targets > evidence.counts)
            entry["targets"] = [unfinished.tolist(), self.targets[unfinished].tolist()]
        self._journal.append(entry)
        self._saved_counts = evidence.counts.copy()
        self._saved_targets = self.targets
        self._due = time.monotonic() + SECONDS_BETWEEN_ENTRIES


def game_file(out: str | os.PathLike[str]) -> Path:
    """The file that `out` names. A folder stands for its `game.json`."""
    path = Path(out)
    if path.is_dir() or not path.suffix:
        return path / "game.json"
    with at(path):
        extension(path, EXTENSIONS)
    return path


def journal_file(game: Path) -> Path:
    """The journal that lies beside a game file."""
    return game.with_name(f"{game.name}.journal")


def refuse_to_replace(path: Path) -> None:
    """Refuse a file that is there already."""
    if path.exists():
        raise already_there(path)


@contextmanager
def checkpoints_for(
    game: Path | None,
    referee: Referee,
    seed: int,
    evidence: Evidence,
    storing: Storing,
) -> Iterator[Checkpoints]:
    """Open the journal of a game file. With `resume`, what it holds is put into `evidence`."""
    targets = np.zeros_like(evidence.counts)
    if game is None:
        yield Checkpoints(None, evidence, targets)
        return
    heading = _heading(referee, seed)
    with locked_journal(journal_file(game)) as journal:
        if journal.is_empty or storing.overwrite:
            if not storing.overwrite:
                refuse_to_replace(game)
            journal.begin_later(heading)
        elif storing.resume:
            with at(journal.path):
                has_ours = any(map(our_name_for, chain(*referee.players)))
                _restore(journal, heading, storing, evidence, targets, has_ours)
        else:
            raise RBRError(
                f"{journal.path} holds an estimate; go on with {option('resume')}, {afresh()}"
            )
        yield Checkpoints(journal, evidence, targets)


def _heading(referee: Referee, seed: int) -> dict[str, Any]:
    """All that decides the returns. The budget, the risk and the beliefs may change on the way."""
    arena: Arena = referee.arena
    if isinstance(arena, FunctionArena):
        players = [arena.function]
        codes = []
    else:
        players = list(chain(*referee.players))
        codes = list(map(_code_of, players))
    return {
        "kind": KIND,
        "format": FORMAT,
        "environment": digest(_without_addresses(arena.settings)),
        "strategies": [[agent, list(names)] for agent, names in referee.strategies.items()],
        "players": digest(codes),
        "seed": seed,
        HELD: players_record(players),
    }


def _code_of(player: Any) -> str:
    """A player's text, as far as it can be had. What it loads from elsewhere is not seen."""
    if isinstance(player, str):
        return player
    if isinstance(player, AgentType):  # Its class is ours, and `players_record` has what it holds.
        return player.name
    if not hasattr(player, "__qualname__") and not hasattr(player, "func"):
        player = type(player)
    return _without_addresses(source_of(player))


def _without_addresses(text: str) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)


def _restore(
    journal: Journal,
    heading: Mapping[str, Any],
    storing: Storing,
    evidence: Evidence,
    targets: Indices,
    has_ours: bool,
) -> None:
    contents = journal.read()
    stored = contents.heading or {}
    if stored.get("kind") != KIND:
        raise RBRError(f"it is no journal of an estimate; {afresh()}")
    if stored.get("format") != FORMAT:
        raise RBRError("a later release of rbr-agents wrote it; go on with that one")
    if contents.damaged_line is not None:
        raise RBRError(
            f"line {contents.damaged_line} is not as it was written; delete the lines from there "
            f"on, or {afresh()}"
        )
    if has_ours and HELD not in stored:
        warn_of_our_text()
        stored = {**stored, "players": heading["players"]}
    if changed := [key for key in heading if key != HELD and stored.get(key) != heading[key]]:
        raise RBRError(f"it holds an estimate that differs in its {listed(changed)}; {afresh()}")
    storing.check_players(stored.get(HELD), heading[HELD])
    _replay(list(contents.entries.values()), evidence, targets)
    if storing.same_players:
        journal.begin(heading, contents.entries.values())


def _replay(entries: Sequence[Mapping[str, Any]], evidence: Evidence, targets: Indices) -> None:
    for entry in entries:
        outcomes = entry["outcomes"]
        evidence.counts[outcomes] = entry["counts"]
        evidence.means[outcomes] = entry["means"]
        evidence.squares[outcomes] = entry["squares"]
        evidence.least, evidence.greatest = entry["extremes"]
        for seat, strategy, *count in entry.get("vetoes", ()):
            evidence.vetoes[seat, strategy] = VetoCount(*count)
        if "targets" in entry:
            unfinished, counts = entry["targets"]
            targets[unfinished] = counts
    if entries and evidence.bounds is not None:
        check_within(evidence.least, evidence.bounds)
        check_within(evidence.greatest, evidence.bounds)
