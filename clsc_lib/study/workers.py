"""Where runs are computed: in this process, in a pool on this machine, or on a Dask cluster."""

import os
import threading
import time
import traceback
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from contextlib import contextmanager
from typing import Any, NamedTuple

import cloudpickle
import loky

from ..errors import ClscError, InputError
from . import keys
from .store import encode

Runs = Mapping[str, Mapping[str, Any]]  # key -> the run's own parameters

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
_ONE_AT_A_TIME = threading.RLock()  # solver environments must not be shared by a Dask worker's threads


class Outcome(NamedTuple):
    """A run's rows as JSON, or else what went wrong."""

    rows: str = ""
    error: str = ""
    trace: str = ""


Outcomes = Generator[tuple[str, Outcome], None, None]


def count_workers(asked: int | None) -> int:
    """The number asked for, or else CLSC_WORKERS, or else the cores that this process may use."""
    text = str(asked or os.environ.get("CLSC_WORKERS") or 0)
    if not text.isdecimal():
        raise InputError(f"The number of workers must be a whole number, or 0 for all cores, not {text!r}.")
    return int(text) or loky.cpu_count()


@contextmanager
def _one_solver_thread() -> Iterator[None]:
    # In series too: which of two tied plans an engine finds can depend on its number of threads.
    with _ONE_AT_A_TIME:
        before = os.environ.get("CLSC_THREADS")
        os.environ["CLSC_THREADS"] = before or "1"
        try:
            yield
        finally:
            if before is None:
                del os.environ["CLSC_THREADS"]


def compute(job: bytes, parameters: bytes) -> Outcome:
    """One run. It unpacks its own copy of the function and data, so that no run can affect the next."""
    with _one_solver_thread():
        try:
            return Outcome(rows=encode(cloudpickle.loads(job)(**cloudpickle.loads(parameters))))
        except Exception as error:
            return Outcome(error=f"{type(error).__name__}: {error}", trace=traceback.format_exc())


def in_series(job: bytes, runs: Runs) -> Outcomes:
    for key, parameters in runs.items():
        yield key, compute(job, cloudpickle.dumps(parameters))


def _die_with(parent: int) -> None:
    """A worker must not outlive a batch that was killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def in_pool(job: bytes, runs: Runs, workers: int) -> Outcomes:
    """The pool is kept between sweeps. When a worker dies, the runs then under way are tried again one by one."""
    waiting, suspects, running = list(runs)[::-1], [], {}
    pool = None
    try:
        while waiting or suspects or running:
            if not running:
                pool = loky.get_reusable_executor(
                    workers, timeout=600, env=ONE_THREAD, initializer=_die_with, initargs=(os.getpid(),)
                )
                alone = bool(suspects)
            assert pool is not None
            queue, room = (suspects, 1) if alone else ([] if suspects else waiting, workers)
            while queue and len(running) < room:
                try:
                    future = pool.submit(compute, job, cloudpickle.dumps(runs[queue[-1]]))
                except BrokenExecutor:
                    break
                running[future] = queue.pop()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                key = running.pop(future)
                if not isinstance(future.exception(), BrokenExecutor):
                    yield key, future.result()
                elif alone:
                    yield key, Outcome(error="Its worker process died; it may have run out of memory.")
                else:
                    suspects.append(key)
    finally:
        if pool is not None and running:
            pool.shutdown(kill_workers=True)


def _compute_remotely(job: bytes, parameters: bytes, library: str) -> Outcome:
    if library != keys.IMPORTED_LIBRARY:
        return Outcome(error="This worker runs another version of clsc. Install the same one and restart the worker.")
    return compute(job, parameters)


def on_cluster(job: bytes, runs: Runs, scheduler: str, say: Callable[[str], None]) -> Outcomes:
    """Dask hands the runs out, and hands them out again when a worker is lost."""
    import dask
    from distributed import Client, as_completed

    try:
        client = Client(scheduler, set_as_default=False, timeout=os.environ.get("CLSC_CONNECT_TIMEOUT", "10s"))
    except (OSError, ValueError, RuntimeError) as error:
        raise ClscError(
            f"Cannot reach a Dask scheduler at {scheduler}: {error}. Check the address, or leave it out to run here."
        ) from None
    with client:
        if not client.nthreads():
            say(f"The scheduler at {scheduler} has no workers yet; waiting for them.")
        shared = client.compute(dask.delayed(job))  # sent once, and unlike scattered data it survives a lost worker
        packed = [cloudpickle.dumps(parameters) for parameters in runs.values()]
        futures = [client.submit(_compute_remotely, shared, one, keys.IMPORTED_LIBRARY, pure=False) for one in packed]
        key_of = dict(zip(futures, runs, strict=True))
        for future in as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except BaseException as error:
                if isinstance(error, KeyboardInterrupt):
                    raise
                if future.status != "error":
                    raise ClscError(
                        f"Lost the Dask scheduler at {scheduler}. The finished runs are stored: start again to go on."
                    ) from None
                outcome = Outcome(error=f"{type(error).__name__}: {error}")
            yield key_of[future], outcome
