"""The optimum without ceilings: the figures that stand in for a capacity of inf in rows `used ≤ capacity × open`.

It branches on those rows' binaries. A row holds while its binary is off, and is dropped otherwise, so no big M is
needed. That is exact and slow, and serves only where no bound on the load could be proven.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...formulation.standard_form import DUST, StandardForm
from ..control import Control
from ..minimise import minimise
from ..outcome import Outcome
from ..scaling import Scaling

MOST_NODES = 500
UNPROVEN = (
    "Nothing in the data limits how much some sites could handle, and it was not proven that far larger flows do no "
    "better. Give those sites a capacity."
)

Solve = Callable[[StandardForm, np.ndarray | None], Outcome]


@dataclass(frozen=True)
class Ceilings:
    """The row and the column of each."""

    rows: np.ndarray
    columns: np.ndarray

    def lifted(self, form: StandardForm) -> StandardForm:
        """Without each row whose binary may be on."""
        upper = form.row_upper.copy()
        upper[self.rows[form.upper[self.columns] > 0]] = np.inf
        return replace(form, row_upper=upper)

    def search(self, form: StandardForm, best: Outcome, solve: Solve, scaling: Scaling, control: Control) -> Outcome:
        """Improve on `best`, and give a bound that holds without the ceilings."""
        waiting = [(form, -math.inf)]
        bounds = []
        for _ in range(MOST_NODES):
            if not waiting or control.stopped:
                break
            node, bound = waiting.pop()
            if best.x is not None and replace(best, bound=bound).settled(control.gap):
                bounds.append(bound)
                continue
            lifted = self.lifted(node)
            ray = improving_ray(lifted, scaling, control) if bound == -math.inf else None
            if ray is None:
                with control.progress.taking():  # its points may pass a ceiling, and its bound is one node's
                    found = solve(lifted, best.x)
                bound = max(bound, found.bound)
                switch = None if found.x is None else self._needed(node, found.x, found.x > 0.5)
                if switch is None and not found.unbounded:
                    best = best.merge(replace(found, bound=-math.inf))
                    control.progress.note(best.value / control.progress.unit)
            else:
                switch = self._needed(node, ray, node.lower > 0.5)
                if switch is None:
                    plan = self._any_plan(node, solve, scaling, control)
                    if plan.x is not None:
                        return Outcome(unbounded=True, ray=ray)
                    bound = math.inf if plan.infeasible else -math.inf
            if switch is None:
                bounds.append(bound)
            else:
                waiting += [(node.fixed(np.array([switch]), state), bound) for state in (0.0, 1.0)]
        bound = min([best.value, *bounds, *(bound for _, bound in waiting)])
        return replace(best, bound=bound, caution=UNPROVEN if waiting and not control.stopped else "")

    def _needed(self, node: StandardForm, x: np.ndarray, is_on: np.ndarray) -> int | None:
        """A binary that is not on, although x passes its row."""
        matrix = node.matrix[self.rows]
        excess = (matrix @ x) / np.maximum(abs(matrix) @ np.abs(x), np.finfo(float).tiny)
        is_free = node.free[self.columns]
        is_passed = (excess > DUST) & is_free & ~np.isin(self.rows, self.rows[is_on[self.columns]])
        if not is_passed.any():
            return None
        return int(np.bincount(self.columns[is_passed]).argmax())

    def _any_plan(self, node: StandardForm, solve: Solve, scaling: Scaling, control: Control) -> Outcome:
        with control.progress.taking():
            found = solve(node.aimless(), None)
            return found if found.x is not None else self.search(node.aimless(), Outcome(), solve, scaling, control)


def improving_ray(form: StandardForm, scaling: Scaling, control: Control) -> np.ndarray | None:
    """A direction in which the objective falls without end. It is an extreme one: a single chain."""
    if form.quadratic is not None or not np.any((form.cost < 0) | ((form.cost > 0) & np.isinf(form.lower))):
        return None
    size = scaling.amounts * scaling.units
    cone = replace(
        form.relaxed(),
        row_lower=np.where(np.isinf(form.row_lower), -np.inf, 0.0),
        row_upper=np.where(np.isinf(form.row_upper), np.inf, 0.0),
        lower=np.where(np.isinf(form.lower), -np.inf, 0.0),
        upper=np.where(np.isinf(form.upper), np.inf, 0.0),
        offset=0.0,
    )
    length = sparse.csr_array(((cone.lower == 0) / size)[None])
    ray = minimise(cone.with_rows(length, upper=1.0), scaling, control.aside()).x
    if ray is None or cone.value(ray) >= -1e-7 * cone.size(ray):
        return None
    return ray
