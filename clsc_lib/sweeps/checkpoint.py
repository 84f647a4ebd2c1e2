"""Finished runs in one file that can be committed, so that another machine can go on from them."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..errors import ClscError
from ..resources import DATA, PACKAGE
from .inputs import is_within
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

    def get(self, key: str, named: Iterable[str]) -> Rows | None:
        """`named` lists the files and folders that the run names on this machine."""
        return self._held.get(self._portable_keys[key]) if _come_with_clsc(named) else None

    def put(self, key: str, entry: Entry) -> None:
        portable = self._portable_keys[key]
        if portable in self._held or entry.written or not _come_with_clsc(entry.inputs):
            return
        line = {"format": FORMAT, "key": portable, "sha256": _checksum(portable, entry.rows), "rows": entry.rows}
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with self._file.open("a", encoding="utf-8", newline="\n") as stream:
                stream.write("\n" + json.dumps(line))  # a kill may have cut the last line short
        except OSError as error:
            raise ClscError(f"Cannot add a finished run to {self._file}: {error.strerror or error}.") from None
        self._held[portable] = entry.rows


def _come_with_clsc(items: Iterable[str]) -> bool:
    """A run's key covers the library's source and data, and no other input."""
    targets = [item.partition(" ")[2] for item in items]
    return all(is_within(target, str(PACKAGE)) or is_within(target, str(DATA)) for target in targets)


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
