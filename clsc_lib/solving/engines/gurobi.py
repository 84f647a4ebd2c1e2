"""Gurobi, and what its licence allows."""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from ...errors import SolverError
from ..control import Control
from ..form import INFEASIBLE, Form, Outcome

TRIAL_SIZE, TRIAL_QUADRATIC_SIZE = 2000, 200


def environment() -> gp.Env:
    try:
        return gp.Env(params={"OutputFlag": 0})
    except gp.GurobiError as error:
        raise SolverError(
            f"Gurobi will not start: {error}\n"
            "Models are built with gurobipy whichever engine solves them, so it needs a licence in force. "
            "`pip install --upgrade gurobipy` brings a new free one. If you have a gurobi.lic of your own, renew it, "
            "or move it away and unset GRB_LICENSE_FILE. Academic licences are free."
        ) from None


@cache
def _unlimited() -> bool:
    with environment() as env, gp.Model(env=env) as probe:
        probe.addMVar(TRIAL_SIZE + 1)
        try:
            probe.optimize()
        except gp.GurobiError:
            return False
    return True


def takes(rows: int, columns: int, quadratic: bool) -> bool:
    """Whether the licence in force solves a model of this size."""
    return (rows <= TRIAL_SIZE and columns <= (TRIAL_QUADRATIC_SIZE if quadratic else TRIAL_SIZE)) or _unlimited()


def too_large(rows: int, columns: int) -> SolverError:
    return SolverError(
        f"This model has {columns:,} variables and {rows:,} rows. The Gurobi licence in force solves up to "
        f"{TRIAL_SIZE:,} of each, or {TRIAL_QUADRATIC_SIZE} variables with a quadratic term. Use the solver 'auto', "
        "'highs' or 'scip', which are free at any size, or install a full Gurobi licence (free for academics)."
    )


def run(form: Form, control: Control, start: np.ndarray | None, model: gp.Model) -> Outcome:
    """Solve a copy of `model`, so that its parameters and its SOS and general constraints count too.

    The form is that model's, with another objective, other bounds and perhaps more rows.
    """
    if np.any(form.lower > form.upper):
        return INFEASIBLE
    with model.copy() as copy:
        x: Any = gp.MVar.fromlist(copy.getVars())
        x.LB, x.UB = form.lower, form.upper
        added = slice(model.NumConstrs, None)
        for sense, side in (">", form.row_lower[added]), ("<", form.row_upper[added]):
            if (finite := np.flatnonzero(np.isfinite(side))).size:
                copy.addMConstr(form.matrix[added][finite], x, sense, side[finite])
        quadratic: Any = form.quadratic  # gurobipy's stubs allow neither None nor a sparse matrix
        copy.setMObjective(quadratic, form.cost, form.offset, sense=GRB.MINIMIZE)
        if start is not None:
            x.Start = start
        copy.Params.OutputFlag = 0
        copy.Params.MIPGap, copy.Params.TimeLimit = control.gap, min(control.remaining, GRB.INFINITY)
        copy.Params.IntegralityFocus = 1  # no flow through a site that is open by 1e-6
        if control.threads:
            copy.Params.Threads = control.threads
        _optimize(copy, control)
        if copy.Status == GRB.INF_OR_UNBD:
            copy.Params.DualReductions = 0
            _optimize(copy, control)
        if copy.Status == GRB.INFEASIBLE:
            return INFEASIBLE
        if copy.Status == GRB.UNBOUNDED:
            return Outcome(unbounded=True)
        bound = _finite(copy.ObjBound) if copy.IsMIP else -math.inf
        if not copy.IsMIP and copy.Status == GRB.OPTIMAL:
            bound = copy.ObjVal
        return Outcome(np.array(x.X), copy.ObjVal, bound) if copy.SolCount else Outcome(bound=bound)


def _finite(bound: float) -> float:
    return bound if abs(bound) < GRB.INFINITY else -math.inf


def _optimize(model: gp.Model, control: Control) -> None:
    def report(model: gp.Model, where: int) -> None:
        if where == GRB.Callback.MIP:
            value, bound = model.cbGet(GRB.Callback.MIP_OBJBST), model.cbGet(GRB.Callback.MIP_OBJBND)
            control.progress.note(value if value < GRB.INFINITY else math.inf, _finite(bound))

    try:
        control.supervise("gurobi", lambda: model.optimize(report), model.terminate, patient=True)
    except gp.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise too_large(model.NumConstrs, model.NumVars) from None
        raise SolverError(f"Gurobi failed: {error}") from None
