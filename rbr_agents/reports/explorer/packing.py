"""Large data in few bytes. `static/unpack.js` reads them back."""

import base64
import json
import zlib
from collections.abc import Hashable
from typing import Any, Generic, TypeVar

import numpy as np

from rbr_agents.array_types import Indices

# What a script is given: anything that JSON can hold.
Data = dict[str, Any]
Entry = TypeVar("Entry", bound=Hashable)

# A page is thinned until its data take no more than this, so that it can be mailed.
MOST_BYTES = 9_500_000


class Numbering(Generic[Entry]):
    """Gives equal entries one number, so that each is written once."""

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self._numbers: dict[Entry, int] = {}

    def __call__(self, entry: Entry) -> int:
        if entry not in self._numbers:
            self._numbers[entry] = len(self.entries)
            self.entries.append(entry)
        return self._numbers[entry]


def as_json(data: object) -> str:
    """JSON in ASCII without a `<`, so that no name can end the element that holds it."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def packed(data: object) -> Data:
    return packed_json(as_json(data))


def packed_json(text: str) -> Data:
    return _deflated("json", text.encode())


def packed_film(codes: Indices) -> Data:
    """Small numbers by frame and place. Each place's stand together, since they seldom change."""
    width = np.min_scalar_type(int(codes.max(initial=0))).itemsize
    return _deflated(f"uint{8 * width}", codes.astype(f"<u{width}").T.tobytes())


def _deflated(kind: str, content: bytes) -> Data:
    return {"kind": kind, "deflated": base64.b64encode(zlib.compress(content, 5)).decode()}
