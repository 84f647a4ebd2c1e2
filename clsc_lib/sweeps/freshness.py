"""Which stored runs a sweep may use, and which new ones it may store."""

from collections.abc import Iterable, Mapping
from functools import cache

from . import inputs, installation, progress
from .checkpoint import Checkpoint
from .job import Outcome
from .store import Entry, Rows, Store


class FreshRuns:
    """A store as one sweep sees it: only runs whose inputs are unchanged come out of it or go into it.

    Throughout, `named` lists the files and folders that a run names, as `inputs.named` gives them.
    A `checkpoint` gets a copy of each run, and is asked for those that the store lacks.
    """

    def __init__(self, store: Store, packages: dict[str, tuple[str, str]], checkpoint: Checkpoint | None) -> None:
        self.unsettled: set[str] = set()  # inputs that changed under a run, which was therefore not stored
        self._store = store
        self._checkpoint = checkpoint
        self._trusted = _is_trusted(installation.replaced(packages))
        self._at_start = cache(inputs.state)

    def find(self, named_by_key: Mapping[str, list[str]]) -> dict[str, Rows]:
        """The rows of those runs that are stored and still hold."""
        if not self._trusted:
            return {}
        answers = {}
        for key, named in named_by_key.items():
            entry = self._store.get(key)
            if entry is not None and self._holds(entry, named):
                answers[key] = entry.rows
                if self._checkpoint:
                    self._checkpoint.put(key, entry)
            elif self._checkpoint and (rows := self._checkpoint.get(key, named)) is not None:
                answers[key] = rows
        return answers

    def note_start(self, named: Iterable[str]) -> None:
        """Remember the state of what a run names, before any run can change it."""
        for item in named:
            self._at_start(item)

    def keep(self, key: str, run: str, rows: Rows, named: list[str], outcome: Outcome) -> None:
        """Store a finished run, unless its inputs or the library changed meanwhile."""
        unseen = inputs.unseen(named, outcome.fetched, outcome.written)
        used = {item: self._at_start(item) for item in unseen}
        used.update(outcome.fetched)
        changed = {item for item, found in used.items() if inputs.state(item) != found}
        self.unsettled |= changed
        if self._trusted:
            self._trusted = _is_trusted(replaced=[])
        if self._trusted and not changed:
            entry = Entry(run, rows, used, list(outcome.written))
            self._store.put(key, entry)
            if self._checkpoint:
                self._checkpoint.put(key, entry)

    def _holds(self, entry: Entry, named: list[str]) -> bool:
        """Whether a stored run's inputs are as they were, and none has appeared since."""
        unseen = inputs.unseen(named, entry.inputs, entry.written)
        return all(self._at_start(item) == entry.inputs.get(item) for item in [*entry.inputs, *unseen])


def _is_trusted(replaced: list[str]) -> bool:
    """Whether the installed code that is running is surely the code on disk. If not, say so."""
    changed = ["clsc"] if installation.library_changed() else replaced
    if changed:
        progress.say(f"{changed[0]} has changed on disk. Restart Python: until then, the store is not used.")
    return not changed
