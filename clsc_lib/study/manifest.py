"""The record of a notebook's run: what it ran on, with which parameters, and what it made."""

import json
import platform
from pathlib import Path
from typing import Any

import loky
import psutil

from ..errors import InputError
from ..files import atomic
from . import keys

FORMAT = 1
NAME = "manifest.json"


def environment() -> dict[str, Any]:
    """Versions and hardware, with no host name or path: a manifest is made to be published."""
    packages = {name: keys.version(name) for name in ("clsc", *keys.NUMERICS, "matplotlib", "seaborn", "distributed")}
    return {
        "versions": {"python": platform.python_version(), **packages},
        "library_sha256": keys.IMPORTED_LIBRARY,
        "engines": {name: keys.version(name) for name in keys.ENGINES},
        "hardware": {
            "system": f"{platform.system()} {platform.machine()}",
            "processor": _processor(),
            "cores": loky.cpu_count(),
            "memory_gb": round(psutil.virtual_memory().total / 2**30, 1),
        },
    }


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.partition(":")[2].strip() for line in lines if "model name" in line), platform.processor())


def write(folder: Path, manifest: dict[str, Any]) -> None:
    with atomic(folder / NAME) as temporary:
        text = json.dumps({"format": FORMAT, **manifest}, indent=1, ensure_ascii=False)
        temporary.write_text(text + "\n", encoding="utf-8")


def read(folder: Path) -> dict[str, Any] | None:
    """The manifest in a folder, or None if it has none of ours."""
    try:
        manifest = json.loads((folder / NAME).read_bytes())
    except (OSError, ValueError):
        return None
    if not isinstance(manifest, dict) or not {"format", "exhibits"} <= manifest.keys():
        return None
    if manifest["format"] > FORMAT:
        raise InputError(f"{folder / NAME} was written by a later release of clsc. Upgrade, or use another folder.")
    return manifest
