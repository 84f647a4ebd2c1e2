"""A form taken apart: a first stage, an LP for each scenario, and the few rows that join the scenarios."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...formulation.standard_form import StandardForm
from ..control import Control
from ..engines.highs import Lp
from ..structure.layout import NOWHERE, Layout

# In place of a scenario.
FIRST = -1
UNUSED = -2

ROUNDING = 1e-9


class UnsolvedError(Exception):
    """An LP was stopped, is unbounded or met numerical trouble. Nothing can be concluded from it."""


def scenario_of_columns(form: StandardForm, layout: Layout) -> np.ndarray:
    """A helper column of the formulation, such as a slack, goes with the flows in all its rows."""
    count = len(layout.scenario)
    matrix = form.matrix[: len(layout.capacities), :count]
    integer = form.integer[:count]
    owner = np.where(integer | (layout.scenario == NOWHERE), FIRST, layout.scenario)
    least, most = _extremes(matrix, owner)
    of_row = np.where(least == most, most, FIRST)
    least, most = _extremes(sparse.csr_array(matrix.T), of_row + 1)
    helper = (owner == FIRST) & (least == most) & (most > 0) & ~integer
    owner = np.where(helper, most - 1, owner)
    return np.pad(owner, (0, len(form.cost) - count), constant_values=FIRST)


def _extremes(matrix: sparse.csr_array, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and greatest label among each row's columns, leaving out negative ones. FIRST if there is none."""
    entries = matrix.tocoo()
    counted = labels[entries.col] >= 0
    rows = entries.row[counted]
    found = labels[entries.col[counted]]
    most = np.full(matrix.shape[0], FIRST)
    np.maximum.at(most, rows, found)
    least = most.copy()
    np.minimum.at(least, rows, found)
    return least, most


@dataclass(frozen=True)
class Cut:
    """prices·(a scenario's totals) ≥ constant + slope·design, for every design and all flows that it allows.

    `x` is the scenario's best flows for the design that was tried. If there are none, the prices are 0.
    """

    scenario: int
    prices: np.ndarray
    constant: float
    slope: np.ndarray
    x: np.ndarray | None = None


class Scenario:
    """A scenario's LP, whose first columns are the design. Its totals are its cost and its part in each joint row."""

    def __init__(
        self,
        number: int,
        form: StandardForm,
        columns: np.ndarray,
        totals: sparse.csr_array,
        upper_bounds: sparse.csr_array,
    ) -> None:
        self.number = number
        self.form = form
        self.columns = columns
        self.design = np.flatnonzero(form.integer)
        self.parts = np.flatnonzero(np.diff(totals.indptr))  # the totals in which it has a part
        self.totals = totals[self.parts]
        limited = np.flatnonzero(np.diff(upper_bounds.indptr))
        self.limited = len(self.design) + limited
        self.upper_bounds = upper_bounds[limited]
        self.range = self._range()
        self.lp = Lp(form, simplex_strategy=0)  # primal after new prices, dual after a new design
        self.prices = np.ones(len(self.parts))
        self._last: tuple[np.ndarray, Cut] | None = None

    def cut(self, design: np.ndarray, prices: np.ndarray, control: Control) -> Cut:
        """The best flows at these prices of the totals."""
        own = prices[self.parts]
        if own.any():  # otherwise all flows are as good, and the last prices serve
            # Dividing by a large price would push the other costs below the LP's tolerance, and spoil the cut.
            largest = np.abs(own).max()
            self.prices = own / (largest if np.count_nonzero(own) == 1 else min(largest, 1.0))
        asked = np.append(design, self.prices)
        if self._last and np.allclose(self._last[0], asked, rtol=1e-12, atol=0):
            return self._last[1]
        if control.stopped:
            raise UnsolvedError
        lp = self.lp
        upper = self.form.upper.copy()
        upper[self.limited] = np.maximum(self.upper_bounds @ design, 0)
        lp.set_cost(np.concatenate([np.zeros(len(design)), self.prices @ self.totals]))
        lp.set_bounds(self.design, design, design)
        lp.set_bounds(self.limited, 0, upper[self.limited])
        found = lp.solve(control)
        if found.x is not None:
            slope = self._slope(lp.duals()[1])
            cut = Cut(self.number, self.prices, found.value - slope @ design, slope, found.x[len(design) :])
        elif found.bound == math.inf:
            cut = self._refusal(design, upper)
        else:
            raise UnsolvedError
        self._last = asked, cut
        return cut

    def _range(self) -> np.ndarray:
        """The least and most of each total that the flows' signs allow. Free columns make a master hard to solve."""
        signed = abs(self.totals) @ (self.form.lower[len(self.design) :] < 0) > 0
        falls = signed | ((self.totals < 0).sum(axis=1) > 0)
        rises = signed | ((self.totals > 0).sum(axis=1) > 0)
        return np.array([np.where(falls, -np.inf, 0), np.where(rises, np.inf, 0)])

    def _slope(self, reduced: np.ndarray) -> np.ndarray:
        return reduced[self.design] + np.minimum(reduced[self.limited], 0) @ self.upper_bounds

    def _refusal(self, design: np.ndarray, upper: np.ndarray) -> Cut:
        """Farkas's proof that there are no flows, checked here, as a row that other designs must meet."""
        form = self.form
        flows = ~self.form.integer
        ray = _rounded(self.lp.ray())
        reduced = -(ray @ form.matrix)
        reduced[np.abs(reduced) < ROUNDING * (np.abs(ray) @ abs(form.matrix))] = 0
        shortfall = _least(ray, form.row_lower, form.row_upper) + reduced[self.design] @ design
        shortfall += _least(reduced[flows], form.lower[flows], upper[flows])
        if not shortfall > ROUNDING:
            raise UnsolvedError
        slope = self._slope(reduced)
        return Cut(self.number, np.zeros(len(self.parts)), shortfall - slope @ design, slope)


def _rounded(values: np.ndarray) -> np.ndarray:
    return np.where(np.abs(values) > 1e-3 * ROUNDING * np.abs(values).max(initial=0), values, 0.0)


def _least(weights: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> float:
    return float(weights @ np.where(weights > 0, lower, np.where(weights < 0, upper, 0.0)))


class Stages:
    """`first` has the first stage's columns, in its own rows and in the joint ones.

    Total 0 is the cost, and total n + 1 is row n of `first`. `upper_bounds` are variable ones, x ≤ upper_bounds·x, of
    flows by the design. They become plain bounds in the scenarios, and so tighten them without a single row.
    """

    def __init__(self, form: StandardForm, owner: np.ndarray, upper_bounds: sparse.csr_array | None = None) -> None:
        unused = (form.lower == 0) & (form.upper == 0)
        owner = np.where(unused, UNUSED, owner)
        owner = np.where(form.integer, FIRST, owner)
        self.whole = form
        self.columns = np.flatnonzero(owner == FIRST)
        self.integers = np.flatnonzero(form.integer)
        least, most = _extremes(form.matrix, owner)
        pattern = abs(form.matrix)
        joint = (least != most) | (pattern @ ((owner == FIRST) & ~form.integer) > 0)
        self.rows = np.flatnonzero(joint | (most == FIRST))
        self.joint = joint[self.rows]
        self.first = form.part(self.rows, self.columns)
        self._owner = owner
        self._of_row = np.where(joint, FIRST, most)
        self._upper_bounds = sparse.csr_array((len(owner), len(owner))) if upper_bounds is None else upper_bounds

    def joint_among(self, rows: np.ndarray) -> np.ndarray:
        """Of these rows of the whole form, those that join the scenarios, as rows of `first`."""
        return np.flatnonzero(self.joint & np.isin(self.rows, rows))

    def has_scenarios_of(self, other: Stages) -> bool:
        """Whether the two differ only in the sides of the first stage's rows."""

        def parts(stages: Stages) -> list[np.ndarray]:
            form = stages.whole
            inner = stages._of_row != FIRST
            matrices = form.matrix, stages._upper_bounds
            entries = [each for matrix in matrices for each in (matrix.indptr, matrix.indices, matrix.data)]
            return [*entries, form.cost, form.lower, form.upper, form.row_lower[inner], form.row_upper[inner]]

        return all(map(np.array_equal, parts(self), parts(other)))

    def scenarios(self) -> list[Scenario]:
        form = self.whole
        made: list[Scenario] = []
        totals = sparse.vstack([sparse.csr_array(form.cost[None]), form.matrix[self.rows]], format="csc")
        for label in np.unique(self._owner[self._owner >= 0]):
            columns = np.flatnonzero(self._owner == label)
            part = form.part(np.flatnonzero(self._of_row == label), np.concatenate([self.integers, columns]))
            free = (form.lower[columns] == 0) & (form.upper[columns] == np.inf)
            upper_bounds = sparse.diags_array(free * 1.0).tocsr() @ self._upper_bounds[columns][:, self.integers]
            made.append(
                Scenario(len(made), replace(part, offset=0.0), columns, totals[:, columns].tocsr(), upper_bounds)
            )
        return made
