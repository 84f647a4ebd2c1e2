"""Compute runs on an existing Dask cluster. Dask hands them out, and again when a worker is lost."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from ..errors import ClscError
from . import keys, progress
from .workers import Outcome, Outcomes, Runs, compute

if TYPE_CHECKING:
    from distributed import Client


def connect(scheduler: str) -> Client:
    from distributed import Client

    try:
        return Client(scheduler, set_as_default=False, timeout=os.environ.get("CLSC_CONNECT_TIMEOUT", "10s"))
    except (OSError, ValueError, RuntimeError) as error:
        raise ClscError(
            f"Cannot reach a Dask scheduler at {scheduler}: {error}. Check the address, or leave it out to run here."
        ) from None


def _compute(job: bytes, parameters: bytes, installation: str) -> Outcome:
    if installation != keys.installation():
        return Outcome(
            error="The worker has another version of clsc, Python or a dependency. Match them and restart it."
        )
    return compute(job, parameters)


def on_cluster(job: bytes, runs: Runs, scheduler: str) -> Outcomes:
    import dask
    from distributed import as_completed

    with connect(scheduler) as client:
        if not client.nthreads():
            progress.say(f"The scheduler at {scheduler} has no workers yet; waiting for them.")
        shared = client.compute(dask.delayed(bytes)(job))  # sent once; unlike scattered data, it survives a lost worker
        pending = {
            client.submit(_compute, shared, parameters, keys.installation(), pure=False): key
            for key, parameters in runs.items()
        }
        for future in as_completed(pending, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                if future.status != "error":
                    raise ClscError(
                        f"Lost the Dask scheduler at {scheduler}. The finished runs are stored: start again to go on."
                    ) from None
                outcome = Outcome(error=f"{type(error).__name__}: {error}")
            future.release()  # or Dask would compute it again if its worker were lost
            yield pending.pop(future), outcome
