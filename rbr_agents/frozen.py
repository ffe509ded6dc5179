"""Read-only containers for the insides of immutable objects, and read-only settings."""

from typing import Any, ClassVar, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from rbr_agents.errors import ReadOnlyError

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


class FixedSettings:
    """An object that changes as it is used, but reads its settings only when it is made.

    A later assignment to one of them would be ignored, so it is refused. Users may still add
    attributes of their own. The class's own methods change a setting through `vars(self)`.
    """

    _settings: ClassVar[frozenset[str]]
    # What to do in place of an assignment.
    _remedy: ClassVar[str]
    _is_made = False

    def _fix_settings(self) -> None:
        """End `__init__` with this."""
        self._is_made = True

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self._settings and self._is_made and self._would_ignore(name, value):
            raise ReadOnlyError(
                f"{type(self).__name__}.{name} cannot be assigned, since play would go on as "
                f"before; {self._remedy}"
            )
        object.__setattr__(self, name, value)

    def _would_ignore(self, name: str, value: Any) -> bool:
        if name in vars(self):
            held = vars(self)[name]
            return not (value is held or (isinstance(value, str | int) and value == held))
        # A user's subclass may have a use of its own for a name that we do not store.
        return "_settings" in vars(type(self))


def read_only(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """Lock an array that the caller owns, and return it."""
    array.flags.writeable = False
    return array
