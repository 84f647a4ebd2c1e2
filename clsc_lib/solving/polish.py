"""Tidying a solution: the best flows for its design, and no site open for nothing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .control import Control
from .engines.highs import Lp
from .form import TOLERANCE, Form

_NO_PRICE = 1e-9  # a dual below this share of the largest cost is rounding


def best_flows(stages: Sequence[Form], x: np.ndarray, control: Control) -> np.ndarray | None:
    """With x's integers held, minimise each stage among the optima of those before. None if there is no optimum.

    The stages differ only in their objectives. This also clears the flows that an engine lets through a binary of 1e-6.
    """
    integer = np.flatnonzero(stages[0].integer)
    held = stages[0].fixed(integer, np.round(x[integer]))
    small, columns = held.reduced()
    if small.quadratic is not None or np.any(small.lower > small.upper):
        return None
    lp, best = Lp(small), None
    for stage in stages:
        cost = (
            stage.cost[columns]
            if stage.quadratic is None
            else stage.fixed(integer, held.lower[integer]).reduced()[0].cost
        )
        if best is not None and not cost.any():
            continue
        if len(columns):
            lp.set_cost(cost)
        found = lp.solve(control).x
        if found is None:
            break
        best = held.expand(columns, np.clip(found, small.lower, small.upper))
        if not len(columns):
            break
        # Stay on the optimal face by holding all that has a price. A cap on the value would need a tolerance,
        # and the next stage would spend it on flows of a millionth of a unit.
        rows, priced = (np.flatnonzero(np.abs(d) > _NO_PRICE * np.abs(cost).max()) for d in lp.duals())
        activity = small.matrix[rows] @ found
        nearer_lower = activity - small.row_lower[rows] < small.row_upper[rows] - activity
        side = np.where(nearer_lower, small.row_lower[rows], small.row_upper[rows])
        lp.set_row_bounds(rows, side, side)
        lp.set_bounds(priced, found[priced], found[priced])
    return best


def shut_idle(stages: Sequence[Form], x: np.ndarray, switches: np.ndarray) -> np.ndarray:
    """Turn off each of the binaries `switches` that no row needs and that is no help to the first stage it affects."""
    form, x = stages[0], x.copy()
    candidates = switches[(x[switches] > 0.5) & (form.lower[switches] == 0)]
    entries, activity = form.matrix[:, candidates].tocsc(), form.matrix @ x
    # The last first, so that an expansion goes before the site that it needs.
    for n in reversed(range(len(candidates))):
        span = slice(entries.indptr[n], entries.indptr[n + 1])
        rows = entries.indices[span]
        after = activity[rows] - entries.data[span]
        if np.any(after < form.row_lower[rows] - TOLERANCE) or np.any(after > form.row_upper[rows] + TOLERANCE):
            continue
        without = x.copy()
        without[candidates[n]] = 0
        if [stage.value(without) for stage in stages] <= [stage.value(x) for stage in stages]:
            x, activity[rows] = without, after
    return x
