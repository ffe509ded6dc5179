"""A game as NumPy's `.npz`. Pickles are never read or written.

Ours holds the game file's content as the text `game`, with each table as an array `table_SEAT`. Any
other holds one utility table an agent, or a single array that stacks them.
"""

import io
import json
import math
import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from rbr_agents.errors import RBRError, blaming, shown
from rbr_agents.files import read_bytes, write_bytes
from rbr_agents.formats.game_file import game_document, game_from_document
from rbr_agents.formats.network_file import ARRAY_KEYS
from rbr_agents.formats.preference_entries import TABLE_KEYS
from rbr_agents.games.game import Game
from rbr_agents.games.limits import MAX_PAYOFFS

_KEYS = *TABLE_KEYS, *ARRAY_KEYS


def read(path: Path) -> Game:
    """The game in one of our files, or in plain arrays of utilities."""
    data = io.BytesIO(read_bytes(path, most=16 * MAX_PAYOFFS))
    with blaming("not a readable .npz of plain arrays"), zipfile.ZipFile(data) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > 16 * MAX_PAYOFFS:
            raise RBRError(f"the arrays are too large; the limit is {MAX_PAYOFFS:,} payoffs")
        arrays = {
            entry.filename.removesuffix(".npy"): _array(archive, entry)
            for entry in archive.infolist()
        }
    if "game" in arrays and arrays["game"].dtype.kind == "U":
        with blaming("the array game does not describe a game"):
            document = json.loads(arrays["game"].item())
            for entry in _entries(document):
                entry.update({key: arrays[entry[key]] for key in _KEYS if key in entry})
        return game_from_document(document, path)
    tables = list(arrays.values())
    if len(tables) == 1 and tables[0].ndim > 1:
        return Game.from_utilities(tables[0])
    if all(re.fullmatch(r"arr_\d+", name) for name in arrays):
        return Game.from_utilities(tables)  # NumPy's own names say nothing of the agents.
    return Game.from_utilities(tables, agents=list(arrays))


def write(game: Game, path: Path) -> None:
    document = game_document(game, arrays=True)
    arrays: dict[str, Any] = {}
    for seat, entry in enumerate(_entries(document)):
        for key in filter(entry.__contains__, _KEYS):
            table = entry[key]
            entry[key] = f"{key}_{seat}" if key in ("mean", *ARRAY_KEYS) else f"table_{seat}"
            arrays[entry[key]] = table.astype(str) if table.dtype == object else table
    data = io.BytesIO()
    np.savez_compressed(data, game=json.dumps(document), **arrays)
    write_bytes(path, data.getvalue())


def _entries(document: dict[str, Any]) -> list[Any]:
    """Each seat's preference, and then its material payoffs, if those differ."""
    if "network" in document:
        return [
            document[key] for key in ("network", "table", "summary", "bonus") if key in document
        ]
    return [*document["preferences"].values(), *document.get("material", {}).values()]


def _array(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Any:
    """NumPy sets aside what a header claims before it reads, so the claim is checked first."""
    npy = np.lib.format
    with archive.open(entry) as file:
        if npy.read_magic(file) == (1, 0):
            shape, _, kind = npy.read_array_header_1_0(file)
        else:
            shape, _, kind = npy.read_array_header_2_0(file)
        if not kind.hasobject and math.prod(shape) * max(kind.itemsize, 1) > entry.file_size:
            raise RBRError(f"the array {shown(entry.filename)} claims more numbers than it holds")
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)
