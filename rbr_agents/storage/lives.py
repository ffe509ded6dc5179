"""A simulation's files in a run folder: a row an individual every so many steps, and checkpoints.

A checkpoint is written after the rows that lead up to it, so rows are never missing behind one.
It holds plain arrays, and nothing in it is ever run as code.
"""

import io
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from rbr_agents.errors import RBRError, at, option, warn
from rbr_agents.files import write_bytes
from rbr_agents.population.simulation_settings import SimulationSettings
from rbr_agents.storage.checksums import BLANK, CHECKSUM_KEY, checksum_holds, signed
from rbr_agents.storage.reading import read_stored

# Format 2 added actions, payoffs and trust to the frames, and the last steps for hindsight.
FORMAT = 2

Arrays = Mapping[str, NDArray[Any]]

_ROWS = re.compile(r"repeat-(\d+)-step-(\d+)\.parquet")


def individuals_file(
    repeat: int, step: int, names: Sequence[str] | None, columns: Mapping[str, Any]
) -> bytes:
    """One step's rows as Parquet. A column of text is a pair of codes and names."""
    size = len(columns["plays"])
    table = {
        "repeat": np.full(size, repeat, dtype=np.int32),
        "step": np.full(size, step, dtype=np.int32),
        "individual": np.arange(size) if names is None else _texts(names),
    }
    for name, column in columns.items():
        if isinstance(column, tuple):
            codes, labels = column
            table[name] = _texts(labels).take(pa.array(codes, mask=codes < 0))
        else:
            table[name] = pa.array(column, from_pandas=True)
    file = pa.BufferOutputStream()
    rows = pa.table(table)
    with pq.ParquetWriter(
        file, rows.schema, compression="zstd", write_page_checksum=True
    ) as writer:
        writer.write_table(rows)
        writer.add_key_value_metadata({CHECKSUM_KEY: BLANK})
    return signed(bytes(file.getvalue()), (repeat, step))


def _texts(texts: Sequence[str]) -> Any:
    """Parquet holds only valid Unicode."""
    return pa.array(
        [text.encode(errors="backslashreplace").decode() for text in texts], pa.string()
    )


class Lives:
    """The simulation's part of a folder that is open for writing.

    Args:
        folder: Its path.
        settings: The simulation's.
        resumes: Whether what is stored there belongs to this simulation.
        make_room: Called before anything is written.
    """

    def __init__(
        self,
        folder: Path,
        settings: SimulationSettings,
        resumes: bool,
        make_room: Callable[[], None],
    ) -> None:
        self._folder = folder
        self._settings = settings
        self._resumes = resumes
        self._make_room = make_room

    def check_length(self) -> None:
        """Refuse to resume with fewer steps than any stored file has reached."""
        reached = [step for _, step in self._stored_rows()]
        with suppress(RBRError):  # A result that is damaged is written again.
            result = self._folder / "simulation.json"
            reached.append(read_stored(result, lambda stored: int(stored["steps"])) or 0)
        for repeat in range(self._settings.repeats):
            state = _loaded(self._checkpoint(repeat), ["measures"])
            if state is not None:
                reached.append(len(state["measures"]))
        if max(reached, default=0) > self._settings.steps:
            raise RBRError(
                f"its simulation has already taken {max(reached):,} steps; give at least that "
                f"many, or start anew with {option('overwrite')}"
            )

    def checkpoint(self, repeat: int) -> Arrays | None:
        """The last state of a run, unless it has to be played from the start."""
        path = self._checkpoint(repeat)
        if not self._resumes or not path.exists():
            return None
        state = _loaded(path)
        if state is None or not {"measures", "format"} <= state.keys():
            warn(f"{path} is damaged, so its run is played again from the start")
            return None
        if state["format"] not in range(1, FORMAT + 1):
            raise RBRError(f"{path}: it has format {state['format']}; upgrade rbr-agents")
        steps = len(state["measures"])
        due = [*range(self._settings.every, steps + 1, self._settings.every)]
        if steps == self._settings.steps and steps not in due:
            due.append(steps)
        for step in due:
            rows = self._rows(repeat, step)
            if not _is_intact(rows, repeat, step):
                fault = f"{rows} is damaged"
                if not rows.exists():
                    fault = f"{self._folder} lacks some rows of a run"
                warn(f"{fault}, so that run is played again from the start")
                return None
        return state

    def keep(self, repeat: int, rows: dict[int, bytes], state: Arrays | None) -> None:
        self._make_room()
        for step, parquet in rows.items():
            self._write(self._rows(repeat, step), parquet)
        if state is not None:
            file = io.BytesIO()
            arrays: Any = {**state, "format": FORMAT}
            np.savez(file, **arrays)
            self._write(self._checkpoint(repeat), file.getvalue())

    def tidy(self) -> None:
        """Remove the rows that were kept only because their step was once the last."""
        settings = self._settings
        for path, step in self._stored_rows():
            if step < settings.steps and step % settings.every:
                path.unlink()

    def _stored_rows(self) -> list[tuple[Path, int]]:
        """Each file of rows, with its step."""
        paths = (self._folder / "individuals").glob("*.parquet")
        matches = {path: _ROWS.fullmatch(path.name) for path in paths}
        return [(path, int(match[2])) for path, match in matches.items() if match]

    def _rows(self, repeat: int, step: int) -> Path:
        return self._folder / "individuals" / f"repeat-{repeat:04}-step-{step:07}.parquet"

    def _checkpoint(self, repeat: int) -> Path:
        return self._folder / "checkpoints" / f"repeat-{repeat:04}.npz"

    def _write(self, path: Path, data: bytes) -> None:
        with at(path):
            # A draft among the rows would trip up programs that read the whole folder.
            write_bytes(path, data, drafts=self._folder)


def _loaded(path: Path, names: Sequence[str] | None = None) -> Arrays | None:
    """Some or all arrays of a checkpoint, or None if it is damaged. Each has a checksum."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            return {name: stored[name] for name in names or stored}
    except MemoryError:
        raise
    except Exception:  # Each layer has its own errors, and all mean the same here.
        return None


def _is_intact(path: Path, repeat: int, step: int) -> bool:
    """A file from before there were checksums has one for each of its pages."""
    try:
        holds = checksum_holds(path, (repeat, step))
        if holds is not None:
            return holds
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            rows = file.read()
        places = [rows[name].unique().to_pylist() for name in ("repeat", "step")]
        return places == [[repeat], [step]]
    except Exception:
        return False
