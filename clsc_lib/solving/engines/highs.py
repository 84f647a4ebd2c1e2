"""HiGHS, given a form's matrices in memory: whole MILPs, and LPs that are solved again and again."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...errors import SolverError
from ..control import Control
from ..form import INFEASIBLE, Form, Outcome

_STATUS = highspy.HighsModelStatus
_FEW_COLUMNS = 200
_LONG_LP = 50_000  # non-zeros from which an LP may run long enough to need Ctrl-C


def _check(status: Any, doing: str) -> None:
    if status == highspy.HighsStatus.kError:  # highspy returns its errors and raises nothing
        raise SolverError(f"HiGHS failed to {doing}.")


def _configure(highs: Any, **options: object) -> None:
    for name, value in options.items():
        _check(highs.setOptionValue(name, value), f"set its option {name}")


def _load(form: Form) -> Any:
    if form.quadratic is not None:
        raise SolverError("HiGHS does not take a quadratic objective with integers. Use the solver 'scip' or 'auto'.")
    highs: Any = highspy.Highs()
    _configure(highs, output_flag=False)
    rows, columns = form.matrix.shape
    head = columns, rows, form.matrix.nnz, int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    vectors = form.cost, form.lower, form.upper, form.row_lower, form.row_upper
    entries = form.matrix.indptr, form.matrix.indices, form.matrix.data
    status = highs.passModel(*head, form.offset, *vectors, *entries, form.integer.astype(np.int32))
    _check(status, "take the model: look for a number that is far too large")
    return highs


def suited_options(form: Form) -> dict[str, object]:
    """A small model of integers alone has cheap nodes, and sub-MIPs, restarts and node cuts take most of its time."""
    if not form.integer.all() or max(form.matrix.shape) > _FEW_COLUMNS:
        return {}
    off = "mip_allow_restart", "mip_allow_cut_separation_at_nodes", "mip_heuristic_run_rins", "mip_heuristic_run_rens"
    return {"mip_pscost_minreliable": 0, **dict.fromkeys(off, False)}


def run(form: Form, control: Control, start: np.ndarray | None = None, **options: object) -> Outcome:
    if np.any(form.lower > form.upper):
        return INFEASIBLE
    if not form.integer.any():
        return Lp(form).solve(control)
    highs = _load(form)
    _configure(highs, mip_rel_gap=float(control.gap), time_limit=control.remaining, threads=control.threads or 0)
    _configure(highs, **options)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    seen, cancelled = Outcome(), False

    def improved(event: Any) -> None:
        nonlocal seen
        x = np.array(event.data_out.mip_solution)
        if len(x) == len(form.cost):
            seen = seen.merge(Outcome(x, form.value(x)))

    def polled(event: Any) -> None:
        nonlocal seen
        if event.data_out.mip_dual_bound < math.inf:
            seen = seen.merge(Outcome(bound=event.data_out.mip_dual_bound))
        control.progress.note(seen.value, seen.bound)
        if cancelled:
            event.interrupt()

    def cancel() -> None:
        nonlocal cancelled
        cancelled = True

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(polled)
    # HiGHS can overrun its limit by minutes at the root of a large model. What it had reported by then stands.
    if not control.supervise("highs", highs.run, cancel, patient=False):
        return seen
    highs.clearCallbacks()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _STATUS.kInfeasible:
        return INFEASIBLE
    if status in (_STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible):
        return _unbounded_or_infeasible(form, control)
    if status not in (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit):
        return seen
    bound = info.mip_dual_bound if info.mip_node_count >= 0 and info.mip_dual_bound < math.inf else -math.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return seen.merge(Outcome(bound=bound))
    x = np.array(highs.getSolution().col_value)
    return Outcome(x, form.value(x), bound)


def _unbounded_or_infeasible(form: Form, control: Control) -> Outcome:
    if not form.cost.any():
        return INFEASIBLE
    any_point = run(replace(form, cost=np.zeros_like(form.cost)), control.aside())
    return Outcome(unbounded=True) if any_point.x is not None else any_point


class Lp:
    """A form's relaxation, kept warm between changes."""

    def __init__(self, form: Form, **options: object) -> None:
        self.form = form.relaxed()
        self.highs = _load(self.form)
        _configure(self.highs, **options)
        self.overran = False  # then HiGHS is still at work on it, and it must not be touched again

    def set_bounds(self, columns: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        self.highs.changeColsBounds(
            len(columns), columns, *(np.full(len(columns), end, float) for end in (lower, upper))
        )

    def set_row_bounds(self, rows: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        self.highs.changeRowsBounds(len(rows), rows, *(np.full(len(rows), end, float) for end in (lower, upper)))

    def set_cost(self, cost: np.ndarray) -> None:
        self.highs.changeColsCost(len(cost), np.arange(len(cost)), cost)

    def add_rows(self, matrix: sparse.sparray, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> None:
        rows = sparse.csr_array(matrix)
        ends = (np.full(rows.shape[0], end, float) for end in (lower, upper))
        _check(
            self.highs.addRows(rows.shape[0], *ends, rows.nnz, rows.indptr[:-1], rows.indices, rows.data), "add rows"
        )

    def add_columns(self, matrix: sparse.sparray, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        new = sparse.csc_array(matrix)
        status = self.highs.addCols(len(cost), cost, lower, upper, new.nnz, new.indptr[:-1], new.indices, new.data)
        _check(status, "add columns")

    def solve(self, control: Control, again: bool = True) -> Outcome:
        """The optimum, INFEASIBLE, an unbounded outcome, or an empty one if it was stopped."""
        form, highs = self.form, self.highs
        if not highs.getNumCol():
            return Outcome(form.cost, form.offset, form.offset) if form.holds(form.cost) else INFEASIBLE
        _configure(highs, time_limit=highs.getRunTime() + control.remaining)  # its clock runs on between solves
        if highs.getNumNz() < _LONG_LP:
            highs.run()
        elif not control.supervise("highs", highs.run, lambda: None, patient=False):
            self.overran = True
            return Outcome()
        status = highs.getModelStatus()
        if status == _STATUS.kUnknown and again:  # a warm start can go astray where a cold one does not
            highs.clearSolver()
            return self.solve(control, again=False)
        if status == _STATUS.kOptimal:
            value = highs.getInfo().objective_function_value
            return Outcome(np.array(highs.getSolution().col_value), value, value)
        if status == _STATUS.kInfeasible:
            return INFEASIBLE
        return Outcome(unbounded=status == _STATUS.kUnbounded)

    def duals(self) -> tuple[np.ndarray, np.ndarray]:
        """The last optimum's row duals and reduced costs."""
        solution = self.highs.getSolution()
        return np.array(solution.row_dual), np.array(solution.col_dual)

    def ray(self) -> np.ndarray:
        """After INFEASIBLE, the multipliers of the rows that prove it, or zeros if HiGHS has none."""
        _, found, ray = self.highs.getDualRay()
        return np.array(ray) if found else np.zeros(self.highs.getNumRow())
