"""Linear expressions over sparse cells, which need no solver.

An expression is a heap of terms, each with the labels of its cell. In a family of rows `for_each` of some cells, the
keys that those lack are summed over, and a term that lacks one of theirs is repeated along it. So with `flow` keyed
by from, to and period, `flow <= capacity` for each `from` and period limits the sum over all `to`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from ..network.cells import Codes, codes, matches

CONSTANT = -1  # in place of a column


@dataclass(frozen=True)
class Terms:
    """Terms that have the same keys."""

    keys: Codes
    columns: np.ndarray
    coefficients: np.ndarray

    def take(self, positions: np.ndarray) -> Terms:
        keys = {key: labels[positions] for key, labels in self.keys.items()}
        return Terms(keys, self.columns[positions], self.coefficients[positions])

    def matching(self, keys: Codes, count: int) -> tuple[np.ndarray, np.ndarray]:
        return matches(self.keys, len(self.columns), keys, count)

    def times(self, other: Terms) -> Terms:
        mine, theirs = self.matching(other.keys, len(other.columns))
        left = self.take(mine)
        right = other.take(theirs)
        assert np.all(np.minimum(left.columns, right.columns) == CONSTANT), "a product of variables is not linear"
        columns = np.maximum(left.columns, right.columns)
        return Terms({**left.keys, **right.keys}, columns, left.coefficients * right.coefficients)


class Linear:
    """Sums, differences and products with figures. A product pairs the terms that agree in their shared keys."""

    __array_ufunc__ = None  # so that a NumPy number on the left leaves the product to us

    def __init__(self, *parts: Terms) -> None:
        self.parts = parts

    @classmethod
    def of_columns(cls, cells: pd.DataFrame, columns: np.ndarray) -> Linear:
        return cls(Terms(codes(cells), columns, np.ones(len(cells))))

    @property
    def columns(self) -> np.ndarray:
        """Of each term."""
        return np.concatenate([np.zeros(0, dtype=int), *(part.columns for part in self.parts)])

    def renamed(self, names: dict[str, str]) -> Linear:
        """With other names for some keys."""
        parts = []
        for part in self.parts:
            parts.append(replace(part, keys={names.get(key, key): labels for key, labels in part.keys.items()}))
        return Linear(*parts)

    def summed_over(self, *keys: str) -> Linear:
        """Without these keys, so that a product or a row no longer tells their labels apart."""
        parts = []
        for part in self.parts:
            parts.append(replace(part, keys={key: labels for key, labels in part.keys.items() if key not in keys}))
        return Linear(*parts)

    def within(self, cells: pd.DataFrame) -> Linear:
        """Only the terms that agree with one of these cells."""
        keys = codes(cells)
        return Linear(*(part.take(np.unique(part.matching(keys, len(cells))[0])) for part in self.parts))

    def later(self, key: str, steps: int = 1) -> Linear:
        """With each term moved along a key, as last period's stock is to this period."""
        parts = []
        for part in self.parts:
            parts.append(replace(part, keys={**part.keys, key: part.keys[key].astype(np.int64) + steps}))
        return Linear(*parts)

    def __add__(self, other: Linear | float) -> Linear:
        return Linear(*self.parts, *_as_linear(other).parts)

    def __mul__(self, other: Linear | float) -> Linear:
        return Linear(*(left.times(right) for left in self.parts for right in _as_linear(other).parts))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Linear:
        return Linear(*(replace(part, coefficients=-part.coefficients) for part in self.parts))

    def __sub__(self, other: Linear | float) -> Linear:
        return self + -_as_linear(other)

    def __rsub__(self, other: float) -> Linear:
        return -self + other

    def __le__(self, other: Linear | float) -> Constraint:
        return Constraint(self - other, "<")

    def __ge__(self, other: Linear | float) -> Constraint:
        return Constraint(self - other, ">")

    def __eq__(self, other: Linear | float) -> Constraint:  # type: ignore[override]
        return Constraint(self - other, "=")

    __hash__ = None  # type: ignore[assignment]

    def rows(self, cells: pd.DataFrame, width: int) -> tuple[sparse.csr_array, np.ndarray]:
        """For each cell, the coefficients of its sum, and its constant."""
        keys = codes(cells)
        rows = [np.zeros(0, dtype=int)]
        columns = [np.zeros(0, dtype=int)]
        values = [np.zeros(0)]
        for part in self.parts:
            terms, their_rows = part.matching(keys, len(cells))
            rows.append(their_rows)
            columns.append(part.columns[terms])
            values.append(part.coefficients[terms])
        row, column, value = map(np.concatenate, (rows, columns, values))
        is_constant = column == CONSTANT
        constants = np.bincount(row[is_constant], value[is_constant], len(cells)).astype(float)
        entries = value[~is_constant], (row[~is_constant], column[~is_constant])
        matrix = sparse.csr_array(entries, shape=(len(cells), width))
        matrix.eliminate_zeros()
        return matrix, constants


@dataclass(frozen=True)
class Constraint:
    """`difference` is below, above or equal to 0."""

    difference: Linear
    sense: Literal["<", ">", "="]


def given(cells: pd.DataFrame, figures: str | ArrayLike = 1.0) -> Linear:
    """Data as an expression: a column of the cells, or a figure for each. Zeros make no terms."""
    values = cells[figures] if isinstance(figures, str) else figures
    coefficients = np.broadcast_to(np.asarray(values, dtype=float), len(cells))
    terms = Terms(codes(cells), np.full(len(cells), CONSTANT), coefficients)
    return Linear(terms.take(np.flatnonzero(coefficients)))


def _as_linear(value: Linear | float) -> Linear:
    if isinstance(value, Linear):
        return value
    return given(pd.DataFrame(index=[0]), value)
