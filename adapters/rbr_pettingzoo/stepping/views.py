"""What an agent is shown, in a form that can be compared."""

from collections.abc import Hashable, Mapping, Set
from typing import Any

import numpy as np

# An object's attributes are followed this deep, since they may lead in a circle.
_DEEPEST = 8


def fingerprint(shown: Any, depth: int = _DEEPEST) -> Hashable:
    """Equal for two observations with the same content, however each was put together."""
    if isinstance(shown, np.ndarray | np.generic):
        if shown.ndim and not shown.dtype.hasobject:
            return shown.shape, hash(shown.tobytes())
        shown = shown.tolist()
    if isinstance(shown, int | float):
        return repr(shown + 0)  # As text, a NaN equals itself, and -1 and -2 hash apart.
    if isinstance(shown, str | bytes):
        return shown
    if not depth:
        return None
    if isinstance(shown, Mapping):
        return frozenset(fingerprint(pair, depth) for pair in shown.items())
    if isinstance(shown, Set):
        return frozenset(fingerprint(part, depth - 1) for part in shown)
    if isinstance(shown, list | tuple):
        return tuple(fingerprint(part, depth - 1) for part in shown)
    return _of_object(shown, depth)


def _of_object(shown: Any, depth: int) -> Hashable:
    """An object counts by what pickle would keep of it."""
    try:
        recipe = shown.__reduce_ex__(4)
    except TypeError:  # Such as a function.
        return type(shown).__name__
    if isinstance(recipe, str):
        return recipe
    arguments_and_state = recipe[1:3]
    contents = [list(items) for items in recipe[3:5] if items is not None]
    return fingerprint([*arguments_and_state, *contents], depth)
