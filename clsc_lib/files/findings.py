"""What is wrong with a network's tables. Checks add to a log and go on, so that a user sees everything at once."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError

OVERRIDES = "settings override"  # the place of a setting that comes from `--set` or an argument
LISTED = 50  # of one kind in one column; the rest are counted


@dataclass(frozen=True)
class Finding:
    """One problem. `where` is a file, sheet or table, and `row` is the number that its user sees."""

    where: str
    cause: str
    row: int | None = None
    column: str | None = None
    value: str | None = None

    def __str__(self) -> str:
        place = [self.where]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {self.column}")
        if self.value is not None:
            place.append(f"value {self.value!r}")
        return f"{', '.join(place)}: {self.cause}"


class InputWarning(UserWarning):
    """Something in a network's tables was passed over or filled in."""


class NetworkError(InputError):
    """A network's tables are wrong. `problems` lists every error found, and `warnings` the lesser findings."""

    def __init__(self, problems: Sequence[Finding], warnings: Sequence[Finding] = ()) -> None:
        super().__init__(tuple(problems), tuple(warnings))
        self.problems = tuple(problems)
        self.warnings = tuple(warnings)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        return "\n  ".join([f"The network has {len(self.problems)} problems:", *map(str, self.problems)])


def shown(value: Any) -> str:
    """A cell as a message quotes it."""
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 60 else f"{text[:59]}…"


@dataclass
class Log:
    errors: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    warned_of: set[str] = field(default_factory=set)  # places whose warnings the user has had already, and such causes

    def error(self, where: str, cause: str, row: Any = None, column: str | None = None, value: Any = None) -> None:
        self.errors.append(_finding(where, cause, row, column, value))

    def warn(self, where: str, cause: str, row: Any = None, column: str | None = None, value: Any = None) -> None:
        if where not in self.warned_of:
            self.warnings.append(_finding(where, cause, row, column, value))

    def each(self, where: str, items: Sequence[Any] | Any, column: str | None = None) -> Iterable[Any]:
        """The first few of many like errors. After them, one more error counts the rest."""
        yield from items[:LISTED]
        if len(items) > LISTED:
            self.error(where, f"and {len(items) - LISTED:,} more problems of one kind", column=column)

    def cells(self, where: str, column: str, cells: Any, cause: str | Callable[[Any], str]) -> None:
        """An error for each cell of a Series indexed by row."""
        for position in self.each(where, range(len(cells)), column):
            value = cells.iloc[position]
            text = cause if isinstance(cause, str) else cause(value)
            self.error(where, text, cells.index[position], column, value)

    def close(self) -> list[Finding]:
        """Issue and return the warnings, and raise the errors."""
        notes = _in_order(self.warnings)
        problems = _in_order(self.errors)
        for note in notes:  # attributed to the user's table: a line of our source would tell them nothing
            warnings.warn_explicit(InputWarning(note), InputWarning, "clsc", 0, module="clsc_lib")
        if problems:
            raise NetworkError(problems, notes)
        return notes


def _in_order(findings: list[Finding]) -> list[Finding]:
    """File by file and row by row, as a user will mend them."""
    distinct = dict.fromkeys(findings)
    places = list(dict.fromkeys(finding.where for finding in findings))

    def position(finding: Finding) -> tuple[int, float]:
        row = math.inf if finding.row is None else finding.row
        return places.index(finding.where), row

    return sorted(distinct, key=position)


def refusal(where: str, cause: str) -> NetworkError:
    """The error for a problem after which nothing more can be read."""
    return NetworkError([Finding(where, cause)])


def _finding(where: str, cause: str, row: Any, column: str | None, value: Any) -> Finding:
    if isinstance(row, tuple):  # a cell of a matrix
        row, column = row
    if where == OVERRIDES:
        row = None
        column = None
    if row is not None:
        row = int(row)
    if value is not None:
        value = shown(value)
    return Finding(where, cause, row, column, value)


@contextmanager
def without_input_warnings() -> Iterator[None]:
    """For making a copy of a network that its user did not write."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        yield
