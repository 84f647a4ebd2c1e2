"""A table as its user wrote it."""

from dataclasses import dataclass

import pandas as pd


@dataclass
class Sheet:
    """`frame` is indexed by the row numbers that its user sees, and `where` names its file, sheet or table."""

    where: str
    frame: pd.DataFrame
    delimiter: str | None = None  # of a CSV file
    header_row: int | None = None
