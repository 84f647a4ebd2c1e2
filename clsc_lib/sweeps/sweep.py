"""Run a function over a grid of parameters, store each answer, and return one tidy table."""

import inspect
import json
import os
import reprlib
import sys
from collections.abc import Callable, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from .. import models
from ..errors import ClscError, InputError
from . import inputs, installation, keys, progress
from .checkpoint import Checkpoint
from .cluster import on_cluster
from .freshness import FreshRuns
from .grid import Grid, expand
from .job import Job, Outcome, Outcomes, Runs
from .packing import pack
from .store import Store
from .workers import count_workers, in_pool, in_series

DEFAULT_OUTPUT = Path("clsc-output")
GUROBI_SETTINGS = "gurobi.env"  # Gurobi reads it from the working folder, unasked


class SweepError(ClscError):
    """Some runs failed. `table` has the rows of the others; `failures` has each one's parameters and error."""

    table: pd.DataFrame
    failures: pd.DataFrame


def sweep(
    function: Callable[..., Any],
    grid: Grid,
    /,
    *,
    store: str | Path | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    **fixed: Any,
) -> pd.DataFrame:
    """Call `function(**point, **fixed)` for each point of the grid, unless its answer is already in the store.

    The function returns a dict, a list of dicts or a DataFrame, of plain values. The table has the point's
    parameters and then those columns, in the grid's order. Runs go to the Dask `scheduler` if there is one,
    and otherwise to `workers` processes (default: one a core). If some fail, the rest finish, and then
    `SweepError` is raised.
    """
    table, _ = resume(function, grid, None, store=store, scheduler=scheduler, workers=workers, **fixed)
    return table


def resume(
    function: Callable[..., Any],
    grid: Grid,
    checkpoint_file: Path | None,
    /,
    *,
    store: str | Path | None,
    scheduler: str | None,
    workers: int | None,
    **fixed: Any,
) -> tuple[pd.DataFrame, int]:
    """`sweep`, with a checkpoint beside its store. Also gives the number of runs that were finished before."""
    name = getattr(function, "__name__", "sweep")
    points = expand(grid)
    _check_arguments(name, function, points, fixed)
    workers = count_workers(workers)
    packages = installation.packages()

    own_models = [models.lookup(model) for model in models.names() if model not in models.PAPERS]
    call = partial(function, **dict(sorted(fixed.items())))
    shared, summaries, modules = keys.survey([own_models, call], [sorted(point.items()) for point in points])
    folder = os.getcwd()
    home = os.path.expanduser("~")
    common = keys.fingerprint([shared.digest, sorted(packages.items()), folder, home])
    order = [keys.fingerprint([common, summary.digest]) for summary in summaries]
    named_by_all = inputs.named({*shared.names, GUROBI_SETTINGS})
    named = {key: named_by_all + inputs.named(summary.names) for key, summary in zip(order, summaries, strict=True)}

    checkpoint = None
    if checkpoint_file:
        anywhere = keys.fingerprint([shared.digest, sorted(installation.versions(packages).items())])
        portable = [keys.fingerprint([anywhere, summary.digest]) for summary in summaries]
        checkpoint = Checkpoint(checkpoint_file, dict(zip(order, portable, strict=True)))
    stored = FreshRuns(Store(store or os.environ.get("CLSC_STORE") or DEFAULT_OUTPUT / "store"), packages, checkpoint)

    answers = stored.find(named)
    reused = sum(key in answers for key in order)
    runs = {key: point for key, point in zip(order, points, strict=True) if key not in answers}
    failed: dict[str, Outcome] = {}
    if runs:
        for key in runs:
            stored.note_start(named[key])
        code, *parameters = pack([(modules, own_models, call), *runs.values()], modules.values())
        job = Job(code, folder, home, inputs.import_path(), sys.argv)
        outcomes = _start(job, dict(zip(runs, parameters, strict=True)), scheduler, workers)
        with closing(outcomes), progress.bar(name, len(answers) + len(runs), len(answers)) as bar:
            for key, outcome in outcomes:
                bar.update()
                if outcome.error:
                    failed[key] = outcome
                else:
                    answers[key] = json.loads(outcome.rows)
                    stored.keep(key, _describe(name, runs[key]), answers[key], named[key], outcome)
        if stored.unsettled:
            progress.say(f"Some runs are not stored: the {min(stored.unsettled)} is not as they found it.")

    rows = []
    for key, point in zip(order, points, strict=True):
        for row in answers.get(key, []):
            rows.append(point | row)
    table = pd.DataFrame(rows)
    if failed:
        failures = [(point, failed[key]) for key, point in runs.items() if key in failed]
        raise _failure(name, table, failures, len(points))
    return table, reused


def _start(job: Job, runs: Runs, scheduler: str | None, workers: int) -> Outcomes:
    if scheduler:
        return on_cluster(job, runs, scheduler)
    if workers > 1 and len(runs) > 1:
        return in_pool(job, runs, workers)
    return in_series(job, runs)


def _check_arguments(name: str, function: Callable[..., Any], points: list[dict[str, Any]], fixed: dict) -> None:
    """A misspelt name would fail every run alike: say so once, before any starts."""
    signature = inspect.signature(function)
    for names in {tuple(point) for point in points}:
        try:
            signature.bind(**dict.fromkeys(names), **fixed)
        except TypeError as error:
            given = ", ".join([*names, *fixed])
            raise InputError(f"{name}{signature} cannot be called with {given}: {error}.") from None


def _describe(name: str, point: Mapping[str, Any]) -> str:
    arguments = ", ".join(f"{parameter}={reprlib.repr(value)}" for parameter, value in point.items())
    return f"{name}({arguments})"


def _failure(name: str, table: pd.DataFrame, failed: list[tuple[dict[str, Any], Outcome]], total: int) -> SweepError:
    lines = [f"{len(failed)} of {total} runs failed; the others are stored."]
    lines += [f"  {_describe(name, point)}: {outcome.error}" for point, outcome in failed[:10]]
    if len(failed) > 10:
        lines.append(f"  and {len(failed) - 10} more, in this error's `failures`.")
    error = SweepError("\n".join(lines))
    error.table = table
    error.failures = pd.DataFrame([point | {"error": run.error, "traceback": run.trace} for point, run in failed])
    _, first = failed[0]
    if first.trace:
        error.add_note(f"The first failure:\n{first.trace}")
    return error
