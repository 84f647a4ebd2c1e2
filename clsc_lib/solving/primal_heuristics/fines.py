"""Caps, what-ifs and the user's rows, made elastic: a search may break them, and pays a fine.

Rounding then always ends in a point. Under a prohibitive fine it is a wild one, so the search starts from modest fines,
and raises those of the rows that stay broken.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...formulation.standard_form import TOLERANCE, StandardForm
from ..structure.links import implied_bounds

DEAREST = 1e7
LEAST_SHARE = 1.0  # of the objective: the least that a whole side's breach costs
RAISE = 1.5


class Fines:
    """`elastic` is the form with a last column for the breach of each side of these rows, fined prohibitively."""

    def __init__(self, form: StandardForm, rows: np.ndarray) -> None:
        below = rows[np.isfinite(form.row_lower[rows])]
        above = rows[np.isfinite(form.row_upper[rows])]
        self.rows = np.append(below, above)
        self.count = len(self.rows)
        self.sides = np.maximum(np.abs(np.append(form.row_lower[below], form.row_upper[above])), 1)
        most = implied_bounds(form) if self.count else form.upper
        worth = np.abs(form.cost) @ np.where(np.isfinite(most), most, 1.0)
        self.prohibitive = np.clip(worth / self.sides, 1, DEAREST)
        signs = np.repeat([1.0, -1.0], [len(below), len(above)])
        breaches = sparse.csr_array((signs, (self.rows, np.arange(self.count))), (len(form.row_lower), self.count))
        self.elastic = replace(
            form,
            matrix=sparse.hstack([form.matrix, breaches], format="csr"),
            lower=np.append(form.lower, np.zeros(self.count)),
            upper=np.append(form.upper, np.full(self.count, np.inf)),
            integer=np.append(form.integer, np.zeros(self.count, dtype=bool)),
            cost=np.append(form.cost, self.prohibitive),
        )

    def broken(self, x: np.ndarray) -> np.ndarray:
        return x[self._last(x)] > TOLERANCE

    def modest(self, form: StandardForm, x: np.ndarray, duals: np.ndarray) -> StandardForm:
        """With fines of twice the rows' prices at x, an optimum of the relaxation."""
        prices = np.abs(duals[: len(form.row_lower)] @ form.matrix[:, self._last(x)])
        return self._with(form, np.maximum(2 * prices, LEAST_SHARE * form.size(x) / self.sides))

    def raised(self, form: StandardForm, x: np.ndarray) -> StandardForm:
        """With higher fines on the rows that x breaks."""
        return self._with(form, form.cost[self._last(x)] * np.where(self.broken(x), RAISE, 1))

    def _with(self, form: StandardForm, fines: np.ndarray) -> StandardForm:
        cost = form.cost.copy()
        cost[self._last(cost)] = np.minimum(fines, self.prohibitive)
        return replace(form, cost=cost)

    def _last(self, x: np.ndarray) -> slice:
        return slice(len(x) - self.count, None)
