"""Aggregation: a model with all its products summed into one is far smaller, and a good guide to design and prices."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import loky
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...formulation import NetworkProblem
from ...formulation.plan import blocks
from ...formulation.standard_form import StandardForm
from ..control import Control
from ..layout import Layout
from ..outcome import Outcome
from .benders import in_out
from .column_generation import PricedLp
from .dantzig_wolfe import Recourse
from .stages import FIRST, Stages, UnsolvedError

ROUNDS = 8
STEP = 0.25  # of `in_out`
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

    def __init__(self, whole: StandardForm, leader: np.ndarray) -> None:
        self.whole = whole
        _, self.kept, self.group, count = np.unique(leader, return_index=True, return_inverse=True, return_counts=True)
        self.is_aggregated = count[self.group] > 1
        spread = sparse.csr_array((1 / count[self.group], (np.arange(len(leader)), self.group)))  # shared evenly
        matrix = whole.matrix @ spread
        # Rows that now hold the same columns are one rule for different labels, and are summed. A random weight for
        # each column tells them apart. Rows of binaries alone, such as covers, lose nothing by this and stay.
        pattern = (matrix != 0).astype(np.int64)
        mark = 4 * (pattern @ np.random.default_rng(0).integers(1, 2**40, len(count)))
        mark += 2 * np.isinf(whole.row_lower) + np.isinf(whole.row_upper)
        has_flow = pattern @ (count > 1) > 0
        mark = np.where(has_flow, mark, -1 - np.arange(len(mark)))
        _, self.rule, rows = np.unique(mark, return_inverse=True, return_counts=True)
        self.is_shared = has_flow & (rows[self.rule] == 1)  # such as a capacity for all products together
        # Scaling may have given the rows of one rule different units.
        largest = abs(whole.matrix @ sparse.diags_array(1.0 * self.is_aggregated)).max(axis=1).toarray().ravel()
        weight = 1 / np.where(has_flow & ~self.is_shared, largest, 1)
        add = sparse.csr_array((weight, (self.rule, np.arange(len(mark)))))
        self.guide = StandardForm(
            matrix=add @ matrix,
            row_lower=add @ whole.row_lower,
            row_upper=add @ whole.row_upper,
            lower=np.bincount(self.group, whole.lower),
            upper=np.bincount(self.group, whole.upper),
            integer=whole.integer[self.kept],
            cost=whole.cost @ spread,
            offset=whole.offset,
        )

    def priced(self, x: np.ndarray, layout: Layout, control: Control) -> Outcome:
        """The whole form's flows for the guide's design, starting from the guide's lanes."""
        x = x[self.group]
        whole = self.whole
        held = np.flatnonzero(whole.integer | layout.touching(layout.idle(whole.integer, x)))
        fixed = whole.fixed(held, x[held])
        form, columns = fixed.reduced()
        lp = PricedLp(form, layout.restricted(columns), reach=2)
        lp.take(x[columns] != 0)
        found = lp.solve(control)
        return Outcome() if found.x is None else Outcome(fixed.expand(columns, found.x), found.value)

    def bound(self, x: np.ndarray, duals: np.ndarray, control: Control) -> float:
        """A bound on the whole form, from the optimum and the duals of the guide's relaxation.

        The rows that products share are dropped and charged for at those duals, which is valid at any price (Lagrange).
        Each product is then a network of its own, which answers a design with a cut (Benders).
        """
        form = self._lagrangian(duals)
        stages = Stages(form, self._networks(form))
        design = np.clip(x[self.group][form.integer], AJAR, None)
        bound = -math.inf
        with ThreadPoolExecutor(control.threads or loky.cpu_count()) as pool, suppress(UnsolvedError):
            recourse = Recourse(stages, np.zeros_like(stages.joint), pool)

            def separate(design: np.ndarray) -> bool:
                return recourse.sweep(design, recourse.prices, control) is not None

            separate(design)
            # The master has no time limit: it is quick, and cuts are no use without it.
            for found in islice(in_out(recourse, design, STEP, separate, Control()), ROUNDS):
                if found.x is not None:
                    bound = max(bound, found.value)
        return bound

    def _lagrangian(self, duals: np.ndarray) -> StandardForm:
        """The whole form with its shared rows in the objective, at the guide's duals."""
        form = self.whole
        prices = duals[self.rule] * self.is_shared
        side = np.where(prices > 0, form.row_lower, form.row_upper)
        prices = np.where(np.isfinite(side), prices, 0)
        side = np.where(np.isfinite(side), side, 0)
        charged = replace(form, cost=form.cost - prices @ form.matrix, offset=form.offset + prices @ side)
        return charged.part(~self.is_shared)

    def _networks(self, form: StandardForm) -> np.ndarray:
        """For each aggregated column, a number that it shares with all that rows join it to. FIRST for the others."""
        flows = form.matrix[:, self.is_aggregated]
        _, labels = connected_components(sparse.block_array([[None, flows.T], [flows, None]]))
        owner = np.full(len(form.cost), FIRST)
        owner[self.is_aggregated] = labels[: flows.shape[1]]
        return owner
