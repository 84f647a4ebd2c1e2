"""One minimisation of a form in the user's units: scale it, solve it, and scale the answer back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..formulation.standard_form import StandardForm
from .control import Control
from .engines.choice import Engines
from .engines.highs import Lp
from .outcome import Outcome
from .repair import solve_exactly
from .scaling import SIZES, Scaled, Scaling, without_prohibitive_costs

ATTEMPTS = 4
MARGIN = 30.0  # by which an objective's size may miss its band before it is solved again
CLEAR_COST = 1e-2  # of a scaled unit: far above an engine's tolerance
DOUBT = 1e-4  # of the least size that is trusted: by so much a bound from below it may be wrong

# Improves on an outcome, and takes and gives all in scaled units.
Method = Callable[[Scaled, Control, Outcome], Outcome]


def on_highs(scaled: Scaled, control: Control, best: Outcome) -> Outcome:
    return solve_exactly(Engines(["highs", "scip"]).solve, scaled.form, control, best)


def minimise(
    form: StandardForm, scaling: Scaling, control: Control, start: np.ndarray | None = None, method: Method = on_highs
) -> Outcome:
    """The objective's unit is a guess until a plan shows which costs are paid. After a bad guess, solve again."""
    best = Outcome()
    size = 0.0
    for _ in range(ATTEMPTS):
        true = scaling.apply(form, size)
        scaled = replace(true, form=without_prohibitive_costs(true.form, size / true.unit))
        control.progress.unit = scaled.unit
        first = Outcome()
        if start is not None:
            x = start / scaled.columns
            if scaled.form.holds(x):
                first = Outcome(x, scaled.form.value(x))
        found = method(scaled, control, first)
        is_cut = scaled.form.cost < true.form.cost
        if found.unbounded and is_cut.any():  # it may be the cut prices that made it so
            found = method(true, control, first)
        if found.x is None:
            return best.merge(scaled.outcome(found))

        is_huge = true.form.size(found.x) > MARGIN * SIZES[1]
        if is_huge and not scaling.partial and _has_ray(true.form, found.x, control):
            return Outcome(unbounded=True)
        pays_cut_price = found.x[is_cut].any()
        found = scaled.outcome(replace(found, value=true.form.value(found.x)))
        assert found.x is not None
        size = form.size(found.x) or _least_term(form, scaling)
        enough = scaled.unit * (1.0 if _sees_every_cost(scaled.form) else scaling.band(SIZES)[0] / MARGIN)
        if 0 < size < enough:  # the engine could hardly tell the costs that count from 0
            best = best.merge(replace(found, bound=found.bound - DOUBT * enough, unit=1e-6 * size))
        else:
            best = replace(best.merge(found), unit=found.unit)
            if not pays_cut_price:
                break
        start = best.x
    return best


def _has_ray(form: StandardForm, x: np.ndarray, control: Control) -> bool:
    """Whether x's design has ever better flows. With a huge objective, a MILP engine can overlook that."""
    integer = np.flatnonzero(form.integer)
    flows = form.fixed(integer, x[integer]).reduced()[0]
    return flows.quadratic is None and Lp(flows).solve(control).unbounded


def _sees_every_cost(form: StandardForm) -> bool:
    return form.quadratic is None and bool(np.all(np.abs(form.cost[form.cost != 0]) >= CLEAR_COST))


def _least_term(form: StandardForm, scaling: Scaling) -> float:
    """For a plan that pays nothing. It is surely optimal only if the engine saw the least that one could gain."""
    gains = np.where(form.lower < 0, np.abs(form.cost), -form.cost) * scaling.amounts * scaling.units
    return float(gains[gains > 0].min()) if (gains > 0).any() else 0.0
