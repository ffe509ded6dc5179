"""Calls that an object makes to a folder which stands above it in the order of imports.

A game shows itself in a notebook, but the views know every class. So the lower folder declares a
hook, and the top-level package fills it in.
"""

from collections.abc import Callable
from typing import Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


class Hook(Generic[Arguments, Returned]):
    """A function whose body is supplied by `rbr_agents/__init__.py`."""

    def fill(self, function: Callable[Arguments, Returned]) -> None:
        """Let calls of the hook go to this function."""
        self._function = function

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        return self._function(*args, **kwargs)
