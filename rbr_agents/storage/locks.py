"""One writer at a time. The system frees a lock when its process ends, however that ends."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock

from rbr_agents.errors import RBRError
from rbr_agents.files import reason


@contextmanager
def locked(file: Path, path: Path, kind: str, *, remove: bool = True) -> Iterator[None]:
    """Hold the lock `file`, which guards `path`, a `kind` of thing such as a folder.

    A holder removes the file before it lets go. Another process may have opened it just before,
    and would then lock a file that nobody else can find. Older releases of filelock miss that. So
    the file is kept open from before the locking, and must still be at its path afterwards.
    """
    busy = RBRError(f"{path}: another process is writing this {kind}; wait, or choose another")
    with ExitStack() as holding:
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            before = holding.enter_context(file.open("ab"))
            holding.enter_context(filelock.FileLock(file, timeout=0))
            if not file.exists() or not os.path.samestat(os.fstat(before.fileno()), file.stat()):
                raise busy
        except filelock.Timeout:
            raise busy from None
        except (OSError, ValueError, NotImplementedError) as error:
            raise RBRError(f"{path}: cannot write the {kind}: {reason(error)}") from None
        try:
            yield
        finally:
            if remove:
                with suppress(OSError):
                    file.unlink()
