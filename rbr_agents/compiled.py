"""Loops over flat arrays that run as plain Python on small inputs and through Numba on large ones.

Loading the compiled code takes longer than most jobs do. So it waits for the first large input, or
until the small ones have together taken as long as loading would. No job then takes much more than
twice as long as it would have with the better choice. Once a kernel is loaded it serves every size.
"""

import logging
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any, Generic, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
Returned = TypeVar("Returned")

# About what it takes to import Numba and to read a kernel from its cache.
SECONDS_TO_LOAD = 0.5

log = logging.getLogger("rbr_agents")

# The steps that Numba has not yet been told of.
_STEPS: list[Callable[..., Any]] = []


class Kernel(Generic[Function]):
    """A function in its plain and its compiled form.

    Args:
        function: The source of both forms.
        large: The size of input on which the plain form takes about as long as loading.
    """

    def __init__(self, function: Function, large: int) -> None:
        self.plain = function
        self.large = large
        self._compiled: Function | None = None
        self._seconds_spent = 0.0

    def pays(self, size: int) -> bool:
        """Whether an input of this size should go to the compiled form."""
        if self._compiled is not None:
            return True
        is_worth_it = size >= self.large or self._seconds_spent >= SECONDS_TO_LOAD
        return is_worth_it and _compiler_is_on()

    def for_size(self, size: int) -> Function:
        """The form that suits an input of this size."""
        if not self.pays(size):
            return cast(Function, partial(self.doing_without, self.plain))
        if self._compiled is None:
            self._compiled = _compile(self.plain)
        return self._compiled

    def doing_without(self, work: Callable[..., Returned], *arguments: Any) -> Returned:
        """Do work that the compiled form would spare, and count its time towards loading that."""
        began = time.thread_time()
        returned = work(*arguments)
        self._seconds_spent += time.thread_time() - began
        return returned


def kernel(large: int) -> Callable[[Function], Kernel[Function]]:
    """Make a function a `Kernel`."""
    return lambda function: Kernel(function, large)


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
