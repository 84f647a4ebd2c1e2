"""A table as its user wrote it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd


@dataclass
class Grid:
    """The rows of a file or sheet that hold anything, by the number that a spreadsheet shows beside them."""

    where: str
    rows: dict[int, list[Any]]
    delimiter: str | None = None  # of a CSV file


@dataclass
class Sheet:
    """A table under its header. `frame` is indexed by row number or, for a matrix, by row number and column title."""

    where: str
    frame: pd.DataFrame
    delimiter: str | None = None
    header_row: int | None = None
    above: dict[int, list[Any]] = field(default_factory=dict)  # the rows over the header
    after_gap: frozenset[int] = frozenset()  # the rows that follow an empty one
    # Until its cells are cleaned: by the name of a column, the title that each cell stood under, and the unit in it.
    titles: dict[str, np.ndarray] = field(default_factory=dict)
    units: dict[str, np.ndarray] = field(default_factory=dict)

    def cells(self, name: str) -> pd.Series:
        """A column, indexed by the places at which the user finds its cells."""
        cells = self.frame[name]
        if name in self.titles:
            return cells.set_axis(pd.MultiIndex.from_arrays([cells.index, self.titles[name]]))
        return cells
