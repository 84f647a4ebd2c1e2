"""Timing a solve from outside, in a process of its own, so that imports, reading and memory all count."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from ..api.networks import build, load
from ..api.solving import solve
from ..network import Network
from .ablation import switched_off


def timed(command: Sequence[str], folder: str | None = None) -> tuple[str, dict[str, float]]:
    """A command's output, and its wall time and peak memory. Memory is sampled every 20 ms."""
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        peak = 0
        process = psutil.Popen(command, stdout=output, cwd=folder)
        while process.poll() is None:
            with suppress(psutil.Error):
                in_use = sum(each.memory_info().rss for each in (process, *process.children()))
                peak = max(peak, in_use)
            time.sleep(0.02)
        seconds = time.perf_counter() - started
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return output.read(), {"seconds": seconds, "peak_mb": peak / 1e6}


def measure(
    network: Network, time_limit: float | None = None, plain: bool = False, without: str | None = None, **options: Any
) -> dict[str, Any]:
    """Read, build and solve a network on HiGHS, as `clsc solve` does. Without a time limit, only read and build it.

    `without` names an accelerator to switch off. The `options` are those of `solve`, and may name another `solver`.
    """
    options = {"solver": "highs", "plain": plain} | options
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "network"
        network.save(path)
        request = json.dumps([network.schema.name, str(path), time_limit, without, options])
        output, usage = timed([sys.executable, "-m", __name__, request])
    return json.loads(output) | usage


def pyaugmecon(python: str, knapsack: str | Path) -> tuple[set[tuple[int, ...]], float]:
    """The front that pyaugmecon finds for a knapsack, and its seconds. `python` is the interpreter that has it."""
    script = Path(__file__).with_name("pyaugmecon_knapsack.py")
    with tempfile.TemporaryDirectory() as folder:  # it writes logs where it runs
        output, _ = timed([os.path.abspath(python), str(script), os.path.abspath(knapsack)], folder)
    answer = json.loads(output.splitlines()[-1])
    return {tuple(point) for point in answer["points"]}, answer["seconds"]


def _work(
    model: str, path: str, time_limit: float | None, without: str | None, options: dict[str, Any]
) -> dict[str, Any]:
    opened = time.perf_counter()
    network = load(model, path)
    started = time.perf_counter()
    problem = build(network)
    found: dict[str, Any] = {
        "load_seconds": started - opened,
        "build_seconds": time.perf_counter() - started,
        "columns": problem.width,
    }
    if time_limit is None:
        return found
    with switched_off(without):
        result = solve(problem, time_limit=time_limit, progress=False, **options)
    # Where revenue is a constant, values and bounds are given as costs.
    revenue = result.details.get("revenue")

    def as_cost(value: float | None) -> float | None:
        return value if revenue is None or value is None else revenue - value

    bound = None
    history = []
    if result.has_plan:
        bound = as_cost(result.bound)
        history = [[at, as_cost(value), as_cost(proven)] for at, value, proven in result.history]
    return found | {
        "status": result.status,
        "value": as_cost(result.objectives.get(str(result.objective))),
        "bound": bound,
        "objectives": dict(result.objectives),
        "solve_seconds": result.seconds,
        "history": history,
    }


if __name__ == "__main__":
    print(json.dumps(_work(*json.loads(sys.argv[1]))), flush=True)
    os._exit(0)  # as the command does, without waiting for an engine that overran
