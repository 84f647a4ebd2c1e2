"""Plain branch and bound on one warm LP. With few binaries, an engine's cuts and restarts cost more than they save."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..formulation.standard_form import StandardForm
from .control import Control
from .engines.highs import Lp
from .outcome import Outcome

FEW_INTEGERS = 20
MOST_FAILURES = 2  # of LPs, each of which is slow, before the engine takes over
WHOLE = 1e-9  # far below an engine's tolerance, so that a large capacity lets nothing through a shut site

# The relaxation between a lower and an upper bound on each integer.
Relaxation = Callable[[np.ndarray, np.ndarray], Outcome]


def solve_by_branching(
    form: StandardForm, best: Outcome, control: Control, most_integers: int, most_nodes: int
) -> Outcome:
    count = np.count_nonzero(form.integer & (form.lower != form.upper))
    if form.quadratic is not None or not 0 < count <= most_integers or np.any(form.lower > form.upper):
        return best
    small, columns = form.reduced()
    integers = np.flatnonzero(small.integer)
    lp = Lp(small)

    def relaxation(lower: np.ndarray, upper: np.ndarray) -> Outcome:
        if lp.overran:
            return Outcome()
        lp.set_bounds(integers, lower, upper)
        lp.set_cutoff(best.value)
        return lp.solve(control)

    failures = 0
    box = small.lower[integers], small.upper[integers]
    for nodes, found in enumerate(search(relaxation, integers, *box, best.value), 1):
        best = best.merge(found if found.x is None else replace(found, x=form.expand(columns, found.x)))
        control.progress.note(best.value, best.bound)
        failures += lp.failure is not None
        if nodes == most_nodes or failures == MOST_FAILURES or control.stopped or best.settled(control.gap):
            break
    return best


def search(
    relaxation: Relaxation, integers: np.ndarray, lower: np.ndarray, upper: np.ndarray, best: float
) -> Iterator[Outcome]:
    """After each node, the bound and any point below `best`. It ends early at a leaf that cannot be solved."""
    waiting: list[tuple[float, int, np.ndarray, np.ndarray]] = []
    node = (-math.inf, 0, np.ceil(lower), np.floor(upper))
    made = 0
    while True:
        bound, _, lower, upper = node
        found = relaxation(lower, upper)
        point = Outcome()
        children = []
        if found.x is None and found.bound < math.inf:
            undecided = np.flatnonzero((lower < upper) & np.isfinite(upper - lower))
            if found.unbounded or not len(undecided):
                return
            # Numerical trouble often ends once another integer is held.
            x = np.zeros(integers.max() + 1)
            x[integers] = np.clip(0, lower, upper)
            x[integers[undecided[0]]] = lower[undecided[0]] + 0.5
            found = Outcome(x, bound)
        if found.x is not None and found.value < best:
            values = np.clip(found.x[integers], lower, upper)
            off = np.abs(values - np.round(values))
            if off.max() <= WHOLE:
                point = found
                best = found.value
            else:
                at = off.argmax()
                raised = lower.copy()
                lowered = upper.copy()
                raised[at] = np.ceil(values[at])
                lowered[at] = np.floor(values[at])
                children = [(found.value, made + 1, raised, upper), (found.value, made + 2, lower, lowered)]
                made = made + 2
        for child in children[1:]:
            heapq.heappush(waiting, child)
        yield replace(point, bound=min([best, *(each[0] for each in waiting[:1])]))
        # Opening a site seldom makes a network infeasible, so follow that branch down to a plan.
        if children:
            node = children[0]
        elif waiting and waiting[0][0] < best:
            node = heapq.heappop(waiting)
        else:
            return
