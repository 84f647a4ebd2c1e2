"""Opening a saved result or front."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..network import Network
from . import front, result
from .front import Front
from .result import Result
from .storage import FindSchema, holds_front, opening, read_tables


def read_result(path: Path, find_schema: FindSchema) -> Result:
    """A saved result, or one point of a saved front: FRONT/points/N."""
    folder = path.resolve()
    if folder.parent.name == "points" and holds_front(folder.parents[1]):
        with opening(folder.parents[1], "front", find_schema) as (manifest, network):
            points = manifest["points"]
            if folder.name not in map(str, range(len(points))):
                raise InputError(f"{path}: this front's points are numbered 0 to {len(points) - 1}.")
            return _restored(points[int(folder.name)], folder, network)
    if holds_front(path):
        if not (path / "points" / "1").exists() and (path / "points" / "0").exists():  # as a search for one objective
            return read_result(path / "points" / "0", find_schema)
        raise InputError(f"{path} holds a front. Name one of its points, such as {path / 'points' / '0'}.")
    with opening(path, "result", find_schema) as (manifest, network):
        return _restored(manifest, path, network)


def read_front(path: Path, find_schema: FindSchema) -> Front:
    with opening(path, "front", find_schema) as (manifest, network):
        tables = read_tables(manifest["tables"], path)
        fields = _fields(manifest, front.SAVED_FIELDS, front.SAVED_TEXTS)
        points = [_restored(entry, path / "points" / str(n), network) for n, entry in enumerate(manifest["points"])]
        return Front(tuple(points), network=network, tables=tables, **fields)


def _restored(entry: Mapping[str, Any], folder: Path, network: Network | None) -> Result:
    fields = _fields(entry, result.SAVED_FIELDS, result.SAVED_TEXTS)
    return Result(**fields, network=network, tables=read_tables(entry["tables"], folder))


def _fields(entry: Mapping[str, Any], plain: tuple[str, ...], texts: tuple[str, ...]) -> dict[str, Any]:
    fields = {name: entry[name] for name in plain}
    return fields | {name: tuple(entry.get(name, ())) for name in texts}
