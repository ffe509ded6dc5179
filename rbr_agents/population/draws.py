"""The random numbers of a run.

There is one PCG64 stream for each purpose and round, and episode e owns a fixed stretch of each.
Its draws thus depend on the seed and e alone: not on the engine, the worker, or what was played
before.
"""

from enum import IntEnum

import numpy as np

from rbr_agents.array_types import Floats


class Purpose(IntEnum):
    SEATING = 0
    TRAITS = 1
    ACTIONS = 2
    CHANCE = 3
    PLACES = 4
    LASTING_TRAITS = 5
    STEPS = 6


def draws(seed: int, episodes: range, width: int, purpose: Purpose, round_: int = 0) -> Floats:
    """Floats in [0, 1), with `width` rows and a column an episode."""
    stream = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(int(purpose), round_)))
    stream.advance(episodes.start * width)
    return np.ascontiguousarray(np.random.Generator(stream).random((len(episodes), width)).T)
