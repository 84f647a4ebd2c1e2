"""`clsc reproduce`: run notebooks, once or over a grid of parameters, and write their report."""

import os
import time
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path

import nbformat
from nbconvert import HTMLExporter

from .. import models
from ..errors import InputError, unknown
from ..files.writing import make_ignored, write_text
from ..resources import NOTEBOOKS
from ..study import manifest
from ..study.settings import check_name, check_settings
from ..sweeps.cluster import connect
from ..sweeps.environ import environment
from ..sweeps.workers import count_workers
from . import grids, opening, report
from .execution import execute
from .paper_page import EXECUTED
from .parameters import Parameters, convert, declared


def find(names: Sequence[str]) -> list[Path]:
    """Each is a path, or a notebook's name: in ./notebooks, as `clsc init` leaves them, or else in the package."""
    known: dict[str, Path] = {}
    for folder in (NOTEBOOKS, Path("notebooks")):
        known |= {path.stem: path for path in sorted(folder.glob("*.ipynb"))}
    if not names:
        paperless = set(models.BUILT_IN) - set(models.PAPERS)
        names = [name for name in models.names() if name in known and name not in paperless]
    found: dict[str, Path] = {}
    for name in names:
        path = Path(name) if os.path.isfile(name) else known.get(name.removesuffix(".ipynb"))
        if path is None:
            if Path(name).name != name:
                raise InputError(f"There is no file {name}.")
            raise unknown("notebook", name, known)
        check_name(path.stem)
        first = found.setdefault(path.stem, path)
        if not first.samefile(path):
            raise InputError(f"{first} and {path} would share one folder of results. Rename one.")
    if not found:
        raise InputError("There is no notebook to run.")
    return list(found.values())


def reproduce(
    names: Sequence[str],
    out_dir: Path | None,
    overrides: Parameters,
    grid: Sequence[Parameters] = (),
    latex: bool = False,
) -> bool:
    """Check the request before anything runs. One notebook's failure does not stop the others. True if none failed."""
    defaults = {path: declared(path) for path in find(names)}
    in_grid = {name for point in grid for name in point}
    if twice := in_grid & overrides.keys():
        raise InputError(f"The parameter {min(twice)} is both in the grid and on the command line. Keep one.")
    points = grid or [{}]  # without a grid, one run
    plans = [_plan(defaults, {**overrides, **point}) for point in points]
    out_dir = (out_dir or Path("reports", overrides.get("profile", "quick"))).expanduser()
    grid_dir = out_dir / "grid"
    if grid:
        report.check_folder(grid_dir)
        folders = [grid_dir / grids.folder_name(point) for point in grid]
    else:
        folders = [out_dir]
    for folder in folders:
        report.check_folder(folder, [path.stem for path in defaults])
    _check_schedulers(plans)

    succeeded = []
    store = os.environ.get("CLSC_STORE") or str(out_dir.resolve() / "store")
    with environment(CLSC_STORE=store):
        for folder, plan in zip(folders, plans, strict=True):
            for path, parameters in plan.items():
                if "out_dir" in defaults[path]:
                    parameters = {**parameters, "out_dir": str(folder.resolve())}
                try:
                    succeeded.append(_run(path, parameters, defaults[path], folder))
                finally:  # after Ctrl-C too, so that the pages show the exhibits made so far
                    report.write(folder, latex)
    if grid:
        grids.combine(grid_dir, dict(zip(folders, grid, strict=True)), [path.stem for path in defaults])
        print(f"Report: {grid_dir / 'README.md'}")
    else:
        print(f"Report: {out_dir / 'index.html'}")
    return all(succeeded)


def _plan(defaults: Mapping[Path, Parameters], given: Parameters) -> dict[Path, Parameters]:
    """Each notebook gets the parameters that it has. One that none of them has is a mistake."""
    known = dict.fromkeys(name for names in defaults.values() for name in names)
    for name in given:
        if name == "out_dir":
            raise InputError("Choose the output folder with --out.")
        if name not in known:
            raise unknown("parameter", name, known)
    plan: dict[Path, Parameters] = {}
    for path, own in defaults.items():
        plan[path] = {name: convert(name, value, own[name]) for name, value in given.items() if name in own}
        check_settings(**plan[path])
        count_workers(plan[path].get("workers"))
    return plan


def _check_schedulers(plans: Sequence[Mapping[Path, Parameters]]) -> None:
    addresses = set()
    for plan in plans:
        for parameters in plan.values():
            if parameters.get("scheduler"):
                addresses.add(parameters["scheduler"])
    for address in addresses:
        connect(address).close()


def _run(path: Path, parameters: Parameters, defaults: Parameters, out_dir: Path) -> bool:
    executed = out_dir / EXECUTED
    folder = out_dir / path.stem
    make_ignored(executed)
    print(f"Running {path} into {folder}", flush=True)
    earlier = manifest.read(folder)
    started = datetime.now(UTC)
    clock = time.perf_counter()
    with environment(CLSC_NOTEBOOK=path.stem):
        notebook, failure = execute(path, parameters)
    seconds = time.perf_counter() - clock

    opening.write_findings(notebook)
    write_text(executed / f"{path.stem}.ipynb", nbformat.writes(notebook))
    page, _ = HTMLExporter().from_notebook_node(notebook, {"metadata": {"name": path.stem}})
    write_text(executed / f"{path.stem}.html", page)
    record = manifest.read(folder)
    if record is None or (record == earlier and not failure and not record["exhibits"]):  # it has no Study
        record = manifest.new(path.stem, {**defaults, **parameters}, started, seconds)
        record["finished"] = not failure
    record["title"] = opening.title(notebook)
    record["citation"] = opening.citation(notebook)
    record["error"] = failure.message if failure else ""
    manifest.write(folder, record)

    if failure:
        print(f"{path.stem} FAILED. {failure.message}\n  See {executed / path.stem}.html", flush=True)
    else:
        verdicts = manifest.read_claims(out_dir, {path.stem: record})["verdict"].value_counts()
        score = "".join(f", {count} {verdict}" for verdict, count in verdicts.items())
        print(f"{path.stem} finished in {seconds:.0f} s{score}", flush=True)
    return not failure
