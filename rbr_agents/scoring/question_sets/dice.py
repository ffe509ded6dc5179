"""Random numbers that no release of Python or NumPy can change, since they are read off a hash."""

import hashlib
import math
from collections.abc import Sequence
from itertools import count
from typing import TypeVar

import numpy as np

from rbr_agents.array_types import Indices

T = TypeVar("T")


class Dice:
    """A stream of draws that follows from its name.

    A draw is 32 bits modulo the size of its range. Ranges are small, so the bias is negligible.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._throws = count()

    def integers(self, least: int, most: int, *shape: int) -> Indices:
        """An array of whole numbers from `least` to `most`, both included."""
        source = hashlib.shake_128(f"{self._name}/{next(self._throws)}".encode())
        words = np.frombuffer(source.digest(4 * math.prod(shape)), dtype="<u4")
        return least + words.astype(np.int64).reshape(shape) % (most - least + 1)

    def integer(self, least: int, most: int) -> int:
        return int(self.integers(least, most, 1)[0])

    def one_of(self, options: Sequence[T]) -> T:
        return options[self.integer(0, len(options) - 1)]

    def shuffled(self, items: Sequence[T]) -> list[T]:
        keys = self.integers(0, 2**32 - 1, len(items))
        return [items[place] for place in np.argsort(keys, kind="stable").tolist()]
