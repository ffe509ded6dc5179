"""Every play of a part as one Parquet file, which carries the part's tally in its footer."""

import base64
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rbr_agents.forms.form import Column
from rbr_agents.population.matching import Seating
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.episodes import Round
from rbr_agents.runs.tally import Tally
from rbr_agents.storage.checksums import BLANK, CHECKSUM_KEY, checksum_holds, signed

TALLY_KEY = "rbr.tally"
ROWS_A_GROUP = 2**19


class PlayRows:
    """Keeps a row for each play of one part, by episode, round and seat."""

    def __init__(self, scenario: Scenario) -> None:
        self._form = scenario.form
        agents = scenario.game.agents
        self._objectives = np.array([self._form.objectives(seat) for seat in range(len(agents))])
        self._names = {
            "seat": agents,
            "type": tuple(agent_type.name for agent_type in scenario.population),
        }
        if scenario.contacts and scenario.contacts.names:
            self._names["individual"] = scenario.contacts.names
        self._strings: dict[str, tuple[tuple[str, ...], Any]] = {}
        self._sink = pa.BufferOutputStream()
        self._writer: Any = None
        self._waiting: list[Any] = []
        self._rows = 0

    def noting(self, episodes: range, seating: Seating, rounds: Iterable[Round]) -> Iterator[Round]:
        """Pass on the rounds of a batch, and keep them."""
        batch = []
        for round_ in rounds:
            batch.append(round_)
            yield round_
        self._waiting.append(self._table(episodes, seating, batch))
        self._rows += len(self._waiting[-1])
        if self._rows >= ROWS_A_GROUP:
            self._flush()

    def finish(self, tally: Tally, episodes: range) -> bytes:
        """The part's file."""
        self._flush()
        footer = {TALLY_KEY: base64.b64encode(tally.to_bytes()), CHECKSUM_KEY: BLANK}
        self._writer.add_key_value_metadata(footer)
        self._writer.close()
        return signed(bytes(self._sink.getvalue()), episodes.start)

    def _table(self, episodes: range, seating: Seating, rounds: Sequence[Round]) -> Any:
        """The rows of one batch. Columns that hold lists come last."""
        shape = len(rounds), *seating.types.shape

        def as_columns(arrays: dict[str, Any]) -> dict[str, Any]:
            """The arrays are by round, seat and episode, or broadcast to that."""
            return {
                name: self._column(name, np.broadcast_to(values, shape).transpose(2, 0, 1).ravel())
                for name, values in arrays.items()
                if values is not None
            }

        who = {
            "episode": np.arange(episodes.start, episodes.stop),
            "round": np.arange(1, len(rounds) + 1, dtype=np.int32)[:, None, None],
            "seat": np.arange(shape[1])[:, None],
            "individual": seating.individuals,
            "type": seating.types,
        }
        chosen = self._form.columns([round_.played for round_ in rounds])
        single: dict[str, Any] = {}
        lists: dict[str, Any] = {}
        for name, column in chosen.items():
            place = single if column.ends is None else lists
            place[name] = self._labelled(name, column)
        return pa.table(as_columns(who) | single | as_columns(self._results(rounds)) | lists)

    def _results(self, rounds: Sequence[Round]) -> dict[str, Any]:
        """The payoffs, with none where a seat lacks an objective, and the surprises."""
        results = {}
        by_objective = np.array([round_.played.payoffs for round_ in rounds]).swapaxes(0, 1)
        for number, payoffs in enumerate(by_objective):
            name = "payoff" if len(by_objective) == 1 else f"payoff_{number + 1}"
            results[name] = np.where(self._objectives[:, None] > number, payoffs, np.nan)
        if rounds[0].surprised is not None:
            results["surprised"] = np.array([round_.surprised for round_ in rounds])
        return results

    def _column(self, name: str, values: Any) -> Any:
        if name in self._names:
            return self._labelled(name, Column(self._names[name], values))
        return pa.array(values, from_pandas=True)

    def _labelled(self, name: str, column: Column) -> Any:
        # A large tree has many names, and they are the same in every batch.
        if name not in self._strings or self._strings[name][0] is not column.names:
            encoded = [text.encode(errors="backslashreplace") for text in column.names]
            self._strings[name] = column.names, pa.array(encoded, pa.string())
        strings = self._strings[name][1]
        if column.ends is None:
            return pa.DictionaryArray.from_arrays(column.codes.astype(np.int32), strings)
        return pa.ListArray.from_arrays(column.ends.astype(np.int32), strings.take(column.codes))

    def _flush(self) -> None:
        if not self._waiting:
            return
        table = pa.concat_tables(self._waiting)
        # Without Arrow's schema, readers see plain strings, which they can join across files.
        self._writer = self._writer or pq.ParquetWriter(
            self._sink, table.schema, compression="zstd", store_schema=False
        )
        self._writer.write_table(table)
        self._waiting = []
        self._rows = 0


def stored_tally(path: Path) -> Tally | None:
    """None if the file is damaged."""
    try:
        return Tally.from_bytes(
            base64.b64decode(pq.read_metadata(path).metadata[TALLY_KEY.encode()])
        )
    except Exception:  # Each layer has its own errors, and all mean the same here.
        return None


def is_intact(path: Path, episodes: range, *, needs_checksum: bool) -> bool:
    """The rows of a part from before there were checksums are held to its tally."""
    try:
        holds = checksum_holds(path, episodes.start)
        if holds is not None or needs_checksum:
            return bool(holds)
        tally = stored_tally(path)
        return tally is not None and _agree(pq.read_table(path), tally, episodes)
    except Exception:
        return False


def _agree(table: Any, tally: Tally, episodes: range) -> bool:
    """Whether a part's rows are of these episodes, and give the counts of its tally."""
    rows_an_episode = int(tally.counts.sum()) // len(episodes)
    if not np.array_equal(table["episode"], np.repeat(episodes, rows_an_episode)):
        return False
    counts = table.group_by(["type", "seat", "action"]).aggregate([([], "count_all")])["count_all"]
    return np.array_equal(np.sort(counts), np.sort(tally.counts[tally.counts > 0]))
