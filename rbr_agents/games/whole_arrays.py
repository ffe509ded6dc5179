"""Arrays of whole numbers for users' payoff functions, whose arithmetic never wraps round.

NumPy's integers overflow without a word, so that `3**others` is negative at 40. These arrays check
each operation that can grow, and do it with Python's integers where the result might not fit.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.errors import RBRError

# The long integers of one operation may take so many bits in all.
MAX_BITS = 2**32

# For each operation that can grow, a bound on the bits of its result, from its operands' sizes.
_BITS: Mapping[np.ufunc, Callable[..., float]] = {
    np.add: lambda first, second: _bits(first + second),
    np.subtract: lambda first, second: _bits(first + second),
    np.multiply: lambda first, second: _bits(first * second),
    np.lcm: lambda first, second: _bits(first * second),
    np.square: lambda size: 2 * _bits(size),
    np.power: lambda base, exponent: _bits(base) * min(exponent, MAX_BITS),
    np.left_shift: lambda size, places: _bits(size) + min(places, MAX_BITS),
}


def call_exactly(payoff: Callable[..., Any], *arrays: Any, **named: Any) -> Any:
    """Call a function of arrays, so that its arithmetic on whole numbers is exact.

    Returns:
        What the function does. An array holds Python's integers where 64 bits are too few.

    >>> call_exactly(lambda others: 3**others, np.array([2, 40])).tolist()
    [9, 12157665459056928801]
    """
    keywords = {name: _checked(array) for name, array in named.items()}
    return _plain(payoff(*map(_checked, arrays), **keywords))


class _CheckedArray(np.ndarray[Any, Any]):
    """All that is computed from such an array is one too."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        operands = [_plain(operand) for operand in inputs]
        if "out" in options:
            options["out"] = _plain(options["out"])
        operation = getattr(ufunc, method)
        has_long_numbers = any(np.asarray(operand).dtype == object for operand in operands)
        if has_long_numbers or _may_wrap(ufunc, method, operands):
            return _checked(_with_long_numbers(operation, operands, options))
        return _checked(operation(*operands, **options))

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        return _checked(super().__array_function__(function, types, arguments, options))


def _checked(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_checked, value))
    return value.view(_CheckedArray) if type(value) is np.ndarray else value


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.view(np.ndarray) if isinstance(value, _CheckedArray) else value


def _bits(size: int) -> float:
    return math.log2(max(size, 1))


def _may_wrap(ufunc: np.ufunc, method: str, operands: Sequence[Any]) -> bool:
    if ufunc not in _BITS or method == "at":
        return False
    arrays = [np.asarray(operand) for operand in operands]
    kinds = {array.dtype.kind for array in arrays}
    if not kinds <= set("biu") or kinds == {"b"} or not all(array.size for array in arrays):
        return False
    if method not in ("__call__", "outer"):
        return True  # A running sum or product has no simple bound.
    sizes = [max(int(array.max()), -int(array.min())) for array in arrays]
    bits = _BITS[ufunc](*sizes)
    room = 8 * np.result_type(*operands).itemsize - 2
    if bits < room:
        return False
    if bits > 64 and bits * np.broadcast(*arrays).size > MAX_BITS:
        raise RBRError(
            f"the payoff function makes whole numbers of up to {bits * math.log10(2):,.0f} digits, "
            "which are too many to hold; cap them, as in 3 ** numpy.minimum(others, 100)"
        )
    return True


def _with_long_numbers(operation: Any, operands: Sequence[Any], options: dict[str, Any]) -> Any:
    """The result is a machine array again wherever that loses nothing."""
    (target,) = options.pop("out", (None,))
    long_operands = [np.asarray(operand).astype(object) for operand in operands]
    try:
        result = operation(*long_operands, **options)
    except TypeError:  # Such as a logarithm, which only floats have.
        result = operation(*(operand.astype(float) for operand in long_operands), **options)
    if not isinstance(result, np.ndarray):
        return result
    result = _narrowed(result)
    if target is None or not np.can_cast(result.dtype, target.dtype):
        return result  # After `total *= others`, the name stands for this wider array.
    np.copyto(target, result, where=options.get("where", True))
    return target


def _narrowed(array: NDArray[Any]) -> NDArray[Any]:
    kinds = set(map(type, array.flat)) if array.dtype == object else set()
    with suppress(OverflowError):
        if kinds == {int}:
            return array.astype(np.int64)
        if kinds == {float}:
            return array.astype(np.float64)
    return array
