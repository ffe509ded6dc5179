"""A simulation's files in a run folder: a row an individual every so many steps, and checkpoints.

A checkpoint is written after the rows that lead up to it, so rows are never missing behind one.
It holds plain arrays, and nothing in it is ever run as code.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from rbr_agents.errors import RBRError, at, warn
from rbr_agents.files import write_bytes
from rbr_agents.population.simulation_settings import SimulationSettings

FORMAT = 1

Arrays = Mapping[str, NDArray[Any]]

_ROWS = re.compile(r"repeat-(\d+)-step-(\d+)\.parquet")
_DAMAGE = OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error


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
    pq.write_table(pa.table(table), file, compression="zstd", write_page_checksum=True)
    return bytes(file.getvalue())


def _texts(texts: Sequence[str]) -> Any:
    """Parquet holds only valid Unicode."""
    return pa.array(
        [text.encode(errors="backslashreplace").decode() for text in texts], pa.string()
    )


class Lives:
    """The simulation's part of a folder that is open for writing."""

    def __init__(self, folder: Path, settings: SimulationSettings) -> None:
        self._folder = folder
        self._settings = settings

    def checkpoint(self, repeat: int) -> Arrays | None:
        """The last state of a run, unless it has to be played from the start."""
        path = self._checkpoint(repeat)
        if not path.exists():
            return None
        try:
            with np.load(path, allow_pickle=False) as stored:
                state = dict(stored)
            steps = len(state["measures"])
            version = int(state["format"])
        except _DAMAGE:
            warn(f"{path} is damaged, so its run is played again from the start")
            return None
        if version != FORMAT:
            raise RBRError(f"{path}: it has format {version}; upgrade rbr-agents")
        if steps > self._settings.steps:
            raise RBRError(
                f"{self._folder}: its simulation has already taken {steps:,} steps; give at least "
                "that many, or start anew with --overwrite"
            )
        due = [*range(self._settings.every, steps + 1, self._settings.every)]
        if steps == self._settings.steps:
            due.append(steps)
        if not all(self._is_whole(self._rows(repeat, step)) for step in due):
            warn(f"{self._folder} lacks some rows of a run, so that is played again from the start")
            return None
        return state

    def keep(self, repeat: int, rows: dict[int, bytes], state: Arrays | None) -> None:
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
        for path in (self._folder / "individuals").glob("*.parquet"):
            if found := _ROWS.fullmatch(path.name):
                step = int(found[2])
                if step > settings.steps or (step < settings.steps and step % settings.every):
                    path.unlink()

    def _rows(self, repeat: int, step: int) -> Path:
        return self._folder / "individuals" / f"repeat-{repeat:04}-step-{step:07}.parquet"

    def _checkpoint(self, repeat: int) -> Path:
        return self._folder / "checkpoints" / f"repeat-{repeat:04}.npz"

    def _write(self, path: Path, data: bytes) -> None:
        with at(path):
            # A draft among the rows would trip up programs that read the whole folder.
            write_bytes(path, data, drafts=self._folder)

    @staticmethod
    def _is_whole(path: Path) -> bool:
        try:
            pq.read_metadata(path)
        except (OSError, pa.ArrowException):
            return False
        return True
