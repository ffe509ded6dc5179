"""Payoffs that are known only to lie in intervals, and the partial order that this leaves.

Outcome x is above y if `low[x] > high[y]`. If every interval holds its true payoff, then x is truly
better than y. So whatever is dominated here is truly dominated.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Self

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError, at, shown
from rbr_agents.frozen import read_only
from rbr_agents.games.arrays import read_payoffs
from rbr_agents.games.dominance import Mask, Prefers, Rows, Scene, rows_against
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import TablePreference


class Interval(TablePreference):
    """An outcome is better if its whole interval lies above the other's. Overlaps are incomparable.

    The numbers are held as binary floats, and compared with no tolerance.

    Args:
        low: The lower ends, with one axis an agent. Minus infinity is allowed.
        high: The upper ends. Infinity is allowed.
        mean: The best guesses, which choice rules and runs use, with NaN where there is none. The
            default is the midpoints.

    Raises:
        RBRError: If the tables differ in shape, or an interval is empty or misses its mean.

    Examples:
        >>> from rbr_agents import Game, solve
        >>> known = Interval(low=[5, 3, 0], high=[7, 6, 4])
        >>> solve(Game(["a"], [["x", "y", "z"]], [known])).rationalisable
        {'a': ('x', 'y')}
    """

    def __init__(self, low: object, high: object, mean: object = None) -> None:
        with at("low"):
            lows = float_table(low)
        with at("high"):
            highs = float_table(high)
        _check_same_shape(lows, highs, "high")
        _check_ends(lows, highs)
        if mean is None:
            means = _midpoints(lows, highs)
        else:
            with at("mean"):
                means = float_table(mean)
            _check_same_shape(lows, means, "mean")
            _check_means(lows, highs, means)
        self._hold([Payoffs(read_only(table)) for table in (lows, highs, means)])

    @property
    def low(self) -> Floats:
        """The lower end of each outcome's interval."""
        return self._objectives[0].values

    @property
    def high(self) -> Floats:
        """The upper end of each outcome's interval."""
        return self._objectives[1].values

    @property
    def mean(self) -> Floats:
        """The best guess at each outcome's payoff, or NaN."""
        return self._objectives[2].values

    @property
    def objectives(self) -> tuple[Payoffs, ...]:
        """The means, unless one is unknown."""
        if "_means" not in vars(self):
            is_complete = not np.isnan(self.mean).any()
            vars(self)["_means"] = (Payoffs.of(self.mean),) if is_complete else ()
        means: tuple[Payoffs, ...] = vars(self)["_means"]
        return means

    def with_tolerance(self, tolerance: float | None) -> Self:
        return self

    def prefers(self, first: Rows, second: Rows) -> Mask:
        return np.asarray(first[0] > second[1])

    def rows(self, seat: int, scene: Scene) -> tuple[Prefers, Rows]:
        return self.prefers, [rows_against(ends, seat, scene) for ends in (self.low, self.high)]

    @property
    def weakly_transitive(self) -> bool:
        return True

    def weak_order(self, seat: int) -> tuple[Prefers, Prefers]:
        """Two outcomes are equally good only if both intervals are the same single number."""

        def at_least(first: Rows, second: Rows) -> Mask:
            same_number = (first[0] == second[1]) & (first[1] == second[0])
            return np.asarray(same_number | self.prefers(first, second))

        def overall(first: Rows, second: Rows) -> Mask:
            return np.asarray(self.prefers(first, second).any(axis=-1))

        return at_least, overall

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Interval):
            return False
        pairs = zip(self._objectives, other._objectives, strict=True)
        return all(np.array_equal(a.values, b.values, equal_nan=True) for a, b in pairs)

    def __hash__(self) -> int:
        return hash((self.shape, float(self.low.flat[0]), float(self.high.flat[-1])))


def float_table(table: object) -> Floats:
    """A new table of floats. Unlike payoffs, it may hold infinities and NaN, also as text."""
    if isinstance(table, np.ndarray) and table.dtype.kind == "f" and table.size and table.ndim:
        return np.array(np.ma.filled(table, np.nan), dtype=np.float64)
    if hasattr(table, "__array__"):
        table = np.asarray(table).tolist()
    special: list[float] = []
    payoffs = read_payoffs(_with_zeros_for_special(table, special))
    if payoffs.is_exact:
        # Dividing as Python integers rounds once, so a saved float comes back bit for bit.
        payoffs = Payoffs(payoffs.values.astype(object), payoffs.denominator)
    return np.asarray(payoffs.floats + np.reshape(special, payoffs.values.shape))


def _with_zeros_for_special(table: object, special: list[float], depth: int = 0) -> object:
    """Each cell adds to `special` its value if that is not finite, and otherwise 0."""
    if isinstance(table, np.ndarray):
        table = table.tolist()
    if isinstance(table, list | tuple | range) and depth < 64:
        return [_with_zeros_for_special(part, special, depth + 1) for part in table]
    word = "" if isinstance(table, int | Fraction) else str(table).strip().lower()
    if word.lstrip("+-") in ("inf", "infinity", "nan") and word.count("-") + word.count("+") < 2:
        special.append(float(word))
        return 0
    special.append(0.0)
    return table


def _midpoints(lows: Floats, highs: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        middle = np.clip(lows / 2 + highs / 2, lows, highs)
    return np.where(np.isfinite(middle), middle, math.nan)


def _check_same_shape(lows: Floats, other: Floats, name: str) -> None:
    if lows.shape != other.shape:
        raise RBRError(
            f"low covers {_size(lows.shape)} outcomes, but {name} covers {_size(other.shape)}"
        )


def _check_ends(lows: Floats, highs: Floats) -> None:
    usable = (lows <= highs) & (lows < math.inf) & (highs > -math.inf)
    if not usable.all():
        cell = _first_false(usable)
        raise RBRError(
            f"the interval at {list(cell)}, from {shown(lows[cell])} to {shown(highs[cell])}, "
            "holds no number; give the lower end first, and -inf and inf for an unknown payoff"
        )


def _check_means(lows: Floats, highs: Floats, means: Floats) -> None:
    usable = np.isnan(means) | (np.isfinite(means) & (lows <= means) & (means <= highs))
    if not usable.all():
        cell = _first_false(usable)
        raise RBRError(
            f"the mean at {list(cell)} is {shown(means[cell])}, which is not a number from "
            f"{shown(lows[cell])} to {shown(highs[cell])}"
        )


def _first_false(mask: Mask) -> tuple[int, ...]:
    return tuple(np.argwhere(~mask)[0].tolist())


def _size(shape: Sequence[int]) -> str:
    return " x ".join(map(str, shape))
