"""Compute runs on this machine: in this process, or in a pool of them."""

import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Generator, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from typing import Any, NamedTuple

import cloudpickle
import loky

from ..errors import InputError
from .keys import is_library
from .store import encode

Runs = Mapping[str, bytes]  # key -> the run's own parameters, packed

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


def pack(values: Iterable[Any]) -> list[bytes]:
    """Functions from a user's own files travel with their code, so a worker runs just what the key describes."""
    own = [module for name, module in list(sys.modules.items()) if _is_own(name, module)]
    own = [module for module in own if module.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        return [cloudpickle.dumps(value) for value in values]
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)


def _is_own(name: str, module: object) -> bool:
    details = getattr(module, "__dict__", {})
    return details.get("__name__") == name and str(details.get("__file__")).endswith(".py") and not is_library(name)


@contextmanager
def environment(**variables: str) -> Iterator[None]:
    """Set environment variables for a while."""
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


@contextmanager
def _interruptible() -> Iterator[None]:
    """A solve answers Ctrl-C with its best plan so far. In a batch, that would be stored as the run's answer."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    heard = threading.Event()

    def stop(*_: object) -> None:
        heard.set()
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if heard.is_set():
        raise KeyboardInterrupt


def compute(job: bytes, parameters: bytes) -> Outcome:
    """One run. It unpacks its own copy of the function and data, so that no run can affect the next."""
    # One solver thread in series too: which of two tied plans an engine finds can depend on its threads.
    with _ONE_AT_A_TIME, environment(CLSC_THREADS="1", CLSC_PROGRESS="0"), _interruptible():
        try:
            return Outcome(rows=encode(cloudpickle.loads(job)(**cloudpickle.loads(parameters))))
        except (Exception, SystemExit) as error:
            return Outcome(error=f"{type(error).__name__}: {error}", trace=traceback.format_exc())


def in_series(job: bytes, runs: Runs) -> Outcomes:
    for key, parameters in runs.items():
        yield key, compute(job, parameters)


def _serve(parent: int) -> None:
    """A worker leaves Ctrl-C to its batch, and does not outlive a batch that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def in_pool(job: bytes, runs: Runs, workers: int) -> Outcomes:
    """The pool is kept between sweeps. When a worker dies, the runs then under way are tried again one by one."""
    waiting = list(runs)[::-1]
    suspects: list[str] = []
    running: dict[Future[Outcome], str] = {}
    pool = None
    try:
        while waiting or suspects or running:
            if not running:
                pool = loky.get_reusable_executor(
                    workers, timeout=600, env=ONE_THREAD, initializer=_serve, initargs=(os.getpid(),)
                )
                alone = bool(suspects)
            assert pool is not None
            queue, room = (suspects, 1) if alone else ([] if suspects else waiting, workers)
            while queue and len(running) < room:
                try:
                    future = pool.submit(compute, job, runs[queue[-1]])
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
