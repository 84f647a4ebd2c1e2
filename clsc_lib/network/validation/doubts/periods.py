"""Periods count in the order of their rows, whatever their names say."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from ....files.findings import Log
from ....files.sheets import Sheet

_MONTHS = (
    "january february march april may june july august september october november december".split()  # noqa: SIM905
)
_MONTH_NUMBERS = {name[:length]: n for n, name in enumerate(_MONTHS, 1) for length in (3, 4, None)}
_LAST_OF_A_YEAR = (4, 12, 52, 53)

Numbers = tuple[float, ...]


def doubt_order(sheet: Sheet, log: Log) -> None:
    labels = sheet.frame["period"].drop_duplicates()
    shapes, numbers = zip(*map(_parts, labels), strict=True)
    if len(set(shapes)) > 1 or not numbers[0]:
        return
    falls = min((_falls(reading) for reading in _readings(numbers)), key=len)
    if falls:
        before, after = labels.iloc[falls[0] - 1], labels.iloc[falls[0]]
        cause = f"{after!r} comes after {before!r}, since periods run in the order of the rows. List the earliest first"
        log.warn(sheet.where, cause, labels.index[falls[0]])


def _parts(label: str) -> tuple[str, Numbers]:
    """A label without its numbers, and those numbers. A month's name is one."""
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", label):
        return "#", (float(label),)
    text = re.sub(r"[a-z]+", lambda word: f" {_MONTH_NUMBERS.get(word[0], word[0])} ", label.lower())
    return re.sub(r"[0-9]+", "#", text), tuple(map(float, re.findall(r"[0-9]+", text)))


def _readings(numbers: Sequence[Numbers]) -> list[list[Numbers]]:
    """With the weightiest number first, in each way that dates are written. Four digits can only be the year."""
    count = len(numbers[0])
    orders = [tuple(range(count))] if count > 3 else list(itertools.permutations(range(count)))
    if count == 3:
        orders = [(0, 1, 2), (2, 1, 0), (2, 0, 1)]
    years = [place for place in range(count) if all(each[place] >= 1900 for each in numbers)]
    orders = [order for order in orders if order[0] in years] or orders
    return [[tuple(each[place] for place in order) for each in numbers] for order in orders]


def _falls(keys: Sequence[Numbers]) -> list[int]:
    """The positions at which time goes back. Quarters, months and weeks may start again at 1."""
    falls = [position for position in range(1, len(keys)) if keys[position] < keys[position - 1]]
    if len(falls) == 1 and len(keys[0]) == 1:
        (position,) = falls
        if keys[position] == (1,) and keys[position - 1][0] in _LAST_OF_A_YEAR and keys[-1] < keys[0]:
            return []
    return falls
