"""Whether what agents are shown tells anything about other numbers, by Fisher's exact test.

Each side is cut in two in many ways, and every pair of cuts is tested. The test is exact, so rare
values raise no false alarm, and Bonferroni's correction covers the number of pairs.
"""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# The most that the chance of a false alarm may be.
RISK = 1e-5
MOST_FEATURES = 48
MOST_VALUES = 128


def features(shown: Any) -> list[float]:
    """An observation of any kind as numbers. Text counts by its checksum."""
    if isinstance(shown, Mapping):
        return features(list(shown.values()))
    if isinstance(shown, list | tuple):
        return [number for part in shown for number in features(part)]
    if isinstance(shown, str | bytes):
        return [zlib.crc32(ascii(shown).encode())]
    array = np.asarray(shown)
    if array.dtype.kind not in "biuf":
        return features(getattr(shown, "__dict__", str(shown)))
    if array.size > MOST_FEATURES:  # Such as an image: sums of its stretches.
        return [float(part.sum()) for part in np.array_split(array.ravel(), MOST_FEATURES)]
    return list(array.astype(float).ravel().tolist())


def varies(rows: Sequence[list[float]]) -> bool:
    """Whether any two rows differ."""
    return len(np.unique(_table(rows), axis=0)) > 1


def related(first: Sequence[list[float]], second: Sequence[list[float]]) -> bool:
    """Whether two lists of rows, paired by position, are surely not independent."""
    ours = _cuts(_table(first))
    theirs = _cuts(_table(second))
    if not ours.size or not theirs.size:
        return False
    from scipy.stats import hypergeom  # Slow to import.

    count = len(ours)
    both = ours.T @ theirs
    sizes = np.broadcast_arrays(ours.sum(axis=0)[:, None], theirs.sum(axis=0))
    mean = sizes[0] * sizes[1] / count
    spread = np.sqrt(mean * (1 - sizes[0] / count) * (1 - sizes[1] / count))
    far = np.abs(both - mean) > 4 * spread  # The exact tail is slow, and only these can be small.
    seen = both[far]
    law = count, sizes[0][far], sizes[1][far]
    tails = np.minimum(hypergeom.cdf(seen, *law), hypergeom.sf(seen - 1, *law))
    return bool((2 * tails * both.size < RISK).any())


def _table(rows: Sequence[list[float]]) -> NDArray[np.float64]:
    width = max(map(len, rows), default=0)
    padded = [row + [0.0] * (width - len(row)) for row in rows]
    return np.asarray(np.nan_to_num(np.array(padded, dtype=np.float64, ndmin=2)))


def _cuts(table: NDArray[np.float64]) -> NDArray[np.float64]:
    """A column a cut: a number above some level, or a number or whole row with a common value."""
    if not table.size:
        return table[:, :0]
    columns = table[:, np.ptp(table, axis=0) > 0]
    if not columns.size:
        return columns
    wholes = np.unique(columns, axis=0, return_inverse=True)[1].ravel()
    columns = np.unique(columns, axis=1)[:, :MOST_FEATURES]
    cuts = []
    for column in (*columns.T, wholes):
        values, counts = np.unique(column, return_counts=True)
        common = np.argsort(-counts, kind="stable")[: min(MOST_VALUES, (counts > 2).sum())]
        cuts += [column == value for value in values[common]]
        cuts += [column > level for level in np.quantile(column, [0.05, 0.25, 0.5, 0.75, 0.95])]
    return np.unique(np.array(cuts), axis=0).T.astype(np.float64)
