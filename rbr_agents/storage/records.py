"""Every play of a part as one Parquet file, which carries the part's tally in its footer."""

import base64
import hashlib
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rbr_agents.estimates.tally import Tally
from rbr_agents.games.trees.tree import Tree
from rbr_agents.population.matching import Seating
from rbr_agents.population.scenario import Scenario
from rbr_agents.simulation.episodes import Round
from rbr_agents.simulation.sequential import Moves

TALLY_KEY = "rbr.tally"
# The SHA-256 of the part's first episode and its whole file, with zeros in the digest's place.
CHECKSUM_KEY = "rbr.sha256"
_MARK = b"sha256:"
_BLANK = _MARK + b"0" * 64
ROWS_A_GROUP = 2**19


class Recorder:
    def __init__(self, scenario: Scenario) -> None:
        game, contacts = scenario.game, scenario.contacts
        labels = list(dict.fromkeys(label for own in game.actions.values() for label in own))
        numbers = {label: number for number, label in enumerate(labels)}
        self._game = game
        self._codes = np.array([numbers[a] for own in game.actions.values() for a in own])
        self._starts = np.cumsum([0, *game.shape[:-1]])[:, None]
        self._objectives = np.array([len(p.objectives) for p in game.preferences.values()])
        self._names = {
            "seat": _strings(game.agents),
            "type": _strings(kind.name for kind in scenario.population),
            "action": _strings(labels),
        }
        if contacts and contacts.names:
            self._names["individual"] = _strings(contacts.names)
        self._sink, self._rows = pa.BufferOutputStream(), 0
        self._writer: Any = None
        self._waiting: list[Any] = []

    def noting(self, episodes: range, seating: Seating, rounds: Iterable[Round]) -> Iterator[Round]:
        """Pass the rounds on, and keep a row for each play, by episode, round and seat."""
        played = []
        for round_ in rounds:
            played.append(round_)
            yield round_
        shape = len(played), *seating.types.shape
        columns: dict[str, Any] = {
            "episode": np.arange(episodes.start, episodes.stop),
            "round": np.arange(1, len(played) + 1, dtype=np.int32)[:, None, None],
            "seat": np.arange(shape[1])[:, None],
            "individual": seating.individuals,
            "type": seating.types,
        }
        if self._game.form == "normal":
            columns["action"] = self._codes[np.array([r.actions for r in played]) + self._starts]
        for number, payoffs in enumerate(np.array([r.payoffs for r in played]).swapaxes(0, 1)):
            name = "payoff" if self._objectives.max() == 1 else f"payoff_{number + 1}"
            columns[name] = np.where(self._objectives[:, None] > number, payoffs, np.nan)
        if played[0].surprised is not None:
            columns["surprised"] = np.array([r.surprised for r in played])
        table = {
            name: self._column(name, np.broadcast_to(values, shape).transpose(2, 0, 1).ravel())
            for name, values in columns.items()
            if values is not None
        }
        if self._game.form != "normal":
            table |= self._move_lists([r.moves for r in played if r.moves], shape)
        self._waiting.append(pa.table(table))
        self._rows += len(self._waiting[-1])
        if self._rows >= ROWS_A_GROUP:
            self._flush()

    def finish(self, tally: Tally, episodes: range) -> bytes:
        self._flush()
        footer = {TALLY_KEY: base64.b64encode(tally.to_bytes()), CHECKSUM_KEY: _BLANK}
        self._writer.add_key_value_metadata(footer)
        self._writer.close()
        return _signed(bytes(self._sink.getvalue()), _BLANK, episodes)

    def _move_lists(self, rounds: Sequence[Moves], shape: tuple[int, ...]) -> dict[str, Any]:
        """For each play, its moves in order, and on a tree the states at which it made them."""
        rows = np.concatenate(
            [(own.episodes * shape[0] + n) * shape[1] + own.seats for n, own in enumerate(rounds)]
        )
        order = rows.argsort(kind="stable")
        made = np.concatenate([own.made for own in rounds])[order]
        if isinstance(self._game, Tree):
            made += np.cumsum([0, *self._game.option_counts])[rows[order] % shape[1]]
            values = {name: texts.take(made) for name, texts in _sequence_names(self._game).items()}
        else:
            values = {"action": _strings(made)}
        ends = rows[order].searchsorted(np.arange(math.prod(shape) + 1)).astype(np.int32)
        return {name: pa.ListArray.from_arrays(ends, own) for name, own in values.items()}

    def _column(self, name: str, values: Any) -> Any:
        if name in self._names:
            return pa.DictionaryArray.from_arrays(values.astype(np.int32), self._names[name])
        return pa.array(values, from_pandas=True)

    def _flush(self) -> None:
        if not self._waiting:
            return
        table = pa.concat_tables(self._waiting)
        # Without Arrow's schema, readers see plain strings, which they can join across files.
        self._writer = self._writer or pq.ParquetWriter(
            self._sink, table.schema, compression="zstd", store_schema=False
        )
        self._writer.write_table(table)
        self._waiting, self._rows = [], 0


def stored_tally(path: Path) -> Tally | None:
    """None if the file is damaged."""
    try:
        return Tally.from_bytes(
            base64.b64decode(pq.read_metadata(path).metadata[TALLY_KEY.encode()])
        )
    except Exception:  # Each layer has its own errors, and all mean the same here.
        return None


def is_intact(path: Path, episodes: range, *, signed: bool) -> bool:
    """Unless `signed`, a part may lack a checksum. Its rows are then held to its tally."""
    try:
        data = path.read_bytes()
        if digest := pq.read_metadata(path).metadata.get(CHECKSUM_KEY.encode()):
            return _signed(data, digest, episodes) == data
        tally = stored_tally(path)
        return not signed and tally is not None and _agree(pq.read_table(path), tally, episodes)
    except Exception:
        return False


def _signed(data: bytes, found: bytes, episodes: range) -> bytes:
    before, _, after = data.rpartition(found)
    digest = hashlib.sha256(f"{episodes.start}:".encode() + before + _BLANK + after)
    return before + _MARK + digest.hexdigest().encode() + after


def _agree(table: Any, tally: Tally, episodes: range) -> bool:
    each = int(tally.counts.sum()) // len(episodes)
    counts = table.group_by(["type", "seat", "action"]).aggregate([([], "count_all")])["count_all"]
    return np.array_equal(table["episode"], np.repeat(episodes, each)) and np.array_equal(
        np.sort(counts), np.sort(tally.counts[tally.counts > 0])
    )


@lru_cache(maxsize=1)
def _sequence_names(tree: Tree) -> dict[str, Any]:
    """For all seats' sequences in a row, the names of their states and moves."""
    parts = {
        "state": [_strings(["", *own.names]).take(own.state + 1) for own in tree.states],
        "action": [_strings(["", *own.labels]).take(own.label + 1) for own in tree.states],
    }
    return {name: pa.concat_arrays(own) for name, own in parts.items()}


def _strings(texts: Iterable[str]) -> Any:
    return pa.array([text.encode(errors="backslashreplace") for text in texts], pa.string())
