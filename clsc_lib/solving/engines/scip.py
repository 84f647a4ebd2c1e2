"""SCIP, for linear and quadratic objectives alike."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, quicksum

from ..control import Control
from ..form import INFEASIBLE, Form, Outcome


def _end(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def run(form: Form, control: Control, start: np.ndarray | None = None) -> Outcome:
    matrix = form.matrix
    empty = np.diff(matrix.indptr) == 0
    if np.any(form.lower > form.upper) or np.any(empty & ((form.row_lower > 1e-9) | (form.row_upper < -1e-9))):
        return INFEASIBLE
    model = pyscipopt.Model()
    model.hideOutput()
    x = [
        model.addVar(
            vtype=("B" if low >= 0 and high <= 1 else "I") if whole else "C", lb=_end(low), ub=_end(high), obj=cost
        )
        for whole, low, high, cost in zip(form.integer, form.lower, form.upper, form.cost.tolist(), strict=True)
    ]
    for row in np.flatnonzero(~empty & (np.isfinite(form.row_lower) | np.isfinite(form.row_upper))):
        if control.stopped:
            return Outcome()
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        left = quicksum(a * x[j] for j, a in zip(matrix.indices[span], matrix.data[span].tolist(), strict=True))
        model.addCons(pyscipopt.ExprCons(left, lhs=_end(form.row_lower[row]), rhs=_end(form.row_upper[row])))
    model.addObjoffset(form.offset)
    values = [] if start is None else list(zip(x, start.tolist(), strict=True))
    if form.quadratic is not None:  # SCIP's objective is linear, so a variable stands for the quadratic part
        curved, terms = model.addVar(lb=None, obj=1.0), form.quadratic.tocoo()
        products = zip(terms.row, terms.col, terms.data.tolist(), strict=True)
        model.addCons(quicksum(q * x[i] * x[j] for i, j, q in products) <= curved)
        values += [] if start is None else [(curved, float(start @ (form.quadratic @ start)))]
    if values:
        first = model.createSol()
        for variable, value in values:
            model.setSolVal(first, variable, value)
        model.addSol(first)
    model.setParams({"limits/gap": control.gap, "limits/time": min(control.remaining, 1e20), "misc/catchctrlc": False})

    def bound() -> float:
        return model.getDualbound() if abs(model.getDualbound()) < model.infinity() else -math.inf

    def report(*_: Any) -> None:
        control.progress.note(model.getSolObjVal(model.getBestSol()) if model.getNSols() else math.inf, bound())

    model.attachEventHandlerCallback(report, [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.NODESOLVED])
    control.supervise("scip", model.optimizeNogil, model.interruptSolve, patient=True)
    status = model.getStatus()
    if status == "inforunbd" and (form.cost.any() or form.quadratic is not None):
        any_point = run(replace(form, cost=np.zeros_like(form.cost), quadratic=None), control.aside())
        return Outcome(unbounded=True) if any_point.x is not None else any_point
    if status in ("infeasible", "inforunbd"):
        return INFEASIBLE
    if status == "unbounded":
        return Outcome(unbounded=True)
    if not model.getNSols():
        return Outcome(bound=bound())
    best = model.getBestSol()
    point = np.array([model.getSolVal(best, variable) for variable in x])
    return Outcome(point, form.value(point), bound())
