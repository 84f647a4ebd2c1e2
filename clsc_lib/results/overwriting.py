"""Which files in an output folder belong to an earlier result, and whether they may be replaced."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.swapping import is_inside
from ..files.writing import fingerprint
from ..network import Network
from ..network.saving import mistakable

MANIFESTS = {"result": "result.json", "front": "front.json", "comparison": "comparison.json"}
_OF_PLANS = MANIFESTS["result"], MANIFESTS["front"]
_REPLACES = {"result": _OF_PLANS, "front": _OF_PLANS, "comparison": (MANIFESTS["comparison"],)}
_NAMED = 5  # edited files in a message; the rest are counted


def with_record(manifest: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The manifest, with a list of the folder's files and what shows later whether they, or it, were edited."""
    files = sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())
    recorded = {**manifest, "files": files, "sha256": {name: fingerprint(folder / name) for name in files}}
    return recorded | {"checksum": _checksum(recorded)}


def replaceable(
    folder: Path, names: Iterable[str], network: Network | None, overwrite: bool, kind: str = "result"
) -> list[str]:
    """The files of the earlier result, its manifest first. `names` are the files that are to be written.

    Refuses if a file of the user's is in the way or, unless `overwrite`, if an earlier file was edited.
    """
    manifests = {name: _read(folder / name) for name in _REPLACES[kind] if (folder / name).is_file()}
    listed = {name: _listed(folder, manifest) for name, manifest in manifests.items()}
    earlier = list(dict.fromkeys([*manifests, *(name for files in listed.values() for name in files)]))

    in_the_way = {folder / name for name in names if os.path.lexists(folder / name)}
    if network is not None:
        in_the_way.update(mistakable(folder / "network", network.table_names(), network.tables))
    if strangers := sorted(in_the_way - {folder / name for name in earlier}):
        raise InputError(
            f"{strangers[0]} is not part of an earlier result, and is not written over. "
            "Choose another folder, or move it away."
        )
    if not overwrite:
        for name, manifest in manifests.items():
            _refuse_edited(folder / name, manifest, listed[name])
    return earlier


def _refuse_edited(file: Path, manifest: Mapping[str, Any], names: list[str]) -> None:
    folder = file.parent
    if "sha256" in manifest:
        edited = [name for name in names if fingerprint(folder / name) != manifest["sha256"].get(name)]
        if manifest.get("checksum") != _checksum(manifest):
            edited.append(file.name)
        evidence = "changed since the earlier result was written"
    else:  # clsc 0.1.0 kept no hashes, but it wrote the manifest last
        edited = [name for name in names if (folder / name).stat().st_mtime_ns > file.stat().st_mtime_ns]
        evidence = f"newer than {file.name}, and so perhaps edited"
    if edited:
        more = f" and {len(edited) - _NAMED:,} more" if len(edited) > _NAMED else ""
        raise InputError(
            f"{folder} is not written over, as it holds files that are {evidence}: {', '.join(edited[:_NAMED])}{more}. "
            "Choose another folder, or give up the changes with --force (in Python, overwrite=True)."
        )


def _read(file: Path) -> dict[str, Any]:
    try:
        manifest = json.loads(file.read_text(encoding="utf-8"))
        sound = isinstance(manifest["files"], list) and isinstance(manifest.get("sha256", {}), dict)
    except (ValueError, KeyError, TypeError):
        sound = False
    if not sound or not str(manifest.get("format")).startswith("clsc "):
        raise InputError(f"{file} is damaged or not one of ours, and is not written over. Choose another folder.")
    return manifest


def _listed(folder: Path, manifest: Mapping[str, Any]) -> list[str]:
    """Those of a manifest's files that are still there."""
    names = [name for name in manifest["files"] if isinstance(name, str) and not Path(name).is_absolute()]
    return [name for name in names if is_inside(folder, folder / name) and (folder / name).is_file()]


def _checksum(manifest: Mapping[str, Any]) -> str:
    content = {key: value for key, value in manifest.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
