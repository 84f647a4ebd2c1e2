"""Numbers as people write them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from .findings import Log
from .sheets import Sheet


class NumberReader:
    def __init__(self, columns: Iterable[tuple[Sheet, str]], mark: str | None, log: Log) -> None:
        self.log = log

    def read(self, sheet: Sheet, column: str) -> tuple[pd.Series, pd.Series]:
        """The values, NaN where blank or unreadable, and which cells are blank."""
        cells = sheet.frame[column]
        if pd.api.types.is_numeric_dtype(cells.dtype):
            return cells.astype(float), cells.isna()
        blank = cells.isna() | (cells == "")
        values = cells.map(_number).astype(float)
        self.log.cells(sheet.where, column, cells[values.isna() & ~blank], "not a number")
        return values, blank


def _number(cell: str) -> float:
    try:
        return float(cell)
    except (ValueError, TypeError):
        return np.nan
