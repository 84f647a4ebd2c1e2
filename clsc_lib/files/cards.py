"""The table `lane_costs` is a list as a rule. It is taken for a matrix only where it cannot be one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from .cells import is_blank
from .names import misspelt
from .numbers import is_number

RATE_CARD = "lane_costs"


def lists_lanes(top: Iterable[Sequence[Any]], columns: Sequence[str]) -> bool:
    """Whether the first rows hold a list's header, however misspelt, or no row of costs after a single name."""
    rows = [[cell for cell in row if not is_blank(cell)] for row in top]
    for row in rows:
        if len({misspelt(cell, columns) for cell in row[:10]} - {None}) >= 2:
            return True
    return not any(_are_costs(row[1:]) for row in rows[1:])


def _are_costs(cells: Sequence[Any]) -> bool:
    """A single mark, such as a dash, stands where a matrix has no lane."""
    return any(map(is_number, cells)) and all(is_number(cell) or len(str(cell).strip()) == 1 for cell in cells)


def top_of(frame: pd.DataFrame) -> list[Sequence[Any]]:
    """A DataFrame's header and first rows, with its index unless that only counts them."""
    has_names = not pd.api.types.is_integer_dtype(frame.index) or frame.index.name is not None
    return [[*frame.index.names, *frame.columns], *frame.head(20).itertuples(index=has_names, name=None)]
