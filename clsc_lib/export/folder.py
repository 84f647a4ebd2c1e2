"""The output folder: checked before a solve, and written whole after it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from ..briefing.answer import Answer
from ..briefing.capacities import MARGINALS
from ..errors import InputError
from ..files.swapping import check_movable, recover
from ..formulation.plan import Plan, to_tables
from ..network import Network
from ..results import storage
from ..results.audit import Auditor, inspect
from ..results.front import Front, save_front
from ..results.overwriting import replaceable
from ..results.result import Result, save_result
from .names import GEOJSON, MAP, PAGE, WORKBOOK


def check(
    path: Path,
    network: Network,
    auditor: Auditor,
    front_tables: Iterable[str] | None,
    overwrite: bool,
    inputs: Sequence[Path] = (),
) -> None:
    """Refuse now a folder that would be refused after the solve.

    `front_tables` are those of a front's method, or None for one result. `inputs` are results that the solve reads.
    """
    storage.refuse_input(path, network)
    for each in inputs:
        if _holds(path, each):
            raise InputError(
                f"{path} holds the design or baseline that was read, and is not written over. Choose another folder."
            )
    check_writable(path)
    recover(path)
    if not path.exists() or not any(path.iterdir()):
        return
    if (path / "network").is_file() or (front_tables is not None and (path / "points").is_file()):
        raise InputError(f"{path} holds a file named network or points, where a folder must go. Choose another folder.")
    names = _file_names(path, network, auditor, front_tables)
    check_movable(path, replaceable(path, names, network, overwrite))


def check_writable(path: Path) -> None:
    nearest = next(folder for folder in (path, *path.resolve().parents) if folder.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file, and the output is a folder. Choose another name.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"There is no permission to write in {nearest}. Choose another folder.")


def _holds(path: Path, result: Path) -> bool:
    """Whether a folder is that of this result, or of the front of which the result is a point."""
    if path.resolve() == result.resolve():
        return True
    return result.parent.name == "points" and path.resolve() == result.resolve().parent.parent


def _file_names(path: Path, network: Network, auditor: Auditor, front_tables: Iterable[str] | None) -> list[str]:
    """The files that the output may put in the way of those that are there."""
    names = [PAGE, WORKBOOK]
    if _is_geographic(network):
        names += [MAP, GEOJSON]
    tables = [f"{name}.csv" for name in _table_names(network, auditor)]
    if front_tables is None:
        return names + tables
    names += [f"{name}.csv" for name in ("front", *front_tables)]
    for point in path.glob("points/[0-9]*"):
        names += [f"points/{point.name}/{table}" for table in tables]
    return names


def _table_names(network: Network, auditor: Auditor) -> list[str]:
    """A model's own reports are known only to its audit, so that is shown an empty plan."""
    plan = Plan.zeros(network)
    tables = to_tables(network, plan)
    with np.errstate(all="ignore"):
        return [*tables, *inspect(network, tables, auditor).reports(), MARGINALS]


def _is_geographic(network: Network) -> bool:
    """Whether every site has a latitude and a longitude."""
    places = network.coordinates
    sites = {site for role in network.schema.roles for site in network.sets[role.name]}
    return places is not None and "latitude" in places and sites <= set(places.dropna().index)


def write(answer: Result | Front, answers: Sequence[Mapping[str, Answer]], path: Path, overwrite: bool) -> list[Path]:
    """`answers` are those of each plan. Returns the files that are for people."""
    from . import maps, page, workbook  # here, so that `check` does not wait for matplotlib and folium

    assert answer.network is not None
    has_maps = _is_geographic(answer.network)

    def extras(draft: Path) -> None:
        page.write(answer, draft / PAGE, answers)
        workbook.write(answer, draft / WORKBOOK, answers)
        if has_maps:
            maps.write_map(answer, draft / MAP)
            maps.write_geojson(answer, draft / GEOJSON)

    if isinstance(answer, Front):
        save_front(answer, path, overwrite, extras)
    else:
        save_result(answer, path, overwrite, extras)
    return [path / name for name in (PAGE, WORKBOOK, *((MAP, GEOJSON) if has_maps else ()))]
