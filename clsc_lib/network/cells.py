"""Sparse sets. A *cell* is one combination of labels, and a frame of cells lists only those that exist.

A frame's keys are its categorical columns. Frames are joined by their codes, so a key has one dtype everywhere.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

Codes = Mapping[str, np.ndarray]  # for each key, the position of each cell's label in its set, or -1 for a blank


def key_names(cells: pd.DataFrame) -> list[str]:
    return [str(name) for name, dtype in cells.dtypes.items() if isinstance(dtype, pd.CategoricalDtype)]


def key_labels(frame: pd.DataFrame, key: str) -> pd.Series:
    """Of a table as it was given. A key that is left out is blank in every row."""
    return frame[key] if key in frame else pd.Series("", frame.index, dtype="str")


def codes(cells: pd.DataFrame, keys: Iterable[str] | None = None) -> dict[str, np.ndarray]:
    chosen = key_names(cells) if keys is None else keys
    return {key: cells[key].array.codes for key in chosen}  # type: ignore[attr-defined]


def numbered(keys: Codes, count: int) -> np.ndarray:
    """A number for each of `count` cells: equal for equal labels, and rising in the order of the sets."""
    numbers = np.zeros(count, dtype=np.int64)
    for column in keys.values():
        radix = int(column.max(initial=0)) + 2
        if int(numbers.max(initial=0)) * radix > 2**62:
            numbers = np.unique(numbers, return_inverse=True)[1]
        numbers = numbers * radix + column + 1
    return numbers


def matches(left: Codes, left_count: int, right: Codes, right_count: int) -> tuple[np.ndarray, np.ndarray]:
    """The positions of each pair of cells that agree in the keys that both have, in the order of the left."""
    shared = {key: np.concatenate([left[key], right[key]]) for key in left if key in right}
    numbers = numbered(shared, left_count + right_count)
    order = np.argsort(numbers[left_count:], kind="stable")
    ordered = numbers[left_count:][order]
    first = np.searchsorted(ordered, numbers[:left_count])
    counts = np.searchsorted(ordered, numbers[:left_count], side="right") - first
    on_left = np.repeat(np.arange(left_count), counts)
    within = np.arange(len(on_left)) - (np.cumsum(counts) - counts)[on_left]
    return on_left, order[first[on_left] + within]


def join(left: pd.DataFrame, *others: pd.DataFrame) -> pd.DataFrame:
    """A row for each pair of rows that agree in their shared keys: for every pair, if they share none."""
    for right in others:
        on_left, on_right = matches(codes(left), len(left), codes(right), len(right))
        columns = {name: cells.array.take(on_left) for name, cells in left.items()}
        columns |= {name: cells.array.take(on_right) for name, cells in right.items() if name not in left}
        left = pd.DataFrame(columns, index=pd.RangeIndex(len(on_left)), copy=False)
    return left


def positions(cells: pd.DataFrame, table: pd.DataFrame, keys: Iterable[str] | None = None) -> np.ndarray:
    """For each cell, a row of `table` with its labels in `keys`, by default in all that they share. -1 if none."""
    theirs = codes(table, keys)
    _, first = np.unique(numbered(theirs, len(table)), return_index=True)
    unique = {key: column[first] for key, column in theirs.items()}
    on_cells, on_table = matches(codes(cells), len(cells), unique, len(first))
    found = np.full(len(cells), -1)
    found[on_cells] = first[on_table]
    return found


def among(cells: pd.DataFrame, table: pd.DataFrame) -> np.ndarray:
    """Which cells agree with some row of a table in the keys that they share."""
    return positions(cells, table) >= 0


def looked_up(cells: pd.DataFrame, table: pd.DataFrame, column: str, default: float) -> np.ndarray:
    """A table's column for each cell."""
    return np.append(table[column].to_numpy(float), default)[positions(cells, table)]


def totals(cells: pd.DataFrame, table: pd.DataFrame, figures: ArrayLike) -> np.ndarray:
    """For each cell, the sum of the figures of a table's rows that agree with it."""
    on_table, on_cells = matches(codes(table), len(table), codes(cells), len(cells))
    return np.bincount(on_cells, np.asarray(figures, dtype=float)[on_table], len(cells)).astype(float)


def distinct(cells: pd.DataFrame, keys: Iterable[str] | None = None) -> pd.DataFrame:
    """Each combination of these keys once, in the order of their sets."""
    chosen = codes(cells, keys)
    _, first = np.unique(numbered(chosen, len(cells)), return_index=True)
    return cells[list(chosen)].take(first).reset_index(drop=True)


def shifted(cells: pd.DataFrame, key: str, steps: int | np.ndarray) -> pd.DataFrame:
    """With each label of a key moved along its set, as to a later period. Cells that leave the set are dropped."""
    dtype = cells[key].dtype
    assert isinstance(dtype, pd.CategoricalDtype)
    moved = codes(cells, [key])[key].astype(np.int64) + steps
    inside = (moved >= 0) & (moved < len(dtype.categories))
    return cells[inside].assign(**{key: pd.Categorical.from_codes(moved[inside], dtype=dtype)})


def as_text(cells: pd.DataFrame) -> pd.DataFrame:
    """With its keys as plain text, and without a value where a label is blank."""
    texts = {key: cells[key].astype("str") for key in key_names(cells)}
    return cells.assign(**{key: text.mask(text == "") for key, text in texts.items()}).reset_index(drop=True)
