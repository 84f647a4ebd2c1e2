"""Solving the master of a Benders decomposition: relaxed, for cuts, or whole, for a design."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...formulation.standard_form import StandardForm
from ..branch_and_bound import solve_by_branching
from ..control import Control
from ..engines import highs
from ..outcome import Outcome
from .dantzig_wolfe import Recourse

PLAIN_NODES = 5  # of plain branch and bound, for each that HiGHS would get


def in_out(
    recourse: Recourse, inside: np.ndarray, step: float, separate: Callable[[np.ndarray], bool], control: Control
) -> Iterator[Outcome]:
    """The optimum of the master's relaxation, round after round, until it has none.

    Cuts taken at that optimum zigzag. So `separate` takes them a `step` of the way there from a design `inside`, and
    tells whether that point has flows, in which case it is the next inside one (the in-out method).
    """
    while True:
        master = recourse.master()
        found = highs.Lp(master).solve(control)
        yield found
        if found.x is None:
            return
        between = (1 - step) * inside + step * found.x[master.integer]
        if separate(between):
            inside = between


def solve_master(master: StandardForm, control: Control, nodes: int, few: int, **options: Any) -> Outcome:
    """With no more than a `few` integers, by plain branch and bound. The `options` are HiGHS's."""
    if 0 < np.count_nonzero(master.integer & master.free) <= few:
        return solve_by_branching(master, Outcome(), control, few, PLAIN_NODES * nodes)
    return highs.run(master, control, mip_max_nodes=nodes, **highs.ONE_OF_MANY, **options)


def with_margin(master: StandardForm, rows: np.ndarray, share: float, control: Control) -> StandardForm:
    """With these rows tighter by a share of their sides, unless not even the relaxation then has a point.

    Cuts understate what a design uses, so one that just meets a cap in the master mostly breaks it in fact.
    """
    if not rows.size:
        return master
    sides = np.nan_to_num([master.row_lower[rows], master.row_upper[rows]], posinf=0, neginf=0)
    margin = np.zeros(len(master.row_lower))
    margin[rows] = share * np.abs(sides).max(axis=0)
    tighter = replace(master, row_lower=master.row_lower + margin, row_upper=master.row_upper - margin)
    return master if highs.Lp(tighter).solve(control).x is None else tighter
