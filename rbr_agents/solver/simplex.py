"""An exact simplex method, for the rare dominance that is too narrow for floats to see."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats


def winning_mixture(gains: NDArray[Any]) -> Floats | None:
    """A mixture of rows that is positive in every column, if there is one.

    >>> winning_mixture(np.array([[2, -1], [-1, 2]])).tolist()
    [0.5, 0.5]
    """
    columns = list(dict.fromkeys(map(tuple, gains.T.tolist())))
    common = math.lcm(*{gain.denominator for column in columns for gain in column})
    whole = np.array([[int(g * common) for g in column] for column in columns], dtype=object).T
    count, width = whole.shape
    # With all entries shifted above 0, the game's value is 1 / max{sum(y): table y <= 1, y >= 0}.
    shift = 1 - min(whole.min(), 0)
    tableau = np.zeros((count + 1, width + 1), dtype=object)
    tableau[:-1, :-1] = whole + shift
    tableau[:-1, -1] = 1
    tableau[-1, :-1] = -1
    # The variable of each column, which is outside the basis, and that of each row, which is in it.
    outside = list(range(width))
    inside = list(range(width, width + count))
    divisor = 1  # Pivoting keeps the tableau in integers over this.
    stalled = False
    while improving := [c for c in range(width) if tableau[-1, c] < 0]:
        # Bland's rule cannot cycle, and the steepest column is quicker while there is progress.
        priority = outside if stalled else tableau[-1]
        column = min(improving, key=priority.__getitem__)
        bounding = [r for r in range(count) if tableau[r, column] > 0]
        row = min(bounding, key=lambda r: (Fraction(tableau[r, -1], tableau[r, column]), inside[r]))
        stalled = tableau[row, -1] == 0
        old = tableau
        pivot = old[row, column]
        tableau = (old * pivot - np.outer(old[:, column], old[row])) // divisor
        tableau[row] = old[row]
        tableau[:, column] = -old[:, column]
        tableau[row, column] = divisor
        divisor = pivot
        outside[column], inside[row] = inside[row], outside[column]
    if divisor <= shift * tableau[-1, -1]:
        return None
    weights = np.zeros(count)
    for column, variable in enumerate(outside):
        if variable >= width:
            weights[variable - width] = tableau[-1, column] / tableau[-1, -1]
    return weights
