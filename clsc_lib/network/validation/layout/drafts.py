"""A table whose columns are understood, before any row or column has gone."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ....files.cells import label
from ....files.names import match_column
from ....files.sheets import Sheet
from ...table_specs import TableSpec

_SET_OF = {"from": "site", "to": "site", "sold": "product", "returned": "product"}
_GRADED = ("scenario", "quality", "level", "size")  # of which one may well be named `average`


@dataclass
class Title:
    """What a column's header says."""

    text: str
    name: str | None = None
    unit: str = ""
    labels: list[dict[str, str]] = field(default_factory=list)  # each by the keys whose sets hold it
    rest: list[str] = field(default_factory=list)  # the words that were not understood


@dataclass
class Draft:
    sheet: Sheet
    spec: TableSpec
    titles: list[Title]

    def column(self, position: int) -> pd.Series:
        return self.sheet.frame.iloc[:, position]

    @property
    def keys(self) -> dict[str, int]:
        """The position of each key column."""
        return {title.name: position for position, title in enumerate(self.titles) if title.name in self.spec.keys}

    @property
    def known(self) -> list[int]:
        return [position for position, title in enumerate(self.titles) if title.name or title.labels]

    @property
    def figures(self) -> list[int]:
        """The positions of the columns of numbers."""
        names = figure_names(self.spec)
        return [position for position in self.known if self.titles[position].name in (None, *names)]

    def keep_rows(self, keep: np.ndarray) -> None:
        if not keep.all():
            self.sheet.frame = self.sheet.frame[keep]


def figure_names(spec: TableSpec) -> list[str]:
    return [column.name for column in spec.columns if column.words is None]


def set_of(key: str) -> str:
    return _SET_OF.get(key, key)


def may_be_average(key: str) -> bool:
    """Whether a label such as `mean` under this key may stand for the average of the others."""
    return key not in _GRADED


def as_labels(cells: pd.Series) -> np.ndarray:
    codes, distinct = pd.factorize(cells.to_numpy(dtype=object), use_na_sentinel=False)
    return np.array([label(cell) for cell in distinct], dtype=object)[codes]


def key_cells(sheets: Mapping[str, Sheet], key: str) -> Iterator[tuple[str, pd.Series]]:
    """Each column that holds labels of a key's set, after the name of its table."""
    names = [set_of(key), *(other for other, its_set in _SET_OF.items() if its_set == set_of(key))]
    for table, sheet in sheets.items():
        for position, title in enumerate(sheet.frame.columns):
            if match_column(title, names) and not (table == "legs" and set_of(key) == "site"):  # those are roles
                yield table, sheet.frame.iloc[:, position]
