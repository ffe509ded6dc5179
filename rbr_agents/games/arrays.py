"""Checking a user's array or nested lists, and copying it into one of three kinds of array.

The kinds are binary floats, int64 over a common denominator, and Python objects for exact numbers
that int64 cannot hold.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from rbr_agents.errors import RBRError, shown
from rbr_agents.frozen import read_only
from rbr_agents.games.exact import exact_number, not_finite
from rbr_agents.games.limits import MAX_TABLE_AGENTS
from rbr_agents.games.payoffs import RELATIVE_TOLERANCE, Payoffs

INT64_MAX = 2**63 - 1
# So many floats fit the processor's cache.
PIECE = 2**16


def read_payoffs(table: object) -> Payoffs:
    """A checked copy of a table with one number an outcome."""
    if _is_large(table) and (payoffs := _copied_in_one_pass(table)) is not None:
        return payoffs
    return Payoffs.of(*read_table(table))


def read_objectives(table: object) -> list[Payoffs]:
    """The same for each entry of the last axis."""
    if _is_large(table) and table.ndim > 1:
        parts = [_copied_in_one_pass(part) for part in np.moveaxis(table, -1, 0)]
        if all(part is not None for part in parts):
            return [part for part in parts if part is not None]
    values, denominator = read_table(table)
    return [Payoffs.of(np.array(part), denominator) for part in np.moveaxis(values, -1, 0)]


def _is_large(table: object) -> TypeGuard[NDArray[Any]]:
    return type(table) is np.ndarray and table.dtype == np.float64 and table.size > 4 * PIECE


def _copied_in_one_pass(table: NDArray[Any]) -> Payoffs | None:
    """Each piece is looked at while it is in the cache. None if a number is not finite."""
    from concurrent.futures import ThreadPoolExecutor  # Slow to import.

    values = np.empty(table.shape)
    rows = max(1, PIECE * len(table) // table.size)

    def copy_pieces(starts: range) -> tuple[Any, bool]:
        """Also gives the largest size of a number among them, and whether all are whole."""
        largest = np.float64(0)
        whole = True
        for start in starts:
            piece = values[start : start + rows]
            np.copyto(piece, table[start : start + rows])
            largest = np.maximum(largest, np.maximum(piece.max(), -piece.min()))
            whole = whole and np.array_equal(piece, np.rint(piece))
        return largest, whole

    starts = range(0, len(table), rows)
    middle = len(starts) // 2
    with ThreadPoolExecutor(1) as thread:
        second_half = thread.submit(copy_pieces, starts[middle:])
        first_half = copy_pieces(starts[:middle])
        sizes, wholes = zip(first_half, second_half.result(), strict=True)
    if not np.isfinite(sizes).all():
        return None
    tolerance = 0.0 if all(wholes) else RELATIVE_TOLERANCE[8] * float(max(sizes))
    return Payoffs(read_only(values), 1, tolerance)


def read_table(table: object) -> tuple[NDArray[Any], int]:
    """A new array and a denominator, whose quotient is `table`."""
    if hasattr(table, "mask") and np.ma.is_masked(table):  # numpy.ma is slow to import.
        raise RBRError("the table has masked entries; give every outcome a payoff")
    if hasattr(table, "__array__"):
        array = np.asarray(table)
        if array.size and array.ndim:
            if array.dtype.kind == "f":
                return _finite(array.copy()), 1
            if array.dtype.kind in "biu" and int(array.max()) <= INT64_MAX:
                return array.astype(np.int64, order="C"), 1
        table = array.tolist()
    cells, shape = _flattened(table)
    if set(map(type, cells)) == {int} and max(map(abs, cells)) <= INT64_MAX:
        return np.array(cells, dtype=np.int64).reshape(shape), 1
    floats = [cell for cell in cells if isinstance(cell, float | np.floating)]
    numbers = [_number(cell, index, shape) for index, cell in enumerate(cells)]
    if len(floats) == len(cells) or any(cell != int(cell) for cell in floats):
        return _as_floats(numbers, floats).reshape(shape), 1
    # Whole floats beside exact numbers are taken as exact too.
    values, denominator = _as_exact([int(n) if isinstance(n, float) else n for n in numbers])
    return values.reshape(shape), denominator


def _position(index: int, shape: Sequence[int]) -> str:
    return "".join(f"[{step}]" for step in np.unravel_index(index, shape))


def _is_row(item: object) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim > 0
    return isinstance(item, list | tuple | range)


def _flattened(table: Any) -> tuple[list[Any], list[int]]:
    """The cells of nested lists in a row, and the lists' shape, which must be even."""
    if not _is_row(table):
        raise RBRError(f"expected a table of payoffs, got {shown(table)}")
    level = [table]
    shape: list[int] = []
    while _is_row(level[0]):
        size = len(level[0])
        if size == 0:
            raise RBRError("the table has an empty row; every agent needs an action")
        if len(shape) > MAX_TABLE_AGENTS:
            raise RBRError(f"the table is nested too deep; the limit is {MAX_TABLE_AGENTS} agents")
        for index, row in enumerate(level):
            if not _is_row(row) or len(row) != size:
                raise RBRError(
                    f"the table is uneven: {_position(index, shape)} is {shown(row)}, but "
                    f"{_position(0, shape)} has length {size}"
                )
        shape.append(size)
        level = [cell for row in level for cell in row]
    return level, shape


def _number(cell: object, index: int, shape: Sequence[int]) -> int | Fraction | float:
    if type(cell) is int:
        return cell
    try:
        if not isinstance(cell, float | np.floating):
            return exact_number(cell)
        if not math.isfinite(cell):
            raise not_finite(cell)
    except RBRError as error:
        raise RBRError(f"payoff {_position(index, shape)}: {error}") from None
    return float(cell)


def _finite(array: NDArray[Any]) -> NDArray[Any]:
    usable = np.abs(array) <= np.finfo(np.float64).max
    if not usable.all():
        index = int(np.argmin(usable))
        raise RBRError(f"payoff {_position(index, array.shape)}: {not_finite(array.flat[index])}")
    return array


def _as_floats(numbers: Sequence[int | Fraction | float], floats: Sequence[Any]) -> NDArray[Any]:
    try:
        array = np.array(numbers, dtype=np.float64)
    except OverflowError:
        raise RBRError(
            "the table mixes binary floats with numbers too large for them; write the floats as "
            'text, such as "0.5"'
        ) from None
    # A narrow type calls for a wider tolerance, so it is kept wherever it holds every number.
    narrowest = min({type(cell) for cell in floats}, key=lambda kind: np.dtype(kind).itemsize)
    with np.errstate(over="ignore"):
        narrow = array.astype(narrowest)
    return narrow if np.array_equal(narrow, array) else array


def _as_exact(numbers: Sequence[int | Fraction]) -> tuple[NDArray[Any], int]:
    """int64 over a common denominator where that fits, and otherwise the numbers as they are."""
    denominator = 1
    for part in {number.denominator for number in numbers}:
        denominator = math.lcm(denominator, part)
        if denominator > INT64_MAX:
            return np.array(numbers, dtype=object), 1
    scaled = [number.numerator * (denominator // number.denominator) for number in numbers]
    if max(map(abs, scaled)) > INT64_MAX:
        return np.array(numbers, dtype=object), 1
    return np.array(scaled, dtype=np.int64), denominator
