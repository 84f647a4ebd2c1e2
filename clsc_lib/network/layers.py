"""Layered tables: a blank key means all, and a value comes from the most specific row that matches and fills it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..files.findings import LISTED, Log, shown
from ..files.sheets import Sheet
from .cells import codes, distinct, join, numbered, positions
from .schema import Table


class Layers:
    """The rows of a table, from one sheet or several. `rows` has every column, and a blank key has no value."""

    def __init__(
        self, table: Table, sheets: Sequence[Sheet], sets: Mapping[str, pd.CategoricalDtype], log: Log
    ) -> None:
        """`sets` holds every label of the sheets' keys."""
        self.table = table
        self.log = log
        self._sheets = sheets
        frames = [sheet.frame for sheet in sheets] or [pd.DataFrame()]
        given = pd.concat(frames, ignore_index=True)
        blank = pd.Series(np.nan, given.index)
        columns: dict[str, Any] = {}
        for key in table.axes:
            found = sets[key].categories.get_indexer(given.get(key, blank).astype(object))
            columns[key] = pd.Categorical.from_codes(found, dtype=sets[key])
        for column in table.columns:
            cells = given.get(column.name, blank)
            columns[column.name] = cells if column.words is None else cells.astype(object).mask(cells == "")
        self.rows = pd.DataFrame(columns, index=given.index)
        self._refuse_repeats()

    def place(self, position: int) -> tuple[str, Any]:
        """The file and the row number of one of `rows`."""
        for sheet in self._sheets:
            if position < len(sheet.frame):
                return sheet.where, sheet.frame.index[position]
            position -= len(sheet.frame)
        raise IndexError(position)

    def refuse(self, rows: pd.DataFrame, cause: str, column: str | None = None) -> None:
        """An error for each of these of `rows`."""
        if len(rows):
            for position in self.log.each(self.place(rows.index[0])[0], rows.index, column):
                where, row = self.place(position)
                cell = None if column is None else self.rows[column].iloc[position]
                self.log.error(where, cause, row, column, None if pd.isna(cell) else cell)

    def is_wrong(self, column: str) -> np.ndarray:
        """Which of `rows` have an error in this column. Such a cell has no value, and yet was not left blank."""
        found = [np.zeros(0, dtype=bool)]
        for sheet in self._sheets:
            told = [each.row for each in self.log.errors if (each.where, each.column) == (sheet.where, column)]
            found.append(sheet.frame.index.get_level_values(0).isin(told))
        return np.concatenate(found) & self.rows[column].isna().to_numpy()

    def cells(self, rows: pd.DataFrame, *sets: pd.DataFrame) -> pd.DataFrame:
        """The cells that these of `rows` match, where `sets` between them list what a blank key stands for."""
        keys = [key for each in sets for key in each]
        parts = [join(group[named], *sets)[keys] for named, group in _by_named_keys(rows, keys)]
        return distinct(pd.concat(parts)) if parts else join(sets[0].iloc[:0], *sets[1:])

    def values(self, cells: pd.DataFrame, *columns: str) -> pd.DataFrame:
        """The cells with their values in these columns. A row that names a key that the cells lack matches none."""
        return cells.assign(**{column: self._resolve(cells, column) for column in columns})

    def agreed(self, cells: pd.DataFrame, *columns: str) -> pd.DataFrame:
        """The same, for columns that belong to fewer keys than the table has: any row may give them, and all agree."""
        keys = list(codes(cells))
        found = {}
        for column in columns:
            filled = self.rows[self.rows[column].notna()]
            first = filled.index.to_numpy()[positions(filled, filled, keys)]
            differ = self.rows[column].to_numpy()[first] != filled[column].to_numpy()
            for one, other in zip(filled.index[differ], first[differ], strict=True):
                owner = f"the {keys[-1]} {self.rows[keys[-1]].iloc[one]!r}"
                self._object(one, other, column, f"{owner} has one {column}, and {{}} gives another")
            source = np.append(first, -1)[positions(cells, filled, keys)]
            found[column] = self._taken(column, source)
        return cells.assign(**found)

    def _resolve(self, cells: pd.DataFrame, column: str) -> np.ndarray:
        has_value = self.rows[column].notna().to_numpy()
        filled = self.rows[has_value | self.is_wrong(column)]  # a wrong figure may be there to settle a dispute
        matched = {}  # for each choice of named keys, the row that each cell matches
        for named, group in _by_named_keys(filled, self.table.axes):
            if set(named) <= set(cells):
                matched[frozenset(named)] = np.append(group.index, -1)[positions(cells, group, named)]
        values = self.rows[column].to_numpy()
        source = np.full(len(cells), -1)
        for keys, rows in matched.items():
            stands = np.append(has_value, False)[rows]
            for other_keys, other_rows in matched.items():
                if other_keys > keys:
                    stands &= other_rows < 0
            rivals = np.flatnonzero(stands & (source >= 0))
            rivals = rivals[values[rows[rivals]] != values[source[rivals]]]
            self._refuse_rivals(cells.iloc[rivals], rows[rivals], source[rivals], column)
            source[stands] = rows[stands]
        return self._taken(column, source)

    def _taken(self, column: str, source: np.ndarray) -> np.ndarray:
        """The column's value in each of these rows, and its default for -1."""
        spec = next(each for each in self.table.columns if each.name == column)
        default = np.nan if spec.default is None else spec.default
        return np.append(self.rows[column].to_numpy(), default)[source]

    def _refuse_rivals(self, cells: pd.DataFrame, rows: np.ndarray, others: np.ndarray, column: str) -> None:
        pairs = np.sort(np.column_stack([rows, others]), axis=1)
        _, first = np.unique(pairs, axis=0, return_index=True)
        for position in first[:LISTED]:
            earlier, later = pairs[position]
            named = self.rows.iloc[[earlier, later]][list(self.table.axes)].notna().any()
            cell = ", ".join(f"{key} {cells[key].iloc[position]!r}" for key in named.index[named])
            cause = f"{{}} gives another {column} for {cell}, and neither is more specific. Add a row that names both"
            self._object(later, earlier, column, cause)

    def _refuse_repeats(self) -> None:
        numbers = numbered(codes(self.rows, self.table.axes), len(self.rows))
        told = np.zeros(len(numbers), dtype=bool)
        for column in self.table.columns:
            filled = np.flatnonzero(self.rows[column.name].notna())
            _, first, group = np.unique(numbers[filled], return_index=True, return_inverse=True)
            earlier = filled[first[group]]
            repeats = np.flatnonzero((earlier != filled) & ~told[filled])
            told[filled[repeats]] = True
            if len(repeats):
                for position in self.log.each(self.place(filled[repeats[0]])[0], repeats, column.name):
                    cause = f"repeats the key of {{}}, and both give {column.name}"
                    self._object(filled[position], earlier[position], column.name, cause)
            self.rows.loc[filled[earlier != filled], column.name] = np.nan  # so that it is told once

    def _object(self, position: int, other: int, column: str, cause: str) -> None:
        """An error at one row. The first {} in `cause` stands for another row, with its value."""
        where, row = self.place(position)
        other_where, other_row = self.place(other)
        mention = f"row {other_row[0] if isinstance(other_row, tuple) else other_row}"
        if other_where != where:
            mention += f" of {other_where}"
        mention += f" ({shown(self.rows[column].iloc[other])})"
        self.log.error(where, cause.replace("{}", mention, 1), row, column, self.rows[column].iloc[position])


def _by_named_keys(rows: pd.DataFrame, keys: Sequence[str]) -> Iterator[tuple[list[str], pd.DataFrame]]:
    """The rows in groups that name the same keys."""
    named = {key: column >= 0 for key, column in codes(rows, [key for key in keys if key in rows]).items()}
    pattern = numbered({key: mask.astype(int) for key, mask in named.items()}, len(rows))
    for each, first in zip(*np.unique(pattern, return_index=True), strict=True):
        yield [key for key, mask in named.items() if mask[first]], rows[pattern == each]
