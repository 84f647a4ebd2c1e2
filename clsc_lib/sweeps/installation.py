"""The installed code that a run rests on: Python, clsc and every other package."""

import hashlib
import os
import platform
import sys
import sysconfig
import time
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata, util
from pathlib import Path

from ..resources import DATA, IMPORTED_AT, PACKAGE

ENGINES = ("gurobipy", "highspy", "pyscipopt")
NUMERICS = ("moocore", "numba", "numpy", "pandas", "pymoo", "scipy", "statsmodels")
LITTER = (".", "__pycache__", "clsc-output")
_FOLDERS = tuple(os.path.join(sysconfig.get_path(name), "") for name in ("stdlib", "platstdlib", "purelib", "platlib"))
# Python puts this archive on its path whether or not it exists, so whatever searches the path tries to open it.
_ARCHIVE_NAME = f"python{sys.version_info.major}{sys.version_info.minor}.zip"
_ARCHIVE = os.path.join(os.path.dirname(sysconfig.get_path("stdlib")), _ARCHIVE_NAME)


def is_installed(path: str) -> bool:
    """Whether a file belongs to Python or a package. An editable install's files are the user's own."""
    return path.startswith((*_FOLDERS, _ARCHIVE)) or "site-packages" in path or "dist-packages" in path


def files_in(folder: Path) -> Iterator[Path]:
    """All that a folder holds, but for hidden files, caches and the output of notebooks."""
    for parent, folders, files in os.walk(folder):
        if "claims.csv" in files and "manifest.json" in files:
            folders.clear()
        else:
            folders[:] = sorted(name for name in folders if not name.startswith(LITTER))
            yield from (Path(parent, name) for name in sorted(files) if not name.startswith("."))


@cache
def version(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return ""


def _digest(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for file in files:
        # Git may change line ends, and a worker on another system must still get the same digest.
        contents = file.read_bytes().replace(b"\r\n", b"\n")
        digest.update(os.fsencode(file.name) + hashlib.sha256(contents).digest())
    return digest.hexdigest()


def _library_files() -> list[Path]:
    source = [file for file in files_in(PACKAGE) if file.suffix == ".py"]
    data = [file for file in files_in(DATA) if file.suffix != ".md"]
    return source + data


def _stamp(file: Path) -> int | None:
    try:
        return file.stat().st_mtime_ns
    except OSError:
        return None


def _plugin_files(module: str) -> list[Path]:
    spec = util.find_spec(module.partition(".")[0])
    if spec is None:
        return []
    if spec.submodule_search_locations:
        files = [file for folder in spec.submodule_search_locations for file in files_in(Path(folder))]
    else:
        files = [Path(str(spec.origin))]
    return [file for file in files if is_installed(str(file)) and file.is_file()]


@cache
def _name_and_version(header: str) -> tuple[str, str]:
    """Read by hand, since `importlib.metadata` takes a millisecond a package at every sweep."""
    fields: dict[str, str] = {}
    for line in header.splitlines():
        field, _, value = line.partition(": ")
        fields.setdefault(field, value)
    return fields.get("Name", "").lower(), fields.get("Version", "")


def packages() -> dict[str, tuple[str, str]]:
    """Each package's version and a digest of its files, as they are on disk now.

    The digest tells apart two builds that have one version number.
    """
    found = {"Python": (platform.python_version(), ""), "clsc's source and data": (IMPORTED_LIBRARY, "")}
    for package in metadata.distributions():
        description = package.read_text("METADATA") or package.read_text("PKG-INFO") or ""
        header, _, _ = description.partition("\n\n")
        name, number = _name_and_version(header)
        record = package.read_text("RECORD") or ""
        found.setdefault(name, (number, hashlib.sha256(record.encode()).hexdigest()))
    for plugin in metadata.entry_points(group="clsc.models"):
        found[f"the model {plugin.name}"] = (_digest(_plugin_files(plugin.module)), "")
    return found


def versions(builds: dict[str, tuple[str, str]]) -> dict[str, str]:
    """The version numbers alone, from what `packages` gives."""
    return {name: number for name, (number, _) in builds.items()}


def library_changed() -> bool:
    """Whether clsc was edited after its import. It loads its parts on first use, so it may now be a mixture."""
    return _EDITED_MEANWHILE or any(_stamp(file) != stamp for file, stamp in _IMPORTED_STAMPS.items())


def replaced(present: dict[str, tuple[str, str]]) -> list[str]:
    """The packages that have changed since this process first saw them: it may still be running the old ones."""
    for name, build in present.items():
        FIRST_SEEN.setdefault(name, build)
    return [name for name, build in present.items() if FIRST_SEEN[name] != build]


# Python goes on running the code that it imported, whatever happens to the files afterwards.
_IMPORTED_STAMPS = {file: _stamp(file) for file in _library_files()}
_EDITED_MEANWHILE = any(IMPORTED_AT < (stamp or 0) <= time.time_ns() for stamp in _IMPORTED_STAMPS.values())
IMPORTED_LIBRARY = _digest(_IMPORTED_STAMPS)
FIRST_SEEN = packages()
