"""Loops over flat arrays that run as plain Python on small inputs and through Numba on large ones.

Importing Numba takes longer than most jobs do, so it waits for the first large input, or for a
great many small ones. Once a kernel is compiled it serves every size.
"""

import logging
from collections.abc import Callable
from typing import Any, Generic, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger("rbr_agents")

_STEPS: list[Callable[..., Any]] = []


class Kernel(Generic[Function]):
    """`large` is the size of input from which compiling pays. So do `patience` of those in all."""

    def __init__(self, function: Function, large: int, patience: int) -> None:
        self.plain = function
        self.large, self._patience = large, patience
        self._compiled: Function | None = None
        self._seen = 0

    def pays(self, size: int) -> bool:
        self._seen += size
        often = self._seen >= self._patience * self.large
        return self._compiled is not None or size >= self.large or often

    def for_size(self, size: int) -> Function:
        if not self.pays(size):
            return self.plain
        if self._compiled is None:
            self._compiled = _compile(self.plain)
        return self._compiled


def kernel(large: int, patience: int = 30) -> Callable[[Function], Kernel[Function]]:
    return lambda function: Kernel(function, large, patience)


def step(function: Function) -> Function:
    """Mark a function that kernels of its own file call. It may not make arrays."""
    _STEPS.append(function)
    return function


def _compile(function: Callable[..., Any]) -> Any:
    import numba
    from numba.extending import register_jitable

    while _STEPS:
        # Without reference counts, passing arrays to a step costs nothing.
        register_jitable(_nrt=False, forceinline=True)(_STEPS.pop())
    compiled: Any = numba.njit(nogil=True)(function)
    try:
        compiled.enable_caching()
    except RuntimeError:
        _announce(compiled, "no folder can hold it; set NUMBA_CACHE_DIR to keep it")
    else:
        _announce(compiled, "it is kept for later runs")
    return compiled


def _announce(dispatcher: Any, fate: str) -> None:
    """Numba raises this event only when it really compiles, not when it reads its cache."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, happening: Any) -> None:
            if happening.data["dispatcher"] is dispatcher:
                log.warning("Compiling a fast path, which takes a few seconds; %s.", fate)

        def on_end(self, happening: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
