"""The form on which the local search works, in place of the task's.

It has no fixed columns, its added rows are elastic, and it may be aggregated.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..accelerator import Task
from ..control import Control
from ..cuts import stacked
from ..decomposition.aggregation import Aggregation
from ..decomposition.column_generation import PricedLp
from ..outcome import Outcome
from ..structure.links import implied_bounds, upper_bounds
from .diving import completed
from .fines import Fines


class Guide:
    def __init__(self, task: Task, leader: np.ndarray | None) -> None:
        self.count = len(task.form.cost)
        self.fines = Fines(task.form, task.added_rows)
        self.elastic = self.fines.elastic
        width = len(self.elastic.cost)
        self.whole, self.columns = self.elastic.reduced()
        self.whole_layout = task.layout.widened(width).restricted(self.columns)
        matrix, least = stacked(task.pool, width)
        held = self.elastic.expand(self.columns, 0.0)
        self.pool = matrix[:, self.columns], least - matrix @ held
        self.links = task.links
        self.form = self.whole
        self.layout = self.whole_layout
        self.has_whole_lanes = self.form.integer[self.layout.on_lane].any()
        self.aggregation = None
        if leader is not None:
            leader = np.append(leader, np.arange(len(leader), width))
            self.aggregation = Aggregation(self.whole, self.pool, leader[self.columns])
            self.form = self.aggregation.guide
            self.layout = self.whole_layout.restricted(self.aggregation.kept)
            self.pool = self.aggregation.pool

    def relaxation(self) -> PricedLp:
        return PricedLp(self.form, self.layout, self.pool, most=implied_bounds(self.form))

    def in_pool(self, broken: np.ndarray) -> np.ndarray:
        """The rows of the task's pool that these rows of the guide's stand for."""
        return broken if self.aggregation is None else np.flatnonzero(np.isin(self.aggregation.cut_rule, broken))

    def design(self, plan: np.ndarray) -> np.ndarray:
        """A plan of the task's, as a point of the guide that may break rows."""
        x = np.pad(plan, (0, len(self.elastic.cost) - self.count))[self.columns]
        return x if self.aggregation is None else np.bincount(self.aggregation.group, x)

    def point(self, plan: Outcome) -> Outcome:
        """The same for one that holds. An aggregated guide has other values, and keeps to its own points."""
        if plan.x is None or self.aggregation is not None:
            return Outcome()
        x = self.design(plan.x)
        return Outcome(x, self.form.value(x)) if self.form.holds(x) else Outcome()

    def plan(self, point: Outcome, control: Control) -> Outcome:
        """The task's plan for a point of the guide, unless no flows on its sites meet the added rows."""
        x = point.x
        if x is not None and self.aggregation is not None:
            x = completed(self.whole, x[self.aggregation.group], self.whole_layout, control).x
        elif x is not None and self.fines.broken(x).any() and not self.has_whole_lanes:
            x = completed(self.whole, x, self.whole_layout, control).x
        if x is None or self.fines.broken(x).any():
            return Outcome()
        x = self.elastic.expand(self.columns, x)
        return Outcome(x[: self.count], self.elastic.value(x))

    def bound(self, value: float) -> Outcome:
        """What a bound on the guide proves of the task."""
        return Outcome(bound=value) if self.aggregation is None else Outcome()

    def bounds(self, relaxed: np.ndarray, duals: np.ndarray, control: Control) -> Iterator[float]:
        if self.aggregation is not None:
            most = upper_bounds(self.links, len(self.elastic.cost))[self.columns]
            # A site that is held open has no column here, so its links must go.
            is_free = most @ self.elastic.expand(self.columns, 0.0) == 0
            most = sparse.csr_array(sparse.diags_array(1.0 * is_free) @ most[:, self.columns])
            yield from self.aggregation.bounds(relaxed, duals, most, control)
