"""From numbers in [0, 1) to random choices, and care for other people's generators."""

import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from rbr_agents.array_types import Floats, Indices


def bounds_of(weights: Sequence[float] | Floats) -> Floats:
    """Cumulative chances, ending on exactly 1. A draw picks the first that lies above it."""
    totals = np.cumsum(weights, dtype=np.float64)
    return np.asarray(totals / totals[-1])


def drawn_by_row(weights: Floats, draws: Floats) -> Indices:
    """For each row of weights, the place that its draw picks among its `bounds_of`."""
    totals = np.cumsum(weights, axis=1)
    return np.asarray((totals / totals[:, -1:] <= draws[:, None]).sum(axis=1))


def generator_for(draw: float) -> "np.random.Generator":
    """A generator that follows from one draw."""
    return np.random.default_rng(int(draw * 2**53))


def seed_for(draw: float) -> int:
    """A seed that follows from one draw. It is below 2^31, since OpenSpiel's are signed 32-bit."""
    return int(draw * 2**31)


def seed_global_generators(seed: int) -> None:
    """Seed Python's and NumPy's global generators, from which users' strategies often draw."""
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002


@contextmanager
def global_randomness_kept() -> Iterator[None]:
    """Put Python's and NumPy's global generators back as they were.

    Many environments seed or draw from them, and the user's own run shares them.

    Returns:
        A context manager.
    """
    python_state = random.getstate()
    numpy_state = np.random.get_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002
