"""Compute runs on this machine: in this process, or in a pool of them."""

import os
import signal
import sys
import threading
import time
import warnings
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait

import loky

from ..errors import InputError
from . import inputs
from .job import ONE_THREAD, Job, Outcome, Outcomes, Runs, compute


def count_workers(asked: int | None) -> int:
    """The number asked for, or else CLSC_WORKERS, or else the cores that this process may use."""
    text = str(asked or os.environ.get("CLSC_WORKERS") or 0)
    if not text.isdecimal():
        raise InputError(f"The number of workers must be a whole number, or 0 for all cores, not {text!r}.")
    return int(text) or loky.cpu_count()


def in_series(job: Job, runs: Runs) -> Outcomes:
    for key, parameters in runs.items():
        yield key, compute(job, parameters)


def _serve(parent: int, _setting: str) -> None:
    """A worker leaves Ctrl-C to its batch, and does not outlive a batch that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def in_pool(job: Job, runs: Runs, workers: int) -> Outcomes:
    """The pool is kept between sweeps. When a worker dies, the runs then under way are tried again one by one."""
    # loky replaces a worker that has grown, as after a large model, and warns of a leak. No run is lost by it.
    # The warning comes from loky's own thread, which `catch_warnings` would not cover.
    warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while some jobs", module="loky")
    # Packages read these once, as they load. loky starts new workers when their arguments change.
    setting = inputs.digest([job.folder, os.stat(job.folder).st_ino, sys.path, sorted(os.environ.items())])
    waiting = list(runs)[::-1]
    to_retry: list[str] = []
    running: dict[Future[Outcome], str] = {}
    pool = None
    try:
        while waiting or to_retry or running:
            if not running:
                pool = loky.get_reusable_executor(
                    workers, timeout=600, env=ONE_THREAD, initializer=_serve, initargs=(os.getpid(), setting)
                )
                alone = bool(to_retry)
            assert pool is not None
            if alone:
                queue = to_retry
                room = 1
            else:
                queue = waiting
                room = 0 if to_retry else workers  # the pool must be empty before a run can be tried alone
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
                    to_retry.append(key)
    finally:
        if pool is not None and running:
            pool.shutdown(kill_workers=True)
