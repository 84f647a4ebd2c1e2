"""Aggregation: a model with all its products summed into one is far smaller, and a good guide to design and prices."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
from scipy import sparse

from ...formulation import NetworkProblem
from ...formulation.patterns import connected_parts, marks
from ...formulation.plan import blocks
from ...formulation.standard_form import StandardForm
from ..accelerator import Cuts
from ..control import Control
from .dantzig_wolfe import Recourse
from .master import in_out
from .stages import FIRST, Stages, UnsolvedError

ROUNDS = 10
STEP = 0.1  # of `in_out`
AJAR = 0.01  # a shut site's duals are arbitrary, and those of one that is barely open are not


def leaders(problem: NetworkProblem, axis: str) -> np.ndarray:
    """For each column, the one with the same labels but the first of `axis`."""
    first = np.arange(problem.model.NumVars)
    columns = problem.columns()
    for block in blocks(problem.network):
        if axis in block.axes and not block.binary:
            at = block.of(columns)
            first[at] = at.take([0], axis=block.axes.index(axis))
    return first


class Aggregation:
    """`guide` has one column for each leader; `kept` names one of the whole form's for each."""

    def __init__(self, whole: StandardForm, pool: Cuts, leader: np.ndarray) -> None:
        self.whole = whole.with_rows(*pool)
        _, self.kept, self.group, count = np.unique(leader, return_index=True, return_inverse=True, return_counts=True)
        self.is_aggregated = count[self.group] > 1
        self.spread = sparse.csr_array((1 / count[self.group], (np.arange(len(leader)), self.group)))  # shared evenly
        sense = 2 * np.isinf(whole.row_lower) + np.isinf(whole.row_upper)
        add, rule, is_shared = self._sums(whole.matrix, sense)
        self.guide = StandardForm(
            matrix=add @ whole.matrix @ self.spread,
            row_lower=add @ whole.row_lower,
            row_upper=add @ whole.row_upper,
            lower=np.bincount(self.group, whole.lower),
            upper=np.bincount(self.group, whole.upper),
            integer=whole.integer[self.kept],
            cost=whole.cost @ self.spread,
            offset=whole.offset,
        )
        add, self.cut_rule, is_shared_cut = self._sums(pool[0], 0)
        self.pool = add @ pool[0] @ self.spread, add @ pool[1]
        self.rule = np.append(rule, len(self.guide.row_lower) + self.cut_rule)
        self.is_shared = np.append(is_shared, is_shared_cut)
        # A product's own cuts on flows are links, which serve better as bounds.
        self.stays = np.append(~is_shared, abs(pool[0]) @ self.is_aggregated == 0)

    def _sums(
        self, matrix: sparse.csr_array, sense: np.ndarray | int
    ) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
        """The matrix that sums the rows of each rule, the rule of each row, and whether all products share that row."""
        # Rows that now hold the same columns are one rule for different labels, and are summed.
        # Rows of binaries alone, such as covers, lose nothing by this and stay.
        pattern = 1.0 * (matrix @ self.spread != 0)
        mark = marks(pattern) + sense
        has_flow = pattern @ self.is_aggregated[self.kept] > 0
        mark = np.where(has_flow, mark, -1 - np.arange(len(mark)))
        _, rule, rows = np.unique(mark, return_inverse=True, return_counts=True)
        is_shared = has_flow & (rows[rule] == 1)  # such as a capacity for all products together
        # Scaling may have given the rows of one rule different units.
        largest = abs(matrix @ sparse.diags_array(1.0 * self.is_aggregated)).max(axis=1).toarray().ravel()
        weight = 1 / np.where(has_flow & ~is_shared, largest, 1)
        return sparse.csr_array((weight, (rule, np.arange(len(mark)))), (len(rows), len(mark))), rule, is_shared

    def bounds(
        self, x: np.ndarray, duals: np.ndarray, upper_bounds: sparse.csr_array, control: Control
    ) -> Iterator[float]:
        """Bounds on the whole form, from the optimum and the duals of the guide's relaxation.

        The rows that products share are dropped and charged for at those duals, which is valid at any price (Lagrange).
        Each product is then a network of its own, which answers a design with a cut (Benders).
        """
        form = self._lagrangian(duals)
        stages = Stages(form, self._networks(form), upper_bounds)
        design = np.clip(x[self.group][form.integer], AJAR, None)
        with suppress(UnsolvedError):
            recourse = Recourse(stages)

            def separate(design: np.ndarray) -> bool:
                return recourse.sweep(design, recourse.prices, control) is not None

            separate(design)
            # The master has no time limit: it is quick, and cuts are no use without it.
            for found in islice(in_out(recourse, design, STEP, separate, Control()), ROUNDS):
                if found.x is not None:
                    yield found.value

    def _lagrangian(self, duals: np.ndarray) -> StandardForm:
        """The whole form with its shared rows in the objective, at the guide's duals."""
        form = self.whole
        prices = duals[self.rule] * self.is_shared
        side = np.where(prices > 0, form.row_lower, form.row_upper)
        prices = np.where(np.isfinite(side), prices, 0)
        side = np.where(np.isfinite(side), side, 0)
        charged = replace(form, cost=form.cost - prices @ form.matrix, offset=form.offset + prices @ side)
        return charged.part(self.stays)

    def _networks(self, form: StandardForm) -> np.ndarray:
        """For each aggregated column, a number that it shares with all that rows join it to. FIRST for the others."""
        owner = np.full(len(form.cost), FIRST)
        owner[self.is_aggregated] = connected_parts(form.matrix[:, self.is_aggregated])[1]
        return owner
