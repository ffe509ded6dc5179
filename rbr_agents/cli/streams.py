"""Standard output and error that may be closed or full, without stopping the work."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any

from rbr_agents.errors import RBRError
from rbr_agents.files import reason


class _Forgiving(io.TextIOBase):
    """Passes text on until that fails, and then drops it. `failure` is the first error."""

    encoding = "utf-8"

    def __init__(self, stream: Any) -> None:
        self._stream = stream
        self.failure: OSError | None = None
        self.encoding = getattr(stream, "encoding", None) or self.encoding

    def write(self, text: str) -> int:
        self._attempt("write", text)
        return len(text)

    def flush(self) -> None:
        self._attempt("flush")

    def close(self) -> None:
        """The stream is not ours to close."""

    @property
    def closed(self) -> bool:
        """Libraries such as colorama keep this object, and ask before they use it at exit."""
        return bool(getattr(self._stream, "closed", False))

    def isatty(self) -> bool:
        return self._stream is not None and bool(self._stream.isatty())

    def fileno(self) -> int:
        if self._stream is None:
            return super().fileno()
        return int(self._stream.fileno())

    def _attempt(self, method: str, *arguments: str) -> None:
        if self._stream is None or self.failure:
            return
        try:
            getattr(self._stream, method)(*arguments)
        except OSError as error:
            self.failure = error
            # Python flushes the stream once more as it exits, and would report this again.
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())


@contextmanager
def forgiving_errors() -> Iterator[None]:
    """What cannot be written to standard error is dropped."""
    with redirect_stderr(_Forgiving(sys.stderr)):
        yield


@contextmanager
def forgiving_output() -> Iterator[None]:
    """A reader that left, such as `head`, is no error. Any other loss is reported at the end."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with redirect_stdout(_Forgiving(sys.stdout)) as stream:
        try:
            yield
        finally:
            stream.flush()
    if stream.failure and not isinstance(stream.failure, BrokenPipeError):
        raise RBRError(f"cannot write to standard output: {reason(stream.failure)}")
