"""Gurobi, and what its licence allows."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from ...errors import SolverError
from ...formulation.environment import environment
from ...formulation.problem import Problem, chosen
from ...formulation.standard_form import StandardForm
from ..control import Control
from ..outcome import INFEASIBLE, Outcome

TRIAL_SIZE = 2000
TRIAL_QUADRATIC_SIZE = 200

_ENDED = (
    GRB.OPTIMAL,
    GRB.TIME_LIMIT,
    GRB.INTERRUPTED,
    # The limits that only the user's own parameters set.
    GRB.CUTOFF,
    GRB.ITERATION_LIMIT,
    GRB.NODE_LIMIT,
    GRB.SOLUTION_LIMIT,
    GRB.USER_OBJ_LIMIT,
    GRB.WORK_LIMIT,
    GRB.MEM_LIMIT,
)
_ADVICE = "Try the solver 'highs' or 'scip', and see the engine's log with `log=True` or --log."


class TooLargeError(SolverError):
    """The licence in force does not take a model of this size."""


@dataclass(frozen=True)
class Source:
    """The user's model, of which a form is the scaled matrices with other bounds, costs and perhaps more rows."""

    problem: Problem
    units: np.ndarray  # of each column
    objective_unit: float | None  # None unless the form minimises the model's own objective

    @property
    def model(self) -> gp.Model:
        self.problem.make_model()
        return self.problem.model


@cache
def starts() -> bool:
    """Whether there is a licence in force."""
    try:
        environment()
    except SolverError:
        return False
    return True


@cache
def _unlimited() -> bool:
    with gp.Model(env=environment()) as probe:
        probe.addMVar(TRIAL_SIZE + 1)
        try:
            probe.optimize()
        except gp.GurobiError:
            return False
    return True


def takes(rows: int, columns: int, quadratic: bool) -> bool:
    """Whether the licence of our environment solves a model of this size."""
    return (rows <= TRIAL_SIZE and columns <= (TRIAL_QUADRATIC_SIZE if quadratic else TRIAL_SIZE)) or _unlimited()


def within_licence(form: StandardForm, needed: int) -> StandardForm:
    """Without those cuts, the rows after the first `needed`, that would take it past the free licence."""
    rows, columns = form.matrix.shape
    if needed > TRIAL_SIZE or takes(rows, columns, quadratic=False):
        return form
    return replace(form.part(slice(TRIAL_SIZE)), quadratic=form.quadratic)


def too_large(rows: int, columns: int) -> TooLargeError:
    return TooLargeError(
        f"This model has {columns:,} variables and {rows:,} rows. The Gurobi licence in force solves up to "
        f"{TRIAL_SIZE:,} of each, or {TRIAL_QUADRATIC_SIZE} variables with a quadratic term. Use the solver 'auto', "
        "'highs' or 'scip', which are free at any size, or install a full Gurobi licence (free for academics)."
    )


def run(form: StandardForm, control: Control, start: np.ndarray | None, source: Source) -> Outcome:
    """Solve a copy of the user's model, so that its parameters and its SOS and general constraints count too."""
    try:
        with source.model.copy() as copy:
            copy.Params.OutputFlag = 0  # or each parameter that we set is announced
            x: Any = gp.MVar.fromlist(copy.getVars())
            _pose(copy, x, form, source.model)
            _guide(copy, x, source, start)
            _configure(copy, control, source)
            _optimize(copy, control)
            return _outcome(copy, x, form)
    except gp.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise too_large(*form.matrix.shape) from None
        raise SolverError(f"Gurobi failed: {str(error).rstrip('.')}. {_ADVICE}") from None


def _pose(copy: gp.Model, x: Any, form: StandardForm, model: gp.Model) -> None:
    copy.NumObj = 0
    copy.remove(copy.getConstrs())
    copy.update()
    x.LB = form.lower
    x.UB = form.upper
    own = model.NumConstrs
    if own:
        sense = np.array(model.getAttr("Sense"))
        side = np.where(sense == ">", form.row_lower[:own], form.row_upper[:own])
        rows: Any = copy.addMConstr(form.matrix[:own], x, sense, side)
        rows.Lazy = model.getAttr("Lazy")
    for way, side in (">", form.row_lower[own:]), ("<", form.row_upper[own:]):
        finite = np.flatnonzero(np.isfinite(side))
        if finite.size:
            copy.addMConstr(form.matrix[own:][finite], x, way, side[finite])
    quadratic: Any = form.quadratic  # gurobipy's stubs allow neither None nor a sparse matrix
    copy.setMObjective(quadratic, form.cost, form.offset, sense=GRB.MINIMIZE)


def _guide(copy: gp.Model, x: Any, source: Source, start: np.ndarray | None) -> None:
    """A copy has none of the user's starts, hints and priorities. Our own start comes after theirs."""
    model = source.model

    def scaled(attribute: str) -> np.ndarray:
        values = np.array(model.getAttr(attribute))
        return np.where(values < GRB.UNDEFINED, values / source.units, GRB.UNDEFINED)

    for attribute in "BranchPriority", "VarHintPri", "Partition":
        x.setAttr(attribute, model.getAttr(attribute))
    x.VarHintVal = scaled("VarHintVal")

    starts = []
    current = model.Params.StartNumber
    for number in range(model.NumStart):
        if model.Params.StartNumber != number:
            model.Params.StartNumber = number
        starts.append(scaled("Start"))
    if model.Params.StartNumber != current:
        model.Params.StartNumber = current
    if start is not None:
        starts.append(start)
    copy.NumStart = len(starts)
    copy.update()
    for number, values in enumerate(starts):
        copy.Params.StartNumber = number
        x.Start = values
    copy.update()
    copy.Params.StartNumber = 0


def _configure(copy: gp.Model, control: Control, source: Source) -> None:
    """The gap and the threads in `control` are the user's own, unless the call gave others."""
    model = source.model
    copy.Params.MIPGap = control.gap
    copy.Params.Threads = control.threads or 0
    ours = {"TimeLimit": min(control.remaining, GRB.INFINITY), "IntegralityFocus": 1}
    if control.strict:
        ours |= {"FeasibilityTol": 1e-9, "IntFeasTol": 1e-9}
    for name, value in ours.items():
        if chosen(model, name) is None:
            copy.setParam(name, value)

    # These are values of the model's own objective, and mean nothing for another.
    signs = dict.fromkeys(("Cutoff", "BestObjStop", "BestBdStop"), model.ModelSense) | {"MIPGapAbs": 1}
    for name, sign in signs.items():
        theirs = chosen(model, name)
        if theirs is not None:
            unit = source.objective_unit
            copy.setParam(name, "default" if unit is None else sign * theirs / unit)

    if control.log:
        copy.Params.LogToConsole = 0  # it goes to standard error instead
    copy.Params.OutputFlag = int(control.log or model.Params.OutputFlag)


def _optimize(model: gp.Model, control: Control) -> None:
    def report(model: gp.Model, where: int) -> None:
        if where == GRB.Callback.MIP:
            value = model.cbGet(GRB.Callback.MIP_OBJBST)
            bound = model.cbGet(GRB.Callback.MIP_OBJBND)
            control.progress.note(value if value < GRB.INFINITY else math.inf, _finite(bound))
        elif where == GRB.Callback.MESSAGE and control.log:
            sys.stderr.write(model.cbGet(GRB.Callback.MSG_STRING))

    control.supervise("gurobi", lambda: model.optimize(report), model.terminate, patient=True)
    if model.Status == GRB.INTERRUPTED and not control.stopped:  # before version 14, gurobipy takes Ctrl-C itself
        control.interrupt.set()


def _outcome(model: gp.Model, x: Any, form: StandardForm) -> Outcome:
    status = model.Status
    if status == GRB.INFEASIBLE:
        return INFEASIBLE
    if status in (GRB.UNBOUNDED, GRB.INF_OR_UNBD):
        return Outcome(unbounded=True)
    if status not in _ENDED:
        cause = "met numerical trouble" if status in (GRB.NUMERIC, GRB.SUBOPTIMAL) else "ended without an answer"
        raise SolverError(f"Gurobi {cause}, with the status {status}. {_ADVICE}")
    if status == GRB.CUTOFF:
        return Outcome(bound=model.Params.Cutoff)
    bound = -math.inf
    if model.IsMIP:
        bound = _finite(model.ObjBound)
    elif status == GRB.OPTIMAL:
        bound = model.ObjVal
    if not model.SolCount:
        return Outcome(bound=bound)
    point = np.array(x.X)
    return Outcome(point, form.value(point), bound)


def _finite(bound: float) -> float:
    return bound if abs(bound) < GRB.INFINITY else -math.inf
