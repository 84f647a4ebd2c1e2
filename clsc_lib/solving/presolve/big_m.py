"""Presolve for capacities far above any load (big M), on the form that is solved and never on the user's model.

Users write 1e12 for "no limit", and a site that is open by 1e-9, within an engine's tolerance, would then carry a
thousand units for free.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...formulation import NetworkProblem
from ...formulation.network_problem import indices
from ...formulation.standard_form import StandardForm
from ..control import Control
from ..minimise import minimise
from ..outcome import Outcome
from ..scaling import Scaling
from ..stakes import Stakes
from .ceilings import Ceilings, Solve

MARGIN = 10.0  # times the load, to which a capacity is cut
HARMLESS = 1e3  # times the load, up to which a capacity is not worth a second solve
GROWTH = 100.0
REACH = 1e4  # times the load, up to which a proven bound is written in place of a capacity of inf


@dataclass(frozen=True)
class Capacities:
    """Each entry of a binary that is above the margin in a row `used ≤ capacity × open` with a declared load.

    A ceiling is one too. Its capacity is inf, although the form holds its load.
    """

    rows: np.ndarray
    columns: np.ndarray
    capacity: np.ndarray
    load: np.ndarray
    is_estimate: np.ndarray  # the load is not proven

    @classmethod
    def of(cls, problem: NetworkProblem, form: StandardForm) -> Capacities:
        loads = np.full(len(form.row_lower), np.inf)
        estimated = np.zeros(len(loads), dtype=bool)
        for family in problem.rows.values():
            rows = indices(family.rows).ravel()
            if family.load is not None and rows.size and 0 <= rows[0] <= rows[-1] < len(loads):
                loads[rows] = family.load
                estimated[rows] = False if family.estimated is None else family.estimated
        entries = form.matrix.tocoo()
        large = form.integer[entries.col] & (-entries.data > MARGIN * loads[entries.row])
        ceilings = problem.ceilings[problem.ceilings[:, 0] < len(loads)]
        if len(ceilings):  # but for those that the user has changed
            ceilings = ceilings[form.matrix[ceilings[:, 0], ceilings[:, 1]] == -loads[ceilings[:, 0]]]
        rows = np.concatenate([entries.row[large], ceilings[:, 0]])
        columns = np.concatenate([entries.col[large], ceilings[:, 1]])
        capacity = np.concatenate([-entries.data[large], np.full(len(ceilings), np.inf)])
        return cls(rows, columns, capacity, loads[rows], estimated[rows])

    @property
    def is_ceiling(self) -> np.ndarray:
        return np.isinf(self.capacity)

    def ceilings(self, chosen: np.ndarray | bool = True) -> Ceilings:
        return Ceilings(self.rows[self.is_ceiling & chosen], self.columns[self.is_ceiling & chosen])

    @property
    def margin(self) -> np.ndarray:
        return np.where(self.is_ceiling, 1.0, MARGIN) * self.load

    @property
    def reach(self) -> np.ndarray:
        """The most that each is written as in search of a first plan."""
        return np.where(self.is_ceiling, GROWTH * self.load, self.capacity)

    def covering(self, form: StandardForm, x: np.ndarray) -> StandardForm:
        """With the ceilings raised that a plan passes."""
        rows = self.rows[self.is_ceiling]
        used = form.matrix[rows] @ (x * ~form.integer)
        is_passed = used > (1 + 1e-6) * self.load[self.is_ceiling]
        if not is_passed.any():
            return form
        columns = self.columns[self.is_ceiling]
        return form.with_entries(rows[is_passed], columns[is_passed], -MARGIN * used[is_passed])

    def cut(self, form: StandardForm, most: np.ndarray) -> StandardForm:
        """With each capacity at most so large."""
        if not self.rows.size:
            return form
        values = np.minimum(self.capacity, most)
        return form.with_entries(self.rows, self.columns, -values)

    def solve(
        self,
        form: StandardForm,
        in_doubt: np.ndarray,
        solve: Solve,
        start: np.ndarray | None,
        scaling: Scaling,
        control: Control,
    ) -> Outcome:
        """Solve with the capacities cut. Where a load is `in_doubt`, the plan then shows how much could be of use."""
        huge = in_doubt & (self.capacity > HARMLESS * self.load)
        most = np.where(in_doubt & ~huge, np.inf, self.margin)
        if not huge.any():
            return solve(self.cut(form, most), start)
        with control.progress.taking(values=True):  # a bound may hold only for the cut capacities
            found = solve(self.cut(form, most), start)
        if found.unbounded:
            return found
        ceilings = self.ceilings(huge)
        whole = self.cut(form, np.where(huge & ~self.is_ceiling, np.inf, most))
        with control.progress.taking():
            if found.infeasible and ceilings.rows.size and solve(ceilings.lifted(whole).aimless(), None).infeasible:
                return found
        unit = (abs(form.matrix) @ sparse.diags_array(scaling.amounts * scaling.units * ~form.integer)).max(axis=1)
        unit = unit.toarray().ravel()[self.rows]
        unit[unit == 0] = 1
        while found.infeasible and np.any(most[huge] < self.reach[huge]):
            most[huge] = GROWTH * np.maximum(most[huge], unit[huge] / GROWTH)
            with control.progress.taking(values=True):
                found = solve(self.cut(form, most), None)
        if np.all(most[huge] >= self.capacity[huge]) or found.unbounded:
            return found
        needed = np.full(huge.sum(), np.inf)
        if found.x is not None:
            needed = self._greatest_load(self.cut(form, most), huge, found.value, unit, scaling, control)
        if np.all(needed <= most[huge]):
            return found
        if np.any(self.is_ceiling[huge] & (needed > REACH * np.maximum(most, unit)[huge])):
            return ceilings.search(whole, replace(found, bound=-math.inf), solve, scaling, control)
        if found.x is None:
            return Outcome()
        most[huge] = np.maximum(most[huge], needed)
        return solve(self.cut(form, most), found.x).merge(replace(found, bound=-math.inf))

    def _greatest_load(
        self, form: StandardForm, huge: np.ndarray, value: float, unit: np.ndarray, scaling: Scaling, control: Control
    ) -> np.ndarray:
        """A bound on the load of each `huge` capacity in any plan of this value or better: one LP, without them."""
        rows, first = np.unique(self.rows[huge], return_index=True)
        used = form.matrix[rows] @ sparse.diags_array(1.0 * ~form.integer)
        total = (1 / unit[huge][first]) @ used
        kept = np.setdiff1d(np.arange(len(form.row_lower)), rows)
        free = form.part(kept)
        if form.quadratic is None:
            free = free.with_rows(sparse.csr_array(form.cost[None]), upper=value - form.offset + 1e-6 * abs(value))
        free = replace(free.relaxed(), cost=-total, offset=0.0)
        found = minimise(free, scaling, control.aside())
        return np.full(huge.sum(), np.inf) if found.x is None else -1.01 * found.bound * unit[huge]

    def in_doubt(self, problem: NetworkProblem, form: StandardForm, stakes: Stakes | None) -> np.ndarray:
        """Where the declared load may not hold: as an estimate, in a loosened model, or where a surplus is of use."""
        if stakes is None:
            return np.ones(len(self.rows), dtype=bool)
        surplus = problem.surplus_columns()
        if not self.rows.size or not stakes.rewards(surplus):
            return self.is_estimate
        return self.is_estimate | (np.diff(form.matrix[:, surplus].indptr) > 0)[self.rows]
