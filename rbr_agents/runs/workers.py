"""Playing the parts of some work here, on this machine's cores, or on a Dask cluster."""

import io
import logging
import os
import pickle
import signal
import sys
import threading
import time
import warnings
import zlib
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from itertools import count
from typing import Any, Generic, TypeVar

from rbr_agents.arguments import whole_number
from rbr_agents.errors import MissingExtraError, RBRError, at, blaming, shown

CONNECT_SECONDS = 5
SECONDS_WITHOUT_WORKERS = 60

_CLUSTER_FAILED = (
    "the Dask cluster failed; check that it is up, with this rbr-agents on every worker"
)

Result = TypeVar("Result")

# Each thread unpacks work of its own, since an environment cannot be stepped by two at once.
_HELD = threading.local()
# Other people's code often seeds a global generator, so a worker's threads take turns to run it.
_ALONE = threading.Lock()


class Work(ABC, Generic[Result]):
    """Work in parts. A part's result depends on the part alone, not on where or when it is done."""

    # Whether a framework plays, or any code of the user's.
    runs_foreign_code = True

    @abstractmethod
    def play(self, part: Any, progress: Callable[[int], None] = ...) -> Result:
        """One part, named by anything that pickles. `progress` hears how far it has come."""

    def left_behind(self) -> list[object]:
        """Objects inside that workers do not need, and get None for."""
        return []

    def copy_check(self) -> Callable[[Any], None] | None:
        """A function that travels with the work, and refuses a worker's copy if it differs."""
        return None


def check_workers(workers: int, scheduler: str | None) -> int:
    workers = whole_number(workers, "workers", 1, 1024)
    if workers > 1 and scheduler is not None:
        raise RBRError("give workers for this machine or a scheduler for a cluster, not both")
    return workers


def in_order(
    work: Work[Result],
    parts: Iterable[Any],
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int], None] = lambda count: None,
) -> Generator[Result, None, None]:
    """The result of each part in turn. Close the generator, to end the workers.

    `progress` is heard only for parts that are played in this process.
    """
    with hired(work, workers, scheduler) as crew:
        yield from crew.in_order(parts, progress)


class Crew(Generic[Result]):
    """Whoever plays the parts of one piece of work. This one is the process itself."""

    # How many parts it can play at once.
    size = 1

    def __init__(self, work: Work[Result]) -> None:
        self._work = work

    def in_order(self, parts: Iterable[Any], progress: Callable[[int], None]) -> Iterator[Result]:
        """The result of each part in turn."""
        return (self._work.play(part, progress) for part in parts)


class _Cores(Crew[Result]):
    def __init__(self, pool: Any, size: int) -> None:
        self._pool = pool
        self.size = size

    def in_order(self, parts: Iterable[Any], progress: Callable[[int], None]) -> Iterator[Result]:
        for future in _ahead(partial(self._pool.submit, _play_held), parts, lambda: 2 * self.size):
            yield future.result()


class _Cluster(Crew[Result]):
    """The cluster plays again whatever a lost worker held. It needs no shared disk."""

    def __init__(self, client: Any, packed: bytes) -> None:
        self._client = client
        self._token = os.urandom(8).hex()
        self._numbers = count()
        # As a task's result, and not as scattered data, it can be made again if its worker is lost.
        with blaming(_CLUSTER_FAILED), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._sent = client.submit(bytes, packed, key=f"rbr-job-{self._token}")
            self._room()

    def in_order(self, parts: Iterable[Any], progress: Callable[[int], None]) -> Iterator[Result]:
        with blaming(_CLUSTER_FAILED):
            for future in _ahead(self._submit, parts, self._room):
                yield _awaited(self._client, future)

    def _submit(self, part: Any) -> Any:
        key = f"rbr-part-{self._token}-{next(self._numbers)}"
        return self._client.submit(_play_sent, self._token, self._sent, part, key=key)

    def _room(self) -> int:
        threads = int(sum(self._client.nthreads().values()))
        self.size = max(threads, 1)
        return 3 * threads + 4


def hired(
    work: Work[Result], workers: int = 1, scheduler: str | None = None
) -> AbstractContextManager[Crew[Result]]:
    """A crew that stays, for work whose later parts depend on the results of earlier ones."""
    if scheduler is not None:
        return _on_cluster(work, scheduler)
    if workers > 1:
        return _on_cores(work, workers)
    return nullcontext(Crew(work))


@contextmanager
def _on_cores(work: Work[Result], workers: int) -> Iterator[Crew[Result]]:
    import loky  # Unlike multiprocessing, it needs no guard in the user's script.

    start = os.getpid(), _packed(work)
    threads = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    pool = loky.ProcessPoolExecutor(workers, initializer=_start_worker, initargs=start, env=threads)
    try:
        yield _Cores(pool, workers)
    except loky.BrokenProcessPool:
        raise RBRError("a worker process died, perhaps out of memory; try fewer workers") from None
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def _on_cluster(work: Work[Result], address: str) -> Iterator[Crew[Result]]:
    try:
        from distributed.utils import silence_logging_cmgr
    except ImportError as error:
        raise MissingExtraError.of("dask", error) from error

    packed = _packed(work)
    client = _connected(address)
    # Dask logs a traceback for each failure that it also raises.
    with silence_logging_cmgr(logging.CRITICAL), client:
        yield _Cluster(client, packed)


def _connected(address: str) -> Any:
    from distributed import Client
    from distributed.comm import get_address_host_port

    try:
        get_address_host_port(address)  # A client with a malformed address hangs as it closes.
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise RBRError(
            f'no Dask scheduler answers at {shown(address)}; start one with "dask scheduler", and '
            "give the address that it prints"
        ) from error


def _ahead(
    submit: Callable[[Any], Any], parts: Iterable[Any], room: Callable[[], int]
) -> Iterator[Any]:
    """Futures in order, with only as many submitted as keeps the workers busy."""
    waiting: deque[Any] = deque()
    most = 1
    for number, part in enumerate(parts):
        waiting.append(submit(part))
        if number % most == 0:  # Asking a cluster takes time, so it is done now and then.
            most = room()
        if len(waiting) > most:
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()


def _awaited(client: Any, future: Any) -> Any:
    """A future's result, unless the cluster is without workers for too long."""
    seen = time.monotonic()
    while True:
        try:
            return future.result(timeout=1)
        except TimeoutError:
            if future.done():
                return future.result()
        if client.nthreads():
            seen = time.monotonic()
        elif time.monotonic() - seen > SECONDS_WITHOUT_WORKERS:
            raise RBRError(
                'the Dask scheduler has no workers; start some with "dask worker ADDRESS"'
            )


def _packed(work: Work[Any]) -> bytes:
    """The work and the check of its copy, as workers are sent them."""
    import cloudpickle

    check = work.copy_check()
    unused = set(map(id, work.left_behind()))

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: object) -> Any:
            if id(part) in unused:
                return type(None), ()
            return super().reducer_override(part)

    packed = io.BytesIO()
    with blaming("the game or a player cannot be sent to workers, so run it without them"):
        Packer(packed).dump((work, check))
    return zlib.compress(packed.getvalue(), 1)


def _play_sent(token: str, packed: bytes, part: Any) -> Any:
    """On a worker: unpack the work unless this thread holds it already, and play a part."""
    if getattr(_HELD, "token", None) != token:
        with _ALONE, at("on a worker"):
            with blaming("the game or a player cannot be loaded; install what it needs there"):
                _HELD.work, check = pickle.loads(zlib.decompress(packed))
            if check:
                check(_HELD.work)
        _HELD.token = token
    work: Work[Any] = _HELD.work
    with _ALONE if work.runs_foreign_code else nullcontext():
        return work.play(part)


def _play_held(part: Any) -> Any:
    return _play_sent("held", _HELD.packed, part)


def _start_worker(parent: int, packed: bytes) -> None:
    def outlive_nobody() -> None:
        while os.getppid() == first:
            time.sleep(0.2)
        os._exit(1)

    # On Windows a virtual environment puts a launcher between the two processes.
    first = parent if os.name == "posix" else os.getppid()
    _HELD.packed = packed
    sys.stdout = sys.stderr
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=outlive_nobody, daemon=True).start()
