"""Checks on the names and counts that callers pass in."""

import inspect
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

from rbr_agents.errors import RBRError, listed, shown, unknown

# In quotes, since naming numpy.random imports it, which most commands can do without.
Seed: TypeAlias = "int | np.random.Generator | None"


class ManyNames(tuple[str, ...]):
    """Names that are known to be distinct. Finding one takes no longer for there being many."""

    @cached_property
    def _positions(self) -> dict[object, int]:
        return dict(zip(self, range(len(self)), strict=True))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self._positions

    def index(self, name: Any, *span: Any) -> int:
        if name in self and not span:
            return self._positions[name]
        return super().index(name, *span)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (tuple(self),)


def distinct_names(names: Iterable[str], kind: str) -> tuple[str, ...]:
    """Check a list of names.

    Args:
        names: What the user gave.
        kind: What they name, such as `agent`.

    Returns:
        The names as a tuple.

    Raises:
        RBRError: Unless there is at least one, each is a string, and none comes twice.
    """
    if isinstance(names, ManyNames):
        return names
    # A set's order changes from process to process, and order gives these names their meaning.
    if isinstance(names, str | set | frozenset) or not isinstance(names, Iterable):
        raise RBRError(f"expected a list of {kind} names, got {shown(names)}")
    checked = tuple(names)
    if not checked:
        raise RBRError(f"there must be at least one {kind}")
    for name in checked:
        if not isinstance(name, str):
            raise RBRError(f"the {kind} name {shown(name)} is not a string; put it in quotes")
    if len(set(checked)) < len(checked):
        repeated = Counter(checked).most_common(1)[0][0]
        raise RBRError(f"the {kind} name {shown(repeated)} appears more than once; rename one")
    return tuple(map(str, checked))


def whole_number(
    value: object, name: str, least: int | None = None, most: int | None = None
) -> int:
    """Check a whole number.

    Args:
        value: What the user gave.
        name: What the message calls it.
        least: The least allowed.
        most: The greatest allowed.

    Returns:
        The value as an `int`.

    Raises:
        RBRError: If it is not whole, or out of range.
    """
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise RBRError(f"{name} must be a whole number, not {shown(value)}")
    if least is not None and int(value) < least:
        raise RBRError(f"{name} must be at least {least}, not {value}")
    if most is not None and int(value) > most:
        raise RBRError(f"{name} can be at most {most:,}, not {shown(value)}")
    return int(value)


def flag(value: object, name: str) -> bool:
    """Check a yes-or-no argument.

    Args:
        value: What the user gave.
        name: What the message calls it.

    Returns:
        The value as a `bool`.

    Raises:
        RBRError: If it is not true or false.
    """
    if not isinstance(value, bool):
        raise RBRError(f"{name} must be true or false, not {shown(value)}")
    return value


def real_number(value: object, name: str) -> float:
    """`value` as a float, after checking that it is finite and not negative."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < 1e300:
        raise RBRError(f"{name} must be a finite number, 0 or more, not {shown(value)}")
    return float(value)


def probability(value: object, name: str) -> float:
    """`value` as a float, after checking that it is from 0 to 1."""
    if (number := real_number(value, name)) > 1:
        raise RBRError(f"{name} must be from 0 to 1, not {shown(value)}")
    return number


def generator(seed: Seed, *stream: int) -> "np.random.Generator":
    """A generator from a seed. One whole number gives an independent one for each `stream`."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    entropy = whole_number(seed, "seed", least=0)
    return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=stream))


def takes_seed(factory: Callable[..., Any]) -> bool:
    """Look for a parameter `seed`.

    Args:
        factory: A function or a class.

    Returns:
        Whether it has one, to which no value has been bound.
    """
    return wants(factory, "seed")


def wants(function: Any, name: str) -> bool:
    """Whether it has a parameter of this name, to which no value has been bound."""
    return name in parameter_names(function) and name not in getattr(function, "keywords", ())


def parameter_names(function: Any) -> list[str]:
    try:
        return list(inspect.signature(function).parameters)
    except (TypeError, ValueError):  # It is no function, or a compiled one without a signature.
        return []


def seat_number(seat: str | int, agents: Sequence[str]) -> int:
    """Find a seat.

    Args:
        seat: A name or a position.
        agents: The agents' names.

    Returns:
        Its position, from 0.

    Raises:
        RBRError: If there is no such seat.
    """
    if isinstance(seat, str):
        if seat not in agents:
            raise unknown("seat", seat, agents)
        return agents.index(seat)
    number = whole_number(seat, "a seat that is not a name", least=0)
    if number >= len(agents):
        raise RBRError(f"there is no seat {number}; counting from 0 they are {listed(agents)}")
    return number


def takes(function: Any, count: int) -> bool:
    """Whether a function can be called with so many arguments."""
    try:
        inspect.signature(function).bind(*[None] * count)
    except TypeError:
        return False
    except ValueError:  # A compiled function may have no signature.
        return True
    return True
