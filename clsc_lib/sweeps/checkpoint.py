"""Finished runs in one file that can be committed, so that another machine can go on from them."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from ..errors import ClscError
from ..resources import DATA
from . import inputs
from .store import Entry, Rows

FORMAT = 1


class Checkpoint:
    """One sweep's part of the file, which has a line for each run.

    A store's keys hold the place of the project. `portable_keys` gives, for each of them, one that does not.
    """

    def __init__(self, file: Path, portable_keys: Mapping[str, str]) -> None:
        self._file = file
        self._portable_keys = portable_keys
        self._held = _read(file)

    def get(self, key: str) -> Entry | None:
        rows = self._held.get(self._portable_keys[key])
        return None if rows is None else Entry(run="", rows=rows, inputs={}, written=[])

    def put(self, key: str, entry: Entry) -> None:
        portable = self._portable_keys[key]
        if portable in self._held or not _is_self_contained(entry):
            return
        line = {"format": FORMAT, "key": portable, "sha256": _checksum(portable, entry.rows), "rows": entry.rows}
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with self._file.open("a", encoding="utf-8", newline="\n") as stream:
                stream.write("\n" + json.dumps(line))  # a kill may have cut the last line short
        except OSError as error:
            raise ClscError(f"Cannot add a finished run to {self._file}: {error.strerror or error}.") from None
        self._held[portable] = entry.rows


def _is_self_contained(entry: Entry) -> bool:
    """Whether the key covers all that a run fetched. Of files, it covers only those that come with clsc."""
    targets = [item.partition(" ")[2] for item in entry.inputs]
    return not entry.written and all(inputs.is_within(target, str(DATA)) for target in targets)


def _checksum(key: str, rows: Rows) -> str:
    return hashlib.sha256((key + json.dumps(rows)).encode()).hexdigest()


def _read(file: Path) -> dict[str, Rows]:
    """A line that is damaged, or of a later release, is passed over."""
    if not file.is_file():
        return {}
    held = {}
    for line in file.read_bytes().splitlines():
        try:
            run = json.loads(line)
            if run["format"] == FORMAT and run["sha256"] == _checksum(run["key"], run["rows"]):
                held[run["key"]] = run["rows"]
        except (ValueError, KeyError, TypeError):
            continue
    return held
