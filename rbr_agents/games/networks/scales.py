"""Putting a table and a bonus on one scale, so that they can be added without rounding."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError
from rbr_agents.frozen import read_only
from rbr_agents.games.networks.interactions import Interaction
from rbr_agents.games.networks.neighbours import Neighbours
from rbr_agents.games.payoffs import RELATIVE_TOLERANCE, Payoffs

# Below this size, a sum or a difference of two payoffs fits 64 bits.
ROOM = 2**61


class Scaled(NamedTuple):
    """Agent i is paid `(what the table gives it + bonus[i]) / denominators[i]`.

    The table, the bonus and the tolerances are all int64, all Python's numbers, or all floats.
    """

    table: NDArray[Any]
    bonus: NDArray[Any]
    denominators: NDArray[Any]
    tolerances: NDArray[Any]


def scaled(
    interaction: Interaction, neighbours: Neighbours, bonus: Payoffs, tolerance: float | None
) -> Scaled:
    """A game's numbers. They are exact unless a float has been rounded or given a tolerance."""
    rows = interaction.rows
    divisors = interaction.divisors(len(neighbours))
    has_floats = not (rows.is_exact and bonus.is_exact)
    if are_exact([rows, bonus]) and not (has_floats and tolerance):
        return _exactly(as_exact(rows), as_exact(bonus), divisors, neighbours)
    denominators = divisors.astype(float)
    amounts = bonus.floats * denominators[:, None]
    with np.errstate(over="ignore"):
        least, most = interaction.ranges(rows.floats, neighbours)
        sizes = np.maximum(-least, most).max(axis=1), np.abs(amounts).max(axis=1)
        if not np.isfinite(2 * (sizes[0] + sizes[1])).all():
            raise RBRError("the payoffs add up to more than floats can hold; scale them down")
    tolerances = relative_tolerance(rows) * sizes[0] + relative_tolerance(bonus) * sizes[1]
    if tolerance is not None:
        tolerances = tolerance * denominators
    return Scaled(np.ascontiguousarray(rows.floats), amounts, denominators, tolerances)


def _exactly(
    rows: Payoffs, bonus: Payoffs, divisors: NDArray[Any], neighbours: Neighbours
) -> Scaled:
    most_terms = max(int(neighbours.degrees.max()), 1)
    largest_denominator = rows.denominator * int(divisors.max())
    largest = (_largest(rows) + 1) * most_terms * bonus.denominator
    largest += (_largest(bonus) + bonus.denominator) * largest_denominator
    is_long = largest >= ROOM or object in (rows.values.dtype, bonus.values.dtype)
    kind = object if is_long else np.int64
    denominators = divisors.astype(kind) * rows.denominator
    table = np.array(rows.values, kind, order="C")
    if bonus.denominator > 1:
        table *= bonus.denominator
    amounts = np.zeros(bonus.values.shape, kind)
    if bonus.values.any():
        amounts = bonus.values.astype(kind) * denominators[:, None]
    return Scaled(table, amounts, denominators * bonus.denominator, np.zeros(len(amounts), kind))


def _largest(payoffs: Payoffs) -> int:
    """The largest size of a numerator, where that might decide whether 64 bits are enough."""
    if payoffs.values.dtype == object:
        return ROOM
    return max(int(payoffs.values.max()), -int(payoffs.values.min()))


def are_exact(parts: Sequence[Payoffs]) -> bool:
    """Whether none has been rounded. Whole floats have not."""
    return all(part.is_exact or _is_whole(part) for part in parts)


def _is_whole(part: Payoffs) -> bool:
    return not part.tolerance and np.array_equal(part.values, np.rint(part.values))


def as_exact(part: Payoffs) -> Payoffs:
    """Exact numbers as they are, and whole floats as integers."""
    if part.is_exact:
        return part
    if part.largest < ROOM:
        return Payoffs(read_only(part.values.astype(np.int64)))
    return Payoffs(read_only(np.frompyfunc(int, 1, 1)(part.values)))


def relative_tolerance(part: Payoffs) -> float:
    """The share of their size by which sums of these numbers, as floats, may differ and tie."""
    if part.tolerance and part.largest:
        return part.tolerance / part.largest
    return RELATIVE_TOLERANCE[8]


def joined_floats(parts: Sequence[Payoffs], axis: int = 0) -> Payoffs:
    """Tables laid end to end as floats, with the widest of their relative tolerances."""
    values = np.concatenate([part.floats for part in parts], axis=axis)
    largest = max(part.largest for part in parts)
    return Payoffs(read_only(values), tolerance=max(map(relative_tolerance, parts)) * largest)


def joined(parts: Sequence[Payoffs], axis: int = 0) -> Payoffs:
    """Tables laid end to end, and exactly if they are exact."""
    if not are_exact(parts):
        return joined_floats(parts, axis)
    parts = list(map(as_exact, parts))
    denominator = math.lcm(*(part.denominator for part in parts))
    factors = [denominator // part.denominator for part in parts]
    pairs = list(zip(parts, factors, strict=True))
    is_long = max((_largest(part) + 1) * factor for part, factor in pairs) >= ROOM
    kind = object if is_long else np.int64
    values = [part.values.astype(kind) * factor for part, factor in pairs]
    return Payoffs(read_only(np.concatenate(values, axis=axis)), denominator)


def quotients(numerators: NDArray[Any], denominators: Any) -> Floats:
    """Payoffs on an agent's scale, rounded to floats."""
    if numerators.dtype != object:
        return np.asarray(numerators / denominators, dtype=np.float64)
    exact = np.frompyfunc(Fraction, 2, 1)(numerators, np.asarray(denominators, dtype=object))
    return Payoffs(exact).floats
