"""Keeping compiled kernels on disk, in a way that cannot stop the work.

Numba raises whatever goes wrong in reading or writing its cache, and runs the machine code that it
reads unchecked. Here an entry carries a digest. One that cannot be read, or does not match, is
compiled again and replaced, and one that cannot be written is done without.
"""

import hashlib
import logging
import pickle
from contextlib import suppress
from typing import Any

from numba.core import caching, serialize

log = logging.getLogger("rbr_agents")

_COMPILING = "Compiling a fast path, which takes a few seconds; %s."


def keep_between_runs(dispatcher: Any) -> None:
    """Give a function from `numba.njit` a cache that forgives, and that says when it compiles."""
    # Numba's own `enable_caching` sets this attribute too, and offers no choice of class.
    try:
        dispatcher._cache = _ForgivingCache(dispatcher.py_func)
    except (RuntimeError, OSError):
        dispatcher._cache = _NoCache()


class _NoCache(caching.NullCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> None:
        log.warning(_COMPILING, "no folder can hold it; set NUMBA_CACHE_DIR to keep it")


class _EntriesWithDigests(caching.CompileResultCacheImpl):  # type: ignore[misc]
    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        data = serialize.dumps(super().reduce(compiled))
        return hashlib.sha256(data).digest(), data

    def rebuild(self, context: Any, entry: tuple[bytes, bytes]) -> Any:
        digest, data = entry
        if hashlib.sha256(data).digest() != digest:
            raise ValueError("the entry does not match its digest")
        return super().rebuild(context, pickle.loads(data))


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _EntriesWithDigests

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The kernel for these types of argument, or None, after which Numba compiles it."""
        try:
            compiled = super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            log.warning(_COMPILING, f"its copy in {self.cache_path} could not be read")
            with suppress(OSError):
                self.flush()  # An empty index takes the place of one that may be damaged.
            return None
        # Two processes that write at once can leave the index pointing to other types' code.
        if compiled is None or compiled.signature.args != tuple(signature):
            log.warning(_COMPILING, "it is kept for later runs")
            return None
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:  # Saving reads the index too.
            log.warning(
                "The fast path could not be kept in %s (%s), so the next run compiles it again; "
                "set NUMBA_CACHE_DIR to another folder.",
                self.cache_path,
                getattr(error, "strerror", None) or type(error).__name__,
            )
