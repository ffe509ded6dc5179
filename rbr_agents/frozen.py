"""Read-only containers for the insides of immutable objects."""

from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

K = TypeVar("K")
V = TypeVar("V")
Scalar = TypeVar("Scalar", bound=np.generic)


class FrozenDict(dict[K, V]):
    """A dict that refuses changes. Unlike a mapping proxy it pickles and converts to JSON."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("this mapping is read-only; copy it with dict() first")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def read_only(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """Lock an array that the caller owns, and return it."""
    array.flags.writeable = False
    return array
