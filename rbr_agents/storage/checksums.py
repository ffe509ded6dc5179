"""Parquet files that carry a checksum of all their bytes, and of their place in a folder."""

import hashlib
from pathlib import Path

import pyarrow.parquet as pq

# The SHA-256 of the file's place and its whole content, with zeros in the digest's stead.
CHECKSUM_KEY = "rbr.sha256"
_MARK = b"sha256:"
BLANK = _MARK + b"0" * 64


def signed(data: bytes, place: object, found: bytes = BLANK) -> bytes:
    """The file with its checksum in the stead of the one `found` in its footer."""
    before, _, after = data.rpartition(found)
    digest = hashlib.sha256(f"{place}:".encode() + before + BLANK + after)
    return before + _MARK + digest.hexdigest().encode() + after


def checksum_holds(path: Path, place: object) -> bool | None:
    """Whether a file is as it was written for this place, or None if it has no checksum."""
    found = (pq.read_metadata(path).metadata or {}).get(CHECKSUM_KEY.encode())
    if not found:
        return None
    data = path.read_bytes()
    return signed(data, place, found) == data
