"""Faithful copies of an environment, in this process or for another.

`copy.deepcopy` and `pickle` each make a different game without a word. `EzPickle` rebuilds from
the constructor's arguments and forgets later changes; `deepcopy` leaves closures and weak
references pointing at the original; and both cut a NumPy view from its array. So one pickler takes
the whole environment as it is, and what was one object stays one.
"""

import copy
import functools
import io
import pickle
import threading
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from types import CellType, FunctionType, ModuleType
from typing import Any, NamedTuple, TypeVar

import cloudpickle
import numpy as np
from gymnasium.spaces import Discrete
from gymnasium.utils import EzPickle

from rbr_agents.plugin import blaming
from rbr_pettingzoo.stepping.generators import GENERATORS, is_generator
from rbr_pettingzoo.stepping.pygame_parts import recipe_for

_LOCK = type(threading.Lock())
_REENTRANT_LOCK = type(threading.RLock())
_CACHED_FUNCTION = type(functools.cache(len))
_PLAIN_DATA = frozenset([bool, bytes, dict, float, int, list, str, tuple, type(None), np.ndarray])

_CANNOT_COPY = (
    "the environment cannot be copied, and converting must not step yours; name a module or "
    "class that makes a new one, as in pettingzoo:my_module:MyEnv"
)


class _Reduction(NamedTuple):
    """Pickle's recipe for an object: `make(*arguments)`, and then `fill(object, state)`."""

    make: Callable[..., Any]
    arguments: tuple[Any, ...]
    state: Any = None
    items: None = None
    pairs: None = None
    fill: Callable[[Any, Any], None] | None = None


class _Packer(cloudpickle.Pickler):
    """With `rebuild`, an `EzPickle` is made anew and only its plain data is carried over."""

    def __init__(self, rebuild: bool, with_pictures: bool) -> None:
        self.file = io.BytesIO()
        super().__init__(self.file)
        self._rebuild = rebuild
        self._with_pictures = with_pictures

    def reducer_override(self, part: Any) -> Any:
        kind: Any = type(part)
        if isinstance(part, EzPickle) and kind.__getstate__ is EzPickle.__getstate__:
            if self._rebuild:
                return _Reduction(object.__new__, (kind,), _plain_state(part), fill=_rebuild)
            return _Reduction(object.__new__, (kind,), vars(part), fill=_set_attributes)
        if kind.__module__.startswith("pygame"):
            return recipe_for(part, self._with_pictures)
        if kind in (_LOCK, _REENTRANT_LOCK):
            return _new_lock, (kind is _REENTRANT_LOCK,)
        if kind is weakref.ref and part() is not None:
            return weakref.ref, (part(),)
        if kind is _CACHED_FUNCTION and not isinstance(part.__wrapped__, FunctionType):
            return _cached, (part.__wrapped__, part.cache_parameters())
        if kind is np.ndarray and type(part.base) is np.ndarray and _is_buffer(part.base):
            offset = part.ctypes.data - part.base.ctypes.data
            return np.ndarray, (part.shape, part.dtype, part.base, offset, part.strides)
        return super().reducer_override(part)


class _Shared(NamedTuple):
    """Marks a value that all copies have in common."""

    value: object


class _LocalPacker(_Packer):
    """Packs for this process. Some parts are set aside, and the pickle holds only their numbers."""

    def __init__(self, rebuild: bool, with_pictures: bool, share_spaces: bool) -> None:
        super().__init__(rebuild, with_pictures)
        self._share_spaces = share_spaces
        self._numbers: dict[int, int] = {}
        self.parts: list[Any] = []
        # For the number of each part that is not shared, the function that copies it.
        self.copiers: dict[int, Callable[[Any, dict[int, Any]], Any]] = {}

    def persistent_id(self, part: Any) -> int | None:
        kind = type(part)
        if kind in _PLAIN_DATA:
            return None
        if kind is _Shared:
            return self._set_aside(part.value)
        if _is_code(part):
            return self._set_aside(part)
        if self._share_spaces and kind.__module__.startswith("gymnasium.spaces."):
            number = self._set_aside(part)
            if kind is Discrete:  # An environment may change its size in play.
                self.copiers[number] = _copy_attributes
            return number
        if isinstance(part, GENERATORS) or _copies_itself(part):
            number = self._set_aside(part)
            if is_generator(part) or _copies_itself(part):
                self.copiers[number] = copy.deepcopy
            return number
        return None

    def reducer_override(self, part: Any) -> Any:
        if type(part) is FunctionType:
            code = _Shared(part.__code__)
            arguments = code, _Shared(part.__globals__), None, None, part.__closure__
            defaults = part.__defaults__, part.__kwdefaults__
            return _Reduction(FunctionType, arguments, defaults, fill=_set_defaults)
        if type(part) is CellType:
            with suppress(ValueError):  # The cell may be empty.
                return _Reduction(_new_cell, (), (part.cell_contents,), fill=_put_in_cell)
            return _new_cell, ()
        return super().reducer_override(part)

    def _set_aside(self, part: object) -> int:
        if id(part) not in self._numbers:
            self._numbers[id(part)] = len(self.parts)
            self.parts.append(part)
        return self._numbers[id(part)]


class _Unpacker(pickle.Unpickler):
    def __init__(self, data: bytes, parts: Sequence[Any]) -> None:
        super().__init__(io.BytesIO(data))
        self._parts = parts

    def persistent_load(self, number: int) -> Any:
        return self._parts[number]


class Snapshot:
    """An environment that is packed once, and then copied many times. Leave the original as it is.

    Unpacking takes a small part of the time that packing does. With `share_spaces` the copies also
    have Gymnasium's spaces in common, which are often larger than all the rest. Only
    `with_pictures` do they have pygame's surfaces, which are slow to copy.

    Attributes:
        data: The pickle.
        parts: What it refers to: code, generators, and objects that know how to copy themselves.
    """

    def __init__(self, env: Any, share_spaces: bool = False, with_pictures: bool = False) -> None:
        with blaming(_CANNOT_COPY):
            make_packer = functools.partial(_LocalPacker, share_spaces=share_spaces)
            packer = _pack(env, make_packer, with_pictures)
        self.data = packer.file.getvalue()
        self.parts = packer.parts
        self._copiers = packer.copiers

    @property
    def code(self) -> list[Any]:
        """The classes, modules and functions that all copies have in common."""
        return list(filter(_is_code, self.parts))

    def copy(self, memo: dict[int, Any]) -> Any:
        """A new environment. `memo` is as for `deepcopy`, and gains the generators' copies."""
        parts = list(self.parts)
        for number, copier in self._copiers.items():
            parts[number] = copier(parts[number], memo)
        return _Unpacker(self.data, parts).load()


def packed(env: Any, with_pictures: bool = False) -> bytes:
    """For `pickle.loads`, in any process."""
    return _pack(env, _Packer, with_pictures).file.getvalue()


def exact_copy(env: Any, memo: dict[int, Any] | None = None) -> Any:
    """A copy for this process. `memo` is as for `Snapshot.copy`."""
    with blaming(_CANNOT_COPY):
        return Snapshot(env).copy({} if memo is None else memo)


def private_copy(env: Any, memo: dict[int, Any] | None = None) -> Any:
    """A copy that renders nothing. Never close it: that would quit the user's pygame too."""
    twin = exact_copy(env, memo)
    base = getattr(twin, "unwrapped", twin)
    if getattr(base, "render_mode", None) is not None:
        with suppress(AttributeError):
            base.render_mode = None
    return twin


_AnyPacker = TypeVar("_AnyPacker", bound=_Packer)


def _pack(env: Any, make_packer: Callable[..., _AnyPacker], with_pictures: bool) -> _AnyPacker:
    """The packer that has taken the environment: as it is if it can, and otherwise rebuilt."""
    packer = make_packer(rebuild=False, with_pictures=with_pictures)
    try:
        packer.dump(env)
    except (TypeError, ValueError, pickle.PicklingError):  # Such as a simulator in C.
        packer = make_packer(rebuild=True, with_pictures=with_pictures)
        packer.dump(env)
    return packer


def _is_code(part: Any) -> bool:
    """Whether this is a class, a module, or a function that holds no data."""
    if type(part) is FunctionType:
        return not (part.__closure__ or part.__defaults__)
    return isinstance(part, type | ModuleType)


def _copies_itself(part: Any) -> bool:
    """Whether its author wrote a `__deepcopy__`, which knows best. NumPy's would cut views."""
    if isinstance(part, np.ndarray | np.generic | _CACHED_FUNCTION):
        return False
    return hasattr(type(part), "__deepcopy__")


def _copy_attributes(part: Any, memo: dict[int, Any]) -> Any:
    twin = object.__new__(type(part))
    vars(twin).update(vars(part))
    return twin


def _is_buffer(array: Any) -> bool:
    return bool(array.flags.c_contiguous and array.flags.writeable and not array.dtype.hasobject)


def _is_plain(value: Any) -> bool:
    if type(value) is dict:
        return all(map(_is_plain, value.items()))
    if type(value) in (list, tuple):
        return all(map(_is_plain, value))
    return isinstance(value, int | float | str | np.generic | np.ndarray)


def _plain_state(env: Any) -> tuple[Any, ...]:
    """The constructor's arguments, and the attributes that are plain data."""
    return env.__getstate__(), {key: value for key, value in vars(env).items() if _is_plain(value)}


def _rebuild(env: Any, state: tuple[Any, ...]) -> None:
    """Containers are filled in place, since the new environment's parts may share them."""
    arguments, data = state
    env.__init__(*arguments["_ezpickle_args"], **arguments["_ezpickle_kwargs"])
    for key, value in data.items():
        fresh = vars(env).get(key)
        if type(fresh) is type(value) is dict:
            fresh.clear()
            fresh.update(value)
        # A selector may share the first list of agents, which an episode's end never empties.
        elif key != "agents" and _has_room_for(fresh, value):
            vars(env)[key][:] = value
        else:
            vars(env)[key] = value


def _has_room_for(container: Any, items: Any) -> bool:
    """Whether both are lists, or arrays of one shape."""
    if type(container) is type(items) is np.ndarray:
        return bool(container.ndim and container.shape == items.shape)
    return type(container) is type(items) is list


def _set_attributes(env: Any, attributes: dict[str, Any]) -> None:
    vars(env).update(attributes)


def _new_lock(reentrant: bool) -> object:
    if reentrant:
        return threading.RLock()
    return threading.Lock()


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _new_cell() -> CellType:
    return CellType()


def _put_in_cell(cell: CellType, contents: tuple[Any]) -> None:
    (cell.cell_contents,) = contents


def _set_defaults(function: FunctionType, defaults: tuple[Any, Any]) -> None:
    function.__defaults__, function.__kwdefaults__ = defaults
