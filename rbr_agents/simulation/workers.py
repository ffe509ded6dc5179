"""Playing a job's parts here, on this machine's cores, or on a Dask cluster."""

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
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import nullcontext
from typing import Any

from rbr_agents.errors import MissingExtraError, RBRError, at, blaming, shown, warn
from rbr_agents.simulation.job import Job, Part
from rbr_agents.simulation.replays import Replay

CONNECT_SECONDS = 5
SECONDS_WITHOUT_WORKERS = 60

Parts = Generator[Part, None, None]

# Each thread unpacks a job of its own, since an environment cannot be stepped by two at once.
_HELD = threading.local()
# Other people's code often seeds a global generator, so a worker's threads take turns to run it.
_ALONE = threading.Lock()


def here(job: Job, parts: Iterable[int], played: Callable[[int], None]) -> Parts:
    return (job.play(part, played) for part in parts)


def on_cores(job: Job, parts: Iterable[int], workers: int) -> Parts:
    import loky  # Unlike multiprocessing, it needs no guard in the user's script.

    start = os.getpid(), _packed(job)
    threads = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    pool = loky.ProcessPoolExecutor(workers, initializer=_start_worker, initargs=start, env=threads)
    try:
        for future in _ahead(
            lambda part: pool.submit(_play_held, part), parts, lambda: 2 * workers
        ):
            yield future.result()
    except loky.BrokenProcessPool:
        raise RBRError("a worker process died, perhaps out of memory; try fewer workers") from None
    finally:
        pool.shutdown(kill_workers=True)


def on_cluster(job: Job, parts: Iterable[int], address: str) -> Parts:
    """The cluster plays again whatever a lost worker held. It needs no shared disk."""
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
        from distributed.utils import silence_logging_cmgr
    except ImportError as error:
        raise MissingExtraError.of("dask", error) from error

    packed, token = _packed(job), os.urandom(8).hex()
    try:
        get_address_host_port(address)  # A client with a malformed address hangs as it closes.
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise RBRError(
            f'no Dask scheduler answers at {shown(address)}; start one with "dask scheduler", and '
            "give the address that it prints"
        ) from error
    # Dask logs a traceback for each failure that it also raises.
    with (
        silence_logging_cmgr(logging.CRITICAL),
        client,
        blaming(
            "the Dask cluster failed; check that it is up, with this rbr-agents on every worker"
        ),
    ):
        # As a task's result, and not as scattered data, it can be made again if its worker is lost.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            sent = client.submit(bytes, packed, key=f"rbr-job-{token}")

        def submit(part: int) -> Any:
            return client.submit(_play_sent, token, sent, part, key=f"rbr-part-{token}-{part}")

        for future in _ahead(submit, parts, lambda: 3 * sum(client.nthreads().values()) + 4):
            yield _awaited(client, future)


def _ahead(
    submit: Callable[[int], Any], parts: Iterable[int], room: Callable[[], int]
) -> Iterator[Any]:
    """Futures in order, with only as many submitted as keeps the workers busy."""
    waiting: deque[Any] = deque()
    most = 1
    for count, part in enumerate(parts):
        waiting.append(submit(part))
        most = most if count % most else room()
        if len(waiting) > most:
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()


def _awaited(client: Any, future: Any) -> Any:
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


def _packed(job: Job) -> bytes:
    """The job, and for a framework's engine what the original paid on a sample of outcomes."""
    import cloudpickle

    scenario, replay = job.scenario, None
    looks_ahead = scenario.game.form == "look-ahead"
    if scenario.engine != "table" and not looks_ahead:
        replay = Replay(scenario.game, job.simulator.engine)
        if not replay.repeatable:
            warn("the game's chance does not follow its seed, so no two runs give the same result")
    unused = scenario.game.origin if scenario.engine == "table" and not looks_ahead else None

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: object) -> Any:
            return (type(None), ()) if part is unused else super().reducer_override(part)

    with blaming("the scenario cannot be sent to workers, so run it without them"):
        Packer(packed := io.BytesIO()).dump((job, replay))
    return zlib.compress(packed.getvalue(), 1)


def _play_sent(token: str, packed: bytes, part: int) -> Part:
    if getattr(_HELD, "token", None) != token:
        with _ALONE, at("on a worker"):
            with blaming("the scenario cannot be loaded; install what it needs there"):
                _HELD.job, replay = pickle.loads(zlib.decompress(packed))
            if replay:
                replay.check(_HELD.job.scenario.game, _HELD.job.simulator.engine)
        _HELD.token = token
    job: Job = _HELD.job
    with _ALONE if job.runs_foreign_code else nullcontext():
        return job.play(part)


def _play_held(part: int) -> Part:
    return _play_sent("held", _HELD.packed, part)


def _start_worker(parent: int, packed: bytes) -> None:
    def outlive_nobody() -> None:
        while os.getppid() == first:
            time.sleep(0.2)
        os._exit(1)

    # On Windows a virtual environment puts a launcher between the two processes.
    first = parent if os.name == "posix" else os.getppid()
    _HELD.packed, sys.stdout = packed, sys.stderr
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=outlive_nobody, daemon=True).start()
