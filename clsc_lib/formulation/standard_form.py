"""A model as plain matrices, always minimised."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

# These suit a form that was scaled, and no other.
TOLERANCE = 1e-6
DUST = 1e-9  # smaller amounts are an engine's rounding


@dataclass(frozen=True)
class StandardForm:
    """Minimise cost·x + x·quadratic·x + offset, with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper."""

    matrix: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    cost: np.ndarray
    offset: float = 0.0
    quadratic: sparse.csr_array | None = None

    @property
    def free(self) -> np.ndarray:
        """Whether each column's bounds leave it a choice."""
        return self.lower < self.upper

    def value(self, x: np.ndarray) -> float:
        curved = 0.0 if self.quadratic is None else x @ (self.quadratic @ x)
        return float(self.cost @ x + curved + self.offset)

    def size(self, x: np.ndarray) -> float:
        """The sum of the objective's terms at x, with none cancelling another."""
        amounts = np.abs(x)
        curved = 0.0 if self.quadratic is None else amounts @ (abs(self.quadratic) @ amounts)
        return float(np.abs(self.cost) @ amounts + curved)

    def holds(self, x: np.ndarray, tolerance: float = TOLERANCE) -> bool:
        """Whether x meets every row, bound and integrality, to within rounding."""
        return bool(
            np.all(self.breaches(x) <= tolerance)
            and np.all((x >= self.lower - tolerance) & (x <= self.upper + tolerance))
            and np.all(np.abs(x - np.round(x))[self.integer] <= tolerance)
        )

    def breaches(self, x: np.ndarray) -> np.ndarray:
        """By how much x breaks each row, where a row of large terms is allowed more."""
        activity = self.matrix @ x
        excess = np.maximum(self.row_lower - activity, activity - self.row_upper)
        return np.maximum(excess, 0) / (1 + 1e-2 * (abs(self.matrix) @ np.abs(x)))

    def rounded(self, x: np.ndarray) -> np.ndarray:
        """An engine's point with whole integers, within its bounds and without dust."""
        x = np.where(self.integer, np.round(x), x)
        return np.clip(np.where(np.abs(x) < DUST, 0.0, x), self.lower, self.upper)

    def with_rows(self, matrix: sparse.sparray, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> StandardForm:
        count = matrix.shape[0]
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csr_array(matrix)], format="csr"),
            row_lower=np.concatenate([self.row_lower, np.broadcast_to(lower, count)]),
            row_upper=np.concatenate([self.row_upper, np.broadcast_to(upper, count)]),
        )

    def with_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> StandardForm:
        """With other values at these entries. They are taken out first: adding a difference to 1e12 loses digits."""
        old = sparse.csr_array((self.matrix[rows, columns], (rows, columns)), self.matrix.shape)
        new = sparse.csr_array((values, (rows, columns)), self.matrix.shape)
        return replace(self, matrix=(self.matrix - old) + new)

    def fixed(self, columns: np.ndarray, values: ArrayLike) -> StandardForm:
        """Hold some columns at given values. A value outside a column's bounds makes the form infeasible."""
        lower = self.lower.copy()
        upper = self.upper.copy()
        lower[columns] = np.maximum(lower[columns], values)
        upper[columns] = np.minimum(upper[columns], values)
        return replace(self, lower=lower, upper=upper)

    def aimless(self) -> StandardForm:
        """With no objective."""
        return replace(self, cost=np.zeros_like(self.cost), offset=0.0, quadratic=None)

    def relaxed(self) -> StandardForm:
        return replace(self, integer=np.zeros_like(self.integer))

    def part(self, rows: np.ndarray | slice, columns: np.ndarray | slice = slice(None)) -> StandardForm:
        """The linear form of some rows and columns alone, each given by number or as a mask."""
        return StandardForm(
            matrix=self.matrix[rows][:, columns],
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            cost=self.cost[columns],
            offset=self.offset,
        )

    def reduced(self) -> tuple[StandardForm, np.ndarray]:
        """The same form without its fixed columns and the rows that they settle, and the columns that remain.

        `expand` turns its solutions back into ours.
        """
        free = self.lower != self.upper
        held = np.where(free, 0.0, self.lower)
        columns = np.flatnonzero(free)
        matrix = self.matrix[:, columns]
        activity = self.matrix @ held
        row_lower = self.row_lower - activity
        row_upper = self.row_upper - activity
        room = DUST * (1 + np.abs(activity))
        rows = np.flatnonzero((np.diff(matrix.indptr) > 0) | (row_lower > room) | (row_upper < -room))
        cost = self.cost
        quadratic = self.quadratic
        if quadratic is not None:
            cost = cost + quadratic @ held + quadratic.T @ held
            quadratic = quadratic[columns][:, columns]
        small = StandardForm(
            matrix=matrix[rows],
            row_lower=row_lower[rows],
            row_upper=row_upper[rows],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            cost=cost[columns],
            offset=self.value(held),
            quadratic=quadratic if quadratic is not None and quadratic.nnz else None,
        )
        return small, columns

    def expand(self, columns: np.ndarray, values: np.ndarray | float) -> np.ndarray:
        x = self.lower.copy()
        x[columns] = values
        return x
