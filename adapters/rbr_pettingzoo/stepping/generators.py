"""An environment's random generators, whose states would let a copy foresee its chance.

Those that the environment holds are found when it is copied. The rest are shared by all copies:
Python's and NumPy's global ones, and any that its code reaches in a class or a module.
"""

import random
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

GENERATORS = random.Random, np.random.Generator, np.random.RandomState, np.random.BitGenerator

# These packages keep no generator for an environment, apart from the two global ones.
_PACKAGES = "gymnasium", "llvmlite", "numba", "numpy", "pettingzoo", "pygame", "scipy"
_LIBRARIES = {*sys.stdlib_module_names, *_PACKAGES}
_MOST_OBJECTS = 5_000
_MOST_ITEMS = 50


def is_generator(part: object) -> bool:
    """Whether this is a generator with a state. The system's own has none."""
    return isinstance(part, GENERATORS) and not isinstance(part, random.SystemRandom)


def reseed(generators: Iterable[Any], seeds: random.Random) -> None:
    """Give each generator a state that has nothing to do with its present one."""
    for generator in generators:
        seed = seeds.getrandbits(32)
        bits = getattr(generator, "bit_generator", generator)
        if isinstance(bits, np.random.BitGenerator):
            bits.state = type(bits)(seed).state
        else:
            generator.seed(seed)


def states_of(generators: Iterable[Any]) -> list[Any]:
    """Each generator's state. Two such lists are equal if nothing was drawn between them."""
    return [_comparable(_state(generator)) for generator in generators]


@contextmanager
def kept(generators: Sequence[Any]) -> Iterator[None]:
    """Put the generators back as they were."""
    states = [_state(generator) for generator in generators]
    try:
        yield
    finally:
        for generator, state in zip(generators, states, strict=True):
            _set_state(generator, state)


def shared_generators(code: Iterable[object]) -> list[Any]:
    """The two global generators, and those that these classes and functions can reach."""
    found: list[Any] = [random, np.random]
    waiting = deque(code)
    met: dict[int, object] = {}
    while waiting and len(met) < _MOST_OBJECTS:
        part = waiting.popleft()
        if id(part) in met or isinstance(part, int | float | str):
            continue
        met[id(part)] = part
        if is_generator(part):
            found.append(part)
        else:
            waiting.extend(_reached_from(part))
    return found


def _reached_from(part: Any) -> Iterable[object]:
    if isinstance(part, dict):
        return islice(part.values(), _MOST_ITEMS)
    if isinstance(part, list | tuple):
        return part[:_MOST_ITEMS]
    if isinstance(part, staticmethod | classmethod):
        return [part.__func__]
    if isinstance(part, property):
        return [part.fget]
    if isinstance(part, MethodType):
        return [part.__self__, part.__func__]
    owner = part if isinstance(part, type | FunctionType) else type(part)
    if str(owner.__module__).partition(".")[0] in _LIBRARIES:
        return ()
    if isinstance(part, FunctionType):
        return _named_by(part)
    if isinstance(part, type):
        return [*vars(part).values(), *part.__bases__]
    # A proxy, such as a wrapper of a compiled library, may answer any name with another proxy.
    attributes = getattr(part, "__dict__", None)
    return [type(part), *(attributes.values() if isinstance(attributes, dict) else ())]


def _named_by(function: FunctionType) -> list[object]:
    """The function's defaults, closure and globals, and what it names in the modules among them."""
    names = sorted(_names_in(function.__code__))
    named = [function.__globals__.get(name) for name in names]
    for module in [part for part in named if isinstance(part, ModuleType)]:
        if module.__name__.partition(".")[0] not in _LIBRARIES:
            named += [vars(module).get(name) for name in names]
    for cell in function.__closure__ or ():
        try:
            named.append(cell.cell_contents)
        except ValueError:  # The cell is empty.
            continue
    return [*named, function.__defaults__, function.__kwdefaults__]


def _names_in(code: CodeType) -> set[str]:
    inner = [_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return set(code.co_names).union(*inner)


def _state(generator: Any) -> Any:
    if hasattr(generator, "getstate"):
        return generator.getstate()
    if hasattr(generator, "get_state"):
        return generator.get_state(legacy=False)
    return getattr(generator, "bit_generator", generator).state


def _set_state(generator: Any, state: Any) -> None:
    if hasattr(generator, "setstate"):
        generator.setstate(state)
    elif hasattr(generator, "set_state"):
        generator.set_state(state)
    else:
        getattr(generator, "bit_generator", generator).state = state


def _comparable(state: Any) -> Any:
    if isinstance(state, dict):
        return [_comparable(part) for part in state.values()]
    if isinstance(state, np.ndarray):
        return state.tobytes()
    return state
