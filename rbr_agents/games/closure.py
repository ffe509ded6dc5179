"""The transitive closure of `better` and `equal` pairs, refusing cycles through a strict one."""

from collections import defaultdict
from collections.abc import Callable
from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Indices
from rbr_agents.errors import RBRError

# A row a pair of outcomes, each given by its position in the flat table.
Pairs = NDArray[np.intp]

MAX_CLASSES = 40_000


def components(better: Pairs, equal: Pairs, name: Callable[[int], str]) -> tuple[Indices, Indices]:
    """The outcomes named, and a number for each that equally good ones share."""
    from scipy.sparse import csgraph, csr_array  # Slow to import, and only orders need it.

    cells, steps = np.unique(np.concatenate([better, equal, equal[:, ::-1]]), return_inverse=True)
    if not len(cells):
        return cells, cells
    steps = steps.reshape(-1, 2).astype(np.int32)
    distinct = np.unique(steps, axis=0)  # SciPy 1.13.0 hangs on a link that is given twice.
    links = csr_array((np.ones(len(distinct)), tuple(distinct.T)), shape=(len(cells),) * 2)
    classes = csgraph.connected_components(links, connection="strong")[1]
    strict = steps[: len(better)]
    in_a_cycle = strict[classes[strict[:, 0]] == classes[strict[:, 1]]]
    if len(in_a_cycle):
        high, low = in_a_cycle[0].tolist()
        before = csgraph.breadth_first_order(links, low)[1]
        back = [high]
        while back[-1] != low:
            back.append(before[back[-1]])
        raise _cycle(cells[[high, *back[::-1]]].tolist(), better, name)
    return cells, classes


def closure(
    better: Pairs, equal: Pairs, name: Callable[[int], str]
) -> tuple[Indices, Indices, NDArray[np.uint8]]:
    """`components`, and for each class the bits of those that it beats, with one spare class."""
    cells, classes = components(better, equal, name)
    count = int(classes.max(initial=-1)) + 1
    if count > MAX_CLASSES:
        raise RBRError(
            f"the pairs tell {count:,} outcomes apart, and the limit is {MAX_CLASSES:,}; give the "
            "preference as a table"
        )
    below = defaultdict(set)
    for high, low in classes[cells.searchsorted(better)].tolist():
        below[high].add(low)
    beats = np.zeros((count + 1, count // 8 + 1), dtype=np.uint8)
    for high in TopologicalSorter(below).static_order():
        for low in below.get(high, ()):
            beats[high] |= beats[low]
            beats[high, low >> 3] |= 1 << (low & 7)
    return cells, classes, beats


def _cycle(cells: list[int], better: Pairs, name: Callable[[int], str]) -> RBRError:
    strict = set(map(tuple, better.tolist()))
    steps = []
    for high, low in pairwise(cells):
        sign = ">" if (high, low) in strict else "="
        steps.append(f" {sign} {name(low)}")
    if len(steps) > 30:
        steps[20:-5] = [f" ... {len(steps) - 25:,} more ..."]
    return RBRError(
        f"the preference has a cycle: {name(cells[0])}{''.join(steps)}; no outcome can be better "
        "than itself, so drop one of these steps"
    )
