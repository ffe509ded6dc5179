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
from contextlib import suppress
from types import CellType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
from gymnasium.utils import EzPickle

from rbr_agents.plugin import blaming

_LOCKS = type(threading.Lock()), type(threading.RLock())
_CACHED = type(functools.cache(len))


class _Packer(cloudpickle.Pickler):
    """With `rebuild`, an `EzPickle` is made anew and only its plain data is carried over."""

    def __init__(self, file: io.BytesIO, rebuild: bool) -> None:
        super().__init__(file)
        self._rebuild = rebuild

    def reducer_override(self, part: Any) -> Any:
        kind: Any = type(part)
        if isinstance(part, EzPickle) and kind.__getstate__ is EzPickle.__getstate__:
            if self._rebuild:
                return object.__new__, (kind,), _plain_state(part), None, None, _rebuilt
            return object.__new__, (kind,), vars(part), None, None, _filled
        if kind.__module__.startswith("pygame"):
            # A window or a clock does not copy, and is not ours to use.
            return (type(None), ()) if kind.__name__ in ("Surface", "Clock") else NotImplemented
        if kind in _LOCKS:
            return _new_lock, (kind is _LOCKS[1],)
        if kind is weakref.ref and part() is not None:
            return weakref.ref, (part(),)
        if kind is _CACHED and not isinstance(part.__wrapped__, FunctionType):
            return _cached, (part.__wrapped__, part.cache_parameters())
        if kind is np.ndarray and type(part.base) is np.ndarray and _is_buffer(part.base):
            offset = part.ctypes.data - part.base.ctypes.data
            return np.ndarray, (part.shape, part.dtype, part.base, offset, part.strides)
        return super().reducer_override(part)


class _LocalPacker(_Packer):
    """Within one process, classes, modules and plain functions are shared and not copied."""

    def __init__(self, file: io.BytesIO, rebuild: bool, shared: list[Any]) -> None:
        super().__init__(file, rebuild)
        self._shared, self._copies = shared, dict[int, Any]()

    def persistent_id(self, part: Any) -> int | None:
        plain = type(part) is FunctionType and not (part.__closure__ or part.__defaults__)
        if not (plain or isinstance(part, type | ModuleType | _Shared)):
            if isinstance(part, np.ndarray | np.generic) or not hasattr(type(part), "__deepcopy__"):
                return None
            if type(part) is _CACHED:
                return None
            part = copy.deepcopy(part, self._copies)  # It knows best how to copy itself.
        self._shared.append(part.value if isinstance(part, _Shared) else part)
        return len(self._shared) - 1

    def reducer_override(self, part: Any) -> Any:
        if type(part) is FunctionType:
            code = _Shared(part.__code__), _Shared(part.__globals__), None, None, part.__closure__
            return FunctionType, code, (part.__defaults__, part.__kwdefaults__), None, None, _tuned
        if type(part) is CellType:
            with suppress(ValueError):  # The cell may be empty.
                return _new_cell, (), (part.cell_contents,), None, None, _put_in_cell
            return _new_cell, ()
        return super().reducer_override(part)


class _Shared:
    def __init__(self, value: object) -> None:
        self.value = value


def packed(env: Any) -> bytes:
    """For `pickle.loads`, in any process."""
    return _dumped(_Packer, env)


def exact_copy(env: Any) -> Any:
    shared: list[Any] = []
    with blaming(
        "the environment cannot be copied, and converting must not step yours; name a module or "
        "class that makes a new one, as in pettingzoo:my_module:MyEnv"
    ):
        data = _dumped(lambda file, rebuild: _LocalPacker(file, rebuild, shared), env)
        reader = type("Reader", (pickle.Unpickler,), {"persistent_load": shared.__getitem__})
        return reader(io.BytesIO(data)).load()


def private_copy(env: Any) -> Any:
    """A copy that draws nothing. Never close it: that would quit the user's pygame too."""
    twin = exact_copy(env)
    base = getattr(twin, "unwrapped", twin)
    if getattr(base, "render_mode", None) is not None:
        with suppress(AttributeError):
            base.render_mode = None
    return twin


def _dumped(packer: Any, env: Any) -> bytes:
    try:
        packer(file := io.BytesIO(), False).dump(env)
    except (TypeError, ValueError, pickle.PicklingError):  # Such as a simulator in C.
        packer(file := io.BytesIO(), True).dump(env)
    return file.getvalue()


def _is_buffer(array: Any) -> bool:
    return bool(array.flags.c_contiguous and array.flags.writeable and not array.dtype.hasobject)


def _is_plain(value: Any) -> bool:
    if type(value) in (list, tuple, dict):
        return all(map(_is_plain, value.items() if isinstance(value, dict) else value))
    return isinstance(value, int | float | str | np.generic | np.ndarray)


def _plain_state(env: Any) -> tuple[Any, ...]:
    return env.__getstate__(), {key: value for key, value in vars(env).items() if _is_plain(value)}


def _rebuilt(env: Any, state: tuple[Any, ...]) -> None:
    """Containers are filled in place, since the new environment's parts may share them."""
    arguments, data = state
    env.__init__(*arguments["_ezpickle_args"], **arguments["_ezpickle_kwargs"])
    for key, value in data.items():
        fresh = vars(env).get(key)
        if type(fresh) is type(value) is dict:
            fresh.clear()
            fresh.update(value)
        elif type(fresh) is type(value) is list or (
            type(fresh) is type(value) is np.ndarray and fresh.shape == value.shape != ()
        ):
            fresh[:] = value
        else:
            vars(env)[key] = value


def _filled(env: Any, attributes: dict[str, Any]) -> None:
    vars(env).update(attributes)


def _new_lock(reentrant: bool) -> object:
    return threading.RLock() if reentrant else threading.Lock()


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _new_cell() -> CellType:
    return CellType()


def _put_in_cell(cell: CellType, contents: tuple[Any]) -> None:
    (cell.cell_contents,) = contents


def _tuned(function: FunctionType, defaults: tuple[Any, Any]) -> None:
    function.__defaults__, function.__kwdefaults__ = defaults
