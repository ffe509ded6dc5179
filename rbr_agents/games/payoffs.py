"""One number an outcome, and the rule by which two of them are compared."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats, Mask
from rbr_agents.errors import RBRError, shown
from rbr_agents.frozen import read_only

# The default tolerance as a share of the largest payoff, by the float's size in bytes.
RELATIVE_TOLERANCE = {2: 2e-3, 4: 1e-6, 8: 1e-12}


@dataclass(frozen=True, eq=False)
class Payoffs:
    """The numbers `values / denominator`. Those within `tolerance` of each other tie."""

    values: NDArray[Any]
    denominator: int = 1
    tolerance: float = 0.0

    @classmethod
    def of(cls, values: NDArray[Any], denominator: int = 1) -> "Payoffs":
        """Take over a checked array, as `read_table` gives it, with the default tolerance."""
        if values.dtype.kind != "f":
            return cls(read_only(values), denominator)
        relative = RELATIVE_TOLERANCE[min(values.dtype.itemsize, 8)]
        values = values.astype(np.float64, copy=False)
        if np.array_equal(values, np.rint(values)):
            return cls(read_only(values))  # Whole numbers have not been rounded.
        return cls(read_only(values), tolerance=relative * float(np.abs(values).max()))

    @property
    def is_exact(self) -> bool:
        """Whether the numbers are whole or fractions, as against binary floats."""
        return self.values.dtype.kind != "f"

    def with_tolerance(self, tolerance: float | None) -> "Payoffs":
        """These payoffs under the user's tolerance. Exact numbers stay exact."""
        if tolerance is None:
            return self
        is_number = isinstance(tolerance, Real) and not isinstance(tolerance, bool)
        if not (is_number and 0 <= tolerance < math.inf):
            raise RBRError(f"tolerance must be a finite number, 0 or more, not {shown(tolerance)}")
        return self if self.is_exact else replace(self, tolerance=float(tolerance))

    def divided(self, divisor: int) -> "Payoffs":
        """These payoffs over a whole number. Exact numbers stay exact."""
        if divisor == 1:
            return self
        if self.is_exact:
            return replace(self, denominator=self.denominator * divisor)
        return Payoffs.of(self.values / divisor)

    def at(self, cells: Any) -> "Payoffs":
        """The payoffs at some index into the table, compared as before."""
        return replace(self, values=read_only(self.values[cells]))

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The least and the greatest payoff."""
        return float(self.floats.min()), float(self.floats.max())

    @property
    def largest(self) -> float:
        """The largest size of a payoff."""
        return max(self.extremes[1], -self.extremes[0])

    def best(self, means: Floats) -> Mask:
        """Which means of these payoffs tie for the highest, allowing for their rounding."""
        return np.asarray(means >= means.max() - max(self.tolerance, 1e-11 * self.largest))

    @cached_property
    def keys(self) -> NDArray[Any]:
        """Machine numbers in the same order as the payoffs: ranks, where those are too long."""
        if self.values.dtype != object:
            return np.ascontiguousarray(self.values)
        with suppress(OverflowError):
            # Rounding keeps the order, and floats sort far faster, so they do unless two merge.
            flat = self.values.ravel()
            _, first, ranks = np.unique(flat.astype(float), return_index=True, return_inverse=True)
            if (flat[first[ranks]] == flat).all():
                return ranks.reshape(self.values.shape)
        return np.unique(self.values, return_inverse=True)[1].reshape(self.values.shape)

    @cached_property
    def floats(self) -> Floats:
        """The payoffs rounded to float64, for frameworks and statistics."""
        if not self.is_exact:
            return self.values
        try:
            return read_only((self.values / self.denominator).astype(np.float64, copy=False))
        except OverflowError:
            raise RBRError(
                "a payoff is beyond 1.8e308, so this game can be solved but not played or exported"
            ) from None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Payoffs):
            return False
        if (self.is_exact, self.tolerance) != (other.is_exact, other.tolerance):
            return False
        if self.denominator == other.denominator:
            return np.array_equal(self.values, other.values)
        ours = self.values.astype(object) * other.denominator
        theirs = other.values.astype(object) * self.denominator
        return np.array_equal(ours, theirs)

    def __hash__(self) -> int:
        corners = self.values.flat[[0, -1]].tolist()
        return hash((self.values.shape, *(Fraction(n) / self.denominator for n in corners)))
