"""Loops over flat arrays that run as plain Python on small inputs and through Numba on large ones.

Importing Numba takes longer than most jobs do, so it waits for the first large input, or for a
great many small ones. Once a kernel is compiled it serves every size.
"""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any, Generic, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger("rbr_agents")

# The steps that Numba has not yet been told of.
_STEPS: list[Callable[..., Any]] = []


class Kernel(Generic[Function]):
    """A function in its plain and its compiled form.

    Args:
        function: The source of both forms.
        large: The size of input from which compiling pays.
        patience: Small inputs also trigger compiling, once their sizes add up to this many times
            `large`.
    """

    def __init__(self, function: Function, large: int, patience: int) -> None:
        self.plain = function
        self.large = large
        self._patience = patience
        self._compiled: Function | None = None
        self._total_size = 0

    def pays(self, size: int) -> bool:
        """Whether an input of this size should go to the compiled form."""
        if self._compiled is not None:
            return True
        self._total_size += size
        often = self._total_size >= self._patience * self.large
        return (size >= self.large or often) and _compiler_is_on()

    def for_size(self, size: int) -> Function:
        """The form that suits an input of this size."""
        if not self.pays(size):
            return self.plain
        if self._compiled is None:
            self._compiled = _compile(self.plain)
        return self._compiled


def kernel(large: int, patience: int = 30) -> Callable[[Function], Kernel[Function]]:
    """Make a function a `Kernel`."""
    return lambda function: Kernel(function, large, patience)


def step(function: Function) -> Function:
    """Mark a function that kernels of its own file call. It may not make arrays."""
    _STEPS.append(function)
    return function


@cache
def _compiler_is_on() -> bool:
    import numba

    if vars(numba.config)["DISABLE_JIT"]:
        log.warning("NUMBA_DISABLE_JIT is set, so large inputs run slowly, as plain Python.")
        return False
    return True


def _compile(function: Callable[..., Any]) -> Any:
    import numba
    from numba.extending import register_jitable

    from rbr_agents.compiled_cache import keep_between_runs

    if not _compiler_is_on():
        return function
    while _STEPS:
        # Without reference counts, passing arrays to a step costs nothing.
        register_jitable(_nrt=False, forceinline=True)(_STEPS.pop())
    dispatcher = numba.njit(nogil=True)(function)
    keep_between_runs(dispatcher)
    return dispatcher
