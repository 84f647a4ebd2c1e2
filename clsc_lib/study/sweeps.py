"""Run a function over a grid of parameters, store each answer, and return one tidy table."""

import inspect
import json
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .. import models
from ..errors import ClscError, InputError
from . import keys, progress
from .cluster import on_cluster
from .store import Store
from .workers import Outcome, count_workers, in_pool, in_series, pack

Grid: TypeAlias = Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]] | pd.DataFrame
DEFAULT_OUTPUT = Path("clsc-output")


class SweepError(ClscError):
    """Some runs failed. `table` has the rows of the others; `failures` has each one's parameters and error."""

    table: pd.DataFrame
    failures: pd.DataFrame


def expand(grid: Grid) -> list[dict[str, Any]]:
    """Every combination of a dict of lists, the last name changing fastest; or the given rows."""
    if isinstance(grid, pd.DataFrame):
        grid = grid.to_dict("records")
    if isinstance(grid, Mapping):
        for name, values in grid.items():
            if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
                raise InputError(f"The grid needs a list of values for {name!r}, not {reprlib.repr(values)}.")
        grid = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    points = list(grid)
    if not all(isinstance(point, Mapping) for point in points):
        raise InputError("A grid is a dict of lists, a list of dicts or a DataFrame.")
    return [{name: v.item() if isinstance(v, np.generic) else v for name, v in point.items()} for point in points]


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
    name = getattr(function, "__name__", "sweep")
    points = expand(grid)
    _check_arguments(name, function, points, fixed)
    workers = count_workers(workers)
    shelf = Store(store or os.environ.get("CLSC_STORE") or DEFAULT_OUTPUT / "store")
    trusted = keys.library_digest() == keys.IMPORTED_LIBRARY
    if not trusted:
        progress.say("clsc has changed on disk since it was imported. Restart Python: until then, no run is stored.")

    own_models = [models.lookup(model) for model in models.names() if model not in models.PAPERS]
    common = keys.fingerprint([keys.installation(), own_models, function, sorted(fixed.items())])
    order = [keys.fingerprint([common, sorted(point.items())]) for point in points]
    answers = {key: rows for key in order if (rows := shelf.get(key)) is not None}
    runs = {key: point for key, point in zip(order, points, strict=True) if key not in answers}
    failed: dict[str, Outcome] = {}

    if runs:
        elsewhere = bool(scheduler) or min(workers, len(runs)) > 1
        call = partial(_call_with_models, own_models if elsewhere else [], partial(function, **fixed))
        job, *parameters = pack([call, *runs.values()])
        packed = dict(zip(runs, parameters, strict=True))
        if scheduler:
            outcomes = on_cluster(job, packed, scheduler)
        else:
            outcomes = in_pool(job, packed, workers) if elsewhere else in_series(job, packed)
        with closing(outcomes), progress.bar(name, len(answers) + len(runs), len(answers)) as bar:
            for key, outcome in outcomes:
                if outcome.error:
                    failed[key] = outcome
                else:
                    answers[key] = json.loads(outcome.rows)
                    if trusted:
                        shelf.put(key, _describe(name, runs[key]), answers[key])
                bar.update()

    rows_in_order = [point | row for key, point in zip(order, points, strict=True) for row in answers.get(key, ())]
    table = pd.DataFrame(rows_in_order)
    if failed:
        raise _failure(name, table, [(point, failed[key]) for key, point in runs.items() if key in failed], len(points))
    return table


def _call_with_models(own_models: list[Any], function: Callable[..., Any], /, **point: Any) -> Any:
    """A worker has not seen the notebook register its models."""
    for model in own_models:
        models.register(model)
    return function(**point)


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
    return f"{name}({', '.join(f'{parameter}={reprlib.repr(value)}' for parameter, value in point.items())})"


def _failure(name: str, table: pd.DataFrame, failed: list[tuple[dict[str, Any], Outcome]], total: int) -> SweepError:
    lines = [f"{len(failed)} of {total} runs failed; the others are stored."]
    lines += [f"  {_describe(name, point)}: {outcome.error}" for point, outcome in failed[:10]]
    if len(failed) > 10:
        lines.append(f"  and {len(failed) - 10} more, in this error's `failures`.")
    error = SweepError("\n".join(lines))
    error.table = table
    error.failures = pd.DataFrame([point | {"error": run.error, "traceback": run.trace} for point, run in failed])
    if trace := failed[0][1].trace:
        error.add_note(f"The first failure:\n{trace}")
    return error
