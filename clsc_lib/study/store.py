"""Finished runs on disk: one JSON file each, named by its key."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import ClscError
from ..files import atomic

FORMAT = 1


def encode(answer: Any) -> str:
    """The rows that a swept function returned, as JSON."""
    if isinstance(answer, pd.Series):
        answer = answer.to_dict()
    if isinstance(answer, pd.DataFrame):
        answer = answer.reset_index(drop=not any(answer.index.names)).to_dict("records")
    rows = [answer] if isinstance(answer, Mapping) else answer
    if not isinstance(rows, list) or not all(isinstance(row, Mapping) for row in rows):
        raise TypeError(
            f"A swept function returns a dict, a list of dicts or a DataFrame, not {type(answer).__name__}."
        )
    return json.dumps(rows, default=_plain)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray | pd.Index):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if value is pd.NA:
        return None
    raise TypeError(f"A {type(value).__name__} cannot be stored. Return numbers, text, and lists or dicts of them.")


def _checksum(key: str, rows: str) -> str:
    return hashlib.sha256((key + rows).encode()).hexdigest()


def make_ignored(folder: Path) -> None:
    """Make a folder that git ignores, whatever repository it is in."""
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / ".gitignore").exists():
        (folder / ".gitignore").write_text("*\n")


class Store:
    """Entries appear whole or not at all, so any number of batches can share a store without locks."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)

    def _path(self, key: str) -> Path:
        return self.folder / "runs" / key[:2] / f"{key}.json"

    def get(self, key: str) -> list[dict[str, Any]] | None:
        """The rows of a run, or None where the entry is missing, damaged or in another format."""
        try:
            entry = json.loads(self._path(key).read_bytes())
            intact = entry["format"] == FORMAT and entry["sha256"] == _checksum(key, json.dumps(entry["rows"]))
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return entry["rows"] if intact else None

    def put(self, key: str, run: str, rows: list[dict[str, Any]]) -> None:
        entry = {"format": FORMAT, "run": run, "sha256": _checksum(key, json.dumps(rows)), "rows": rows}
        try:
            make_ignored(self.folder / "runs")
            self._path(key).parent.mkdir(exist_ok=True)
            with atomic(self._path(key)) as temporary:
                temporary.write_text(json.dumps(entry), encoding="utf-8")
        except OSError as error:
            raise ClscError(
                f"Cannot store a finished run in {self.folder}: {error.strerror or error}. "
                "The runs stored so far are safe: put that right and start again to go on from them."
            ) from None
