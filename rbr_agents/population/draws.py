"""The random numbers of a run.

Episode e owns a fixed stretch of one PCG64 stream, so its draws depend on the seed and e alone:
not on the engine, the batch, or what was played before. Raw bits are used because NumPy keeps
those the same across its releases.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Draws(NamedTuple):
    """A row an episode. `types` and `actions` hold a number in [0, 1) for each seat."""

    types: NDArray[np.float64]
    actions: NDArray[np.float64]
    chance_seeds: NDArray[np.int64]


def draws(seed: int, episodes: range, seats: int) -> Draws:
    width = 2 * seats + 1
    stream = np.random.PCG64(seed)
    stream.advance(episodes.start * width)
    bits = stream.random_raw((len(episodes), width))
    uniform = (bits[:, :-1] >> 11) * 2.0**-53
    # OpenSpiel takes its seed as a signed 32-bit integer.
    return Draws(uniform[:, :seats], uniform[:, seats:], (bits[:, -1] >> 33).astype(np.int64))
