"""Items in JSON Lines or Parquet, a batch at a time, so that a file may be larger than memory."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from rbr_agents.files import extension, replacing
from rbr_agents.progress import Progress
from rbr_agents.scoring.question_sets.items import QuestionItem

BATCH = 1000

Rows = list[dict[str, Any]]


def save_items(items: Sequence[QuestionItem], path: Path, progress: Progress | None) -> None:
    """Write the items in the format of the path's extension."""
    writers = {".jsonl": _write_lines, ".parquet": _write_parquet}
    write = writers[extension(path, writers)]
    with replacing(path) as file:
        write(_batches(items, progress), file)


def _batches(items: Sequence[QuestionItem], progress: Progress | None) -> Iterator[Rows]:
    for start in range(0, len(items), BATCH):
        rows = [item.to_dict() for item in items[start : start + BATCH]]
        yield rows
        if progress is not None:
            progress(start + len(rows), len(items))


def _write_lines(batches: Iterable[Rows], file: BinaryIO) -> None:
    for rows in batches:
        file.writelines(f"{json.dumps(row)}\n".encode() for row in rows)


def _write_parquet(batches: Iterable[Rows], file: BinaryIO) -> None:
    import pyarrow as pa  # Slow to import.
    import pyarrow.parquet as pq

    schema = pa.schema(
        {
            "id": pa.int64(),
            "prompt": pa.string(),
            "answer": pa.string(),
            "actions": pa.list_(pa.string()),
            "scores": pa.list_(pa.float64()),
            "depth": pa.int64(),
            "players": pa.int64(),
            "seat": pa.string(),
        }
    )
    with pq.ParquetWriter(file, schema, compression="zstd") as writer:
        for rows in batches:
            writer.write_table(pa.Table.from_pylist(rows, schema))
