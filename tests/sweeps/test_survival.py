"""Batches in real processes, which are really killed. Runs wait at a gate, so nothing depends on speed."""

import json
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from pathlib import Path

import pandas as pd
import psutil
import pytest

from clsc_lib.errors import ClscError
from clsc_lib.study import SweepError, sweep
from clsc_lib.sweeps import installation

# The gate is looked at in a way that a sweep does not see, or it would count among the function's inputs.
FUNCTION = """
import os, time
import numpy as np

def run(seed):
    with open("started.log", "a") as log:
        print(seed, os.getpid(), file=log)
    while seed >= 6 and not os.access(f"gate{os.extsep}open", os.F_OK):
        time.sleep(0.02)
    return [{"draw": n, "value": value} for n, value in enumerate(np.random.default_rng(seed).random(2))]
"""
BATCH = f"""{FUNCTION}
import sys
from clsc_lib.study import sweep
sweep(run, {{"seed": range(12)}}, store="store", workers=int(sys.argv[2])).to_csv(sys.argv[1], index=False)
"""
GRID = {"seed": range(12)}
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def started():
    """(seed, process) for each run begun."""
    log = Path("started.log")
    return [tuple(map(int, line.split())) for line in log.read_text().splitlines()] if log.exists() else []


def held():
    return [pid for seed, pid in started() if seed >= 6]


def stored(store="store"):
    return [json.loads(path.read_text())["rows"] for path in Path(store).glob("runs/*/*.json")]


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def run():
    namespace = {"__name__": "__main__"}
    exec(FUNCTION, namespace)
    return namespace["run"]


@pytest.fixture
def serial(run):
    Path("gate.open").touch()
    table = sweep(run, GRID, store="serial", workers=1)
    Path("gate.open").unlink()
    Path("started.log").unlink()
    Path("batch.py").write_text(BATCH)
    return table


@pytest.fixture
def cluster(start):
    """A real scheduler and two worker processes, on loopback."""
    dask = "-m", "dask"
    common = (
        "--scheduler-file",
        "scheduler.json",
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    )
    scheduler = start(*dask, "scheduler", "--port", 0, *common, **QUIET)
    workers = [
        start(*dask, "worker", "--nthreads", 1, "--no-nanny", "--local-directory", ".", *common, **QUIET) for _ in "ab"
    ]
    file = Path("scheduler.json")
    wait_until(lambda: file.exists() and file.read_text().endswith("}"))
    return json.loads(file.read_text())["address"], scheduler, workers


def test_a_killed_batch_goes_on_where_it_stopped(start, serial):
    batch = start("batch.py", "table.csv", 2, **QUIET)
    wait_until(lambda: len(held()) == 2 and len(stored()) == 6)
    batch.kill()
    wait_until(lambda: all(map(gone, held())))  # its workers are not left behind

    Path("started.log").unlink()
    Path("gate.open").touch()
    assert start("batch.py", "table.csv", 1).wait() == 0
    assert [seed for seed, _ in started()] == [6, 7, 8, 9, 10, 11]
    assert Path("table.csv").read_text() == serial.to_csv(index=False)


@pytest.mark.slow
def test_two_batches_share_a_store(start, serial):
    batches = [start("batch.py", f"{name}.csv", 1) for name in "ab"]
    wait_until(lambda: len(held()) == 2)
    Path("gate.open").touch()  # both now write the same entries at once
    assert [batch.wait() for batch in batches] == [0, 0]
    assert Path("a.csv").read_text() == Path("b.csv").read_text() == serial.to_csv(index=False)
    assert len(stored()) == len(list(Path("store").glob("runs/*/*"))) == 12


@pytest.mark.slow
def test_a_cluster_gives_the_serial_table_even_as_it_falls_apart(cluster, run, serial, monkeypatch):
    address, scheduler, workers = cluster
    gate = Path("gate.open")
    with ThreadPoolExecutor(1) as background:
        try:
            batch = background.submit(sweep, run, GRID, store="whole", scheduler=address)
            wait_until(lambda: batch.done() or set(held()) == {worker.pid for worker in workers})
            gate.touch()
            pd.testing.assert_frame_equal(batch.result(), serial, check_exact=True)

            with monkeypatch.context() as other, pytest.raises(SweepError, match="another version of clsc"):
                other.setattr(installation, "IMPORTED_LIBRARY", "another")
                sweep(run, {"seed": [1]}, scheduler=address)

            for rate in ("2", "300"):
                Path(rate).mkdir()
                Path(rate, "rate").write_text(rate)
                with chdir(rate):
                    table = sweep(lambda n: {"rate": Path("rate").read_text()}, {"n": [1]}, scheduler=address)
                    assert (table["rate"][0], len(stored("clsc-output/store"))) == (rate, 1)

            for victim, store in [(workers[0], "less a worker"), (scheduler, "less the scheduler")]:
                gate.unlink()
                Path("started.log").unlink()
                batch = background.submit(sweep, run, GRID, store=store, scheduler=address)
                busy = victim.pid if victim in workers else workers[1].pid
                wait_until(lambda: batch.done() or (busy in held() and stored(store)))  # noqa: B023
                victim.kill()
                victim.wait()
                if victim in workers:
                    gate.touch()
                    pd.testing.assert_frame_equal(batch.result(), serial, check_exact=True)
            with pytest.raises(ClscError, match="Lost the Dask scheduler"):
                batch.result()
        finally:
            gate.touch()


def test_an_unreachable_scheduler_gives_a_clear_error(run, monkeypatch):
    monkeypatch.setenv("CLSC_CONNECT_TIMEOUT", "0.3s")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(ClscError, match=f"Cannot reach a Dask scheduler at {address}"):
            sweep(run, {"seed": [1]}, scheduler=address)
