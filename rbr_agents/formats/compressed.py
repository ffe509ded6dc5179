"""Files that may be compressed, as collections of networks and of matches offer them."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rbr_agents.errors import RBRError
from rbr_agents.files import MAX_FILE_BYTES, read_bytes

# By the bytes that such a file begins with.
_OPENERS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_SUFFIXES = ".gz", ".bz2", ".xz"


def inner_suffix(path: Path) -> str:
    """The extension in lower case, such as `.csv` for `edges.csv.gz`."""
    if path.suffix.lower() in _SUFFIXES:
        path = Path(path.stem)
    return path.suffix.lower()


def read_uncompressed(path: Path) -> bytes:
    """A file's contents, which gzip, bzip2 or xz may have compressed."""
    data = read_bytes(path)
    for start, opener in _OPENERS.items():
        if data.startswith(start):
            data = _expanded(opener(io.BytesIO(data)))
            break
    is_tar = data[257:262] == b"ustar" and b"\0" in data[:257]
    if is_tar or data.startswith((b"PK\x03\x04", b"\x28\xb5\x2f\xfd")):
        raise RBRError("this is an archive; unpack it, and give the file in it that holds the data")
    return data


def _expanded(file: Any) -> bytes:
    try:
        with file:
            data: bytes = file.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise RBRError(f"the compressed file is damaged or cut off ({error})") from None
    if len(data) > MAX_FILE_BYTES:
        raise RBRError(
            f"the file is too large once unpacked; the limit is {MAX_FILE_BYTES // 2**20:,} MiB"
        )
    return data
