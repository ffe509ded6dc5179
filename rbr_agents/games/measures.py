"""Measures of an outcome's material payoffs, such as `equality`, and weighted sums of them.

Each measure rises with some payoffs and falls with others, so it takes the payoffs twice: as
`gains`, where more is better, and as `losses`, where more is worse. Known payoffs are given as
both. Where only bounds are known, the lower ends as gains and the upper ends as losses give a lower
bound of the measure, and the reverse gives an upper bound.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError
from rbr_agents.frozen import read_only
from rbr_agents.games.arrays import INT64_MAX
from rbr_agents.games.payoffs import Payoffs

# An array for each seat, with a number for each outcome.
BySeat = Sequence[NDArray[Any]]


def _own(gains: BySeat, losses: BySeat, seat: int) -> Any:
    return gains[seat]


def _others(gains: BySeat, losses: BySeat, seat: int) -> Any:
    """Their sum. The weight divides it, so that whole numbers stay whole."""
    return reduce(np.add, _without(gains, seat))


def _total(gains: BySeat, losses: BySeat, seat: int) -> Any:
    return reduce(np.add, gains)


def _least(gains: BySeat, losses: BySeat, seat: int) -> Any:
    return reduce(np.minimum, gains)


def _lead(gains: BySeat, losses: BySeat, seat: int) -> Any:
    return gains[seat] - reduce(np.maximum, _without(losses, seat))


def _equality(gains: BySeat, losses: BySeat, seat: int) -> Any:
    return np.minimum(reduce(np.minimum, gains) - reduce(np.maximum, losses), 0)


MEASURES: Mapping[str, Callable[[BySeat, BySeat, int], Any]] = {
    "own": _own,
    "others": _others,
    "total": _total,
    "least": _least,
    "lead": _lead,
    "equality": _equality,
}


@dataclass(frozen=True)
class Objective:
    """A weighted sum of measures. No weight is 0."""

    weights: tuple[tuple[str, Fraction], ...]

    def check_seats(self, seats: int) -> None:
        """Refuse a game in which it has no meaning."""
        if seats == 1 and any(name in ("others", "lead") for name, _ in self.weights):
            raise RBRError("others and lead need a second seat, and this game has only one")

    def denominator(self, seats: int) -> int:
        """The least number that makes all its factors whole."""
        return math.lcm(*(factor.denominator for factor in self._factors(seats).values()))

    def sensitivity(self, seats: int) -> Fraction:
        """How far it can move if no payoff moves by more than 1."""
        terms = {"others": seats - 1, "total": seats, "lead": 2, "equality": 2}
        factors = self._factors(seats)
        return Fraction(sum(abs(factors[name]) * terms.get(name, 1) for name in factors))

    def scaled(self, gains: BySeat, losses: BySeat, seat: int, scale: int) -> NDArray[Any]:
        """Its values times `scale`, which is a multiple of its `denominator`."""
        terms = []
        for name, factor in self._factors(len(gains)).items():
            if factor > 0:
                values = MEASURES[name](gains, losses, seat)
            else:
                values = MEASURES[name](losses, gains, seat)
            if values.dtype.kind == "f":
                terms.append(values * float(factor * scale))
            else:
                terms.append(values * int(factor * scale))
        return np.asarray(reduce(np.add, terms))

    def floats(self, gains: BySeat, losses: BySeat, seat: int) -> Floats:
        """Its values for binary floats. They are divided last, so that whole payoffs tie truly."""
        scale = self.denominator(len(gains))
        with np.errstate(over="ignore", invalid="ignore"):
            # Adding 0 turns a negative zero, which would be printed so, into 0.
            return np.asarray(self.scaled(gains, losses, seat, scale) / float(scale) + 0.0)

    def rounded(self, gains: Sequence[Payoffs], losses: Sequence[Payoffs], seat: int) -> Payoffs:
        """Its values as floats. Outcomes whose payoffs all tie still tie within its tolerance."""
        rising = [part.floats for part in gains]
        falling = [part.floats for part in losses]
        values = self.floats(rising, falling, seat)
        if not np.isfinite(values).all():
            raise RBRError("a measure of these payoffs is beyond 1.8e308; scale them down")
        tolerance = max(part.tolerance for part in (*gains, *losses))
        if self == OWN:
            tolerance = gains[seat].tolerance
        return Payoffs(read_only(values), 1, float(self.sensitivity(len(gains))) * tolerance)

    def _factors(self, seats: int) -> dict[str, Fraction]:
        """What each of `MEASURES` is multiplied by."""
        self.check_seats(seats)
        factors = dict(self.weights)
        if "others" in factors:
            factors["others"] /= seats - 1
        return factors


OWN = Objective((("own", Fraction(1)),))


def measured(objectives: Sequence[Objective], paid: Sequence[Payoffs], seat: int) -> list[Payoffs]:
    """Each objective's values for a seat. They are exact, over one denominator, if `paid` is."""
    if not all(map(_is_unrounded, paid)):
        return [objective.rounded(paid, paid, seat) for objective in objectives]
    seats = len(paid)
    scale = math.lcm(*(objective.denominator(seats) for objective in objectives))
    sensitivity = max(objective.sensitivity(seats) for objective in objectives)
    tables, denominator = _numerators(paid, math.ceil(sensitivity * scale), scale)
    return [
        Payoffs(read_only(objective.scaled(tables, tables, seat, scale)), denominator * scale)
        for objective in objectives
    ]


def _without(tables: BySeat, seat: int) -> BySeat:
    return [*tables[:seat], *tables[seat + 1 :]]


def _is_unrounded(payoffs: Payoffs) -> bool:
    """Frameworks pay in floats, which are as good as exact while they are whole and tie nowhere."""
    if payoffs.is_exact:
        return True
    return not payoffs.tolerance and np.array_equal(payoffs.values, np.rint(payoffs.values))


def _numerators(paid: Sequence[Payoffs], growth: int, scale: int) -> tuple[BySeat, int]:
    """The payoffs over a common denominator, as int64 only if that leaves room enough.

    The numerators may come to be multiplied by `growth`, and the denominator by `scale`.
    """
    denominator = math.lcm(*(part.denominator for part in paid))
    factors = [denominator // part.denominator for part in paid]
    largest = 1
    for part, factor in zip(paid, factors, strict=True):
        size = max(int(part.values.max()), -int(part.values.min()), 1)
        largest = max(largest, size * factor)
    fits = max(largest * growth, denominator * scale) <= INT64_MAX
    if fits and all(part.values.dtype != object for part in paid):
        tables = [part.values.astype(np.int64) for part in paid]
    else:
        tables = [_python_numbers(part) for part in paid]
    return [table * factor for table, factor in zip(tables, factors, strict=True)], denominator


def _python_numbers(payoffs: Payoffs) -> NDArray[Any]:
    if payoffs.is_exact:
        return payoffs.values.astype(object)
    return np.asarray(np.frompyfunc(int, 1, 1)(payoffs.values))
