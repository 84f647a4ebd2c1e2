"""HiGHS, given a form's matrices in memory: whole MILPs, and LPs that are solved again and again."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...errors import SolverError
from ...formulation.standard_form import StandardForm
from ..control import Control
from ..outcome import INFEASIBLE, Outcome

NO_HEURISTICS: dict[str, Any] = {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}
# On a small MILP that is one of many, restarts and strong branching cost more than they save.
ONE_OF_MANY: dict[str, Any] = {"mip_allow_restart": False, "mip_pscost_minreliable": 1}
_STATUS = highspy.HighsModelStatus
_FEW_COLUMNS = 200
_LONG_LP = 5000  # non-zeros from which an LP may run long enough to need Ctrl-C
# What it takes to begin a solve, in simplex iterations.
_LP_SETUP = 20
_MILP_SETUP = 500
_ENDED = _STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit
_UNBOUNDED = _STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible
_ADVICE = "Try the solver 'scip' or 'gurobi', and see the engine's log with `log=True` or --log."


def _check(status: Any, doing: str) -> None:
    """highspy returns its errors and raises nothing.

    Its warnings are of crossed bounds and limits, which the model's status tells too, and of dropped entries under
    1e-9, which in a scaled row are rounding.
    """
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS failed to {doing}. {_ADVICE}")


def _failure(highs: Any) -> SolverError:
    status = highs.getModelStatus()
    if status == _STATUS.kMemoryLimit:
        return SolverError("HiGHS ran out of memory. Group customers or products, or keep fewer periods or scenarios.")
    return SolverError(
        f"HiGHS ended without an answer, with the status {highs.modelStatusToString(status)!r}. {_ADVICE}"
    )


def _run(highs: Any) -> None:
    """A run that fails does not always say so in the model's status."""
    try:
        code = highs.run()
    except (RuntimeError, ValueError) as error:
        raise SolverError(f"HiGHS failed, perhaps for lack of memory: {error}. {_ADVICE}") from None
    if code == highspy.HighsStatus.kError:
        raise _failure(highs)


def _show_log(highs: Any) -> None:
    _configure(highs, log_to_console=False, output_flag=True)
    highs.cbLogging.subscribe(lambda event: sys.stderr.write(event.message))


def _configure(highs: Any, **options: object) -> None:
    for name, value in options.items():
        _check(highs.setOptionValue(name, value), f"set its option {name}")


def _load(form: StandardForm) -> Any:
    if form.quadratic is not None:
        raise SolverError("HiGHS does not take a quadratic objective with integers. Use the solver 'scip' or 'auto'.")
    highs: Any = highspy.Highs()
    _configure(highs, output_flag=False)
    rows, columns = form.matrix.shape
    head = columns, rows, form.matrix.nnz, int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    vectors = form.cost, form.lower, form.upper, form.row_lower, form.row_upper
    entries = form.matrix.indptr, form.matrix.indices, form.matrix.data
    status = highs.passModel(*head, form.offset, *vectors, *entries, form.integer.astype(np.int32))
    _check(status, "take the model, which may hold a number that is far too large")
    return highs


def suited_options(form: StandardForm, is_given_plans: bool = False) -> dict[str, Any]:
    """Where a search gives it good plans, HiGHS need only prove them.

    A small model of integers alone has cheap nodes, and sub-MIPs, restarts and node cuts take most of its time.
    """
    if is_given_plans:
        return NO_HEURISTICS | {"mip_heuristic_effort": 0.0, "mip_allow_restart": False}
    if not form.integer.all() or max(form.matrix.shape) > _FEW_COLUMNS:
        return {}
    off = "mip_allow_restart", "mip_allow_cut_separation_at_nodes", "mip_heuristic_run_rins", "mip_heuristic_run_rens"
    return {"mip_pscost_minreliable": 0, **dict.fromkeys(off, False)}


def run(
    form: StandardForm,
    control: Control,
    start: np.ndarray | None = None,
    report: Callable[[Outcome], None] = lambda _: None,
    **options: Any,
) -> Outcome:
    """`report` gets each better point and bound. An `unbounded` outcome may also be an infeasible one."""
    if np.any(form.lower > form.upper):
        return INFEASIBLE
    if not form.integer.any():
        return _run_lp(form, control)
    highs = _load(form)
    _configure(highs, mip_rel_gap=float(control.gap), time_limit=control.remaining, threads=control.threads or 0)
    _configure(highs, **options)
    if control.strict:
        _configure(highs, mip_feasibility_tolerance=1e-9)
    if control.log:
        _show_log(highs)
    if start is not None:
        inside = np.clip(start, form.lower, form.upper)
        _check(highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), inside), "take a first plan")
    seen = Outcome()
    cancelled = False

    def improved(event: Any) -> None:
        nonlocal seen
        x = np.array(event.data_out.mip_solution)
        if len(x) == len(form.cost):
            seen = seen.merge(Outcome(x, form.value(x)))
            report(seen)

    def polled(event: Any) -> None:
        nonlocal seen
        bound = event.data_out.mip_dual_bound
        if seen.bound < bound < math.inf:
            seen = seen.merge(Outcome(bound=bound))
            report(Outcome(bound=bound))
        control.progress.note(seen.value, seen.bound)
        if cancelled:
            event.interrupt()

    def asked(event: Any) -> None:
        assert control.exchange is not None
        offer = control.exchange(seen, event.data_out.mip_node_count)
        held = event.data_out.mip_primal_bound
        if offer.x is not None and offer.value < held - 1e-9 * abs(offer.value):
            event.data_in.setSolution(np.clip(offer.x, form.lower, form.upper))

    def cancel() -> None:
        nonlocal cancelled
        cancelled = True

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(polled)
    if control.exchange is not None:
        highs.cbMipUserSolution.subscribe(asked)
    if not control.supervise("highs", lambda: _run(highs), cancel):
        return seen
    highs.clearCallbacks()
    status = highs.getModelStatus()
    info = highs.getInfo()
    control.meter.add(_MILP_SETUP + max(info.simplex_iteration_count, 0), form.matrix.nnz)
    if status == _STATUS.kInfeasible:
        return INFEASIBLE
    if status in _UNBOUNDED:
        return Outcome(unbounded=True)
    if status not in _ENDED:
        raise _failure(highs)
    bound = info.mip_dual_bound if info.mip_node_count >= 0 and info.mip_dual_bound < math.inf else -math.inf
    if info.primal_solution_status == highspy.kSolutionStatusFeasible or status == _STATUS.kOptimal:
        x = np.array(highs.getSolution().col_value)
        return Outcome(x, form.value(x), bound, effort=info.simplex_iteration_count)
    return seen.merge(Outcome(bound=bound))


def _run_lp(form: StandardForm, control: Control) -> Outcome:
    options = {"primal_feasibility_tolerance": 1e-9} if control.strict else {}
    lp = Lp(form, **options)
    if control.log:
        _show_log(lp.highs)
    found = lp.solve(control)
    if lp.failure is not None:
        raise lp.failure
    return found


class Lp:
    """A form's relaxation, kept warm between changes."""

    def __init__(self, form: StandardForm, **options: object) -> None:
        self.form = form.relaxed()
        self.highs = _load(self.form)
        _configure(self.highs, **options)
        self.overran = False  # then HiGHS is still at work on it, and it must not be touched again
        self.failure: SolverError | None = None  # why the last solve ended with nothing, unless it was stopped

    def set_bounds(self, columns: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        ends = (np.full(len(columns), end, float) for end in (lower, upper))
        _check(self.highs.changeColsBounds(len(columns), columns, *ends), "change bounds")

    def set_row_bounds(self, rows: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        ends = (np.full(len(rows), end, float) for end in (lower, upper))
        _check(self.highs.changeRowsBounds(len(rows), rows, *ends), "change the sides of rows")

    def set_cost(self, cost: np.ndarray) -> None:
        _check(self.highs.changeColsCost(len(cost), np.arange(len(cost)), cost), "change costs")

    def set_cutoff(self, value: float) -> None:
        """From now on, an LP with no point below this value may be called INFEASIBLE, which is often far sooner."""
        _configure(self.highs, objective_bound=float(value))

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

    def solve(self, control: Control) -> Outcome:
        """The optimum, INFEASIBLE, an unbounded outcome, or an empty one if it was stopped or has a `failure`."""
        form = self.form
        if not self.highs.getNumCol():
            return Outcome(form.cost, form.offset, form.offset) if form.holds(form.cost) else INFEASIBLE
        for _ in range(2):  # a warm start can go astray where a cold one does not
            self.failure = None
            try:
                return self._attempt(control)
            except SolverError as error:
                self.failure = error
                _check(self.highs.clearSolver(), "start afresh")
        return Outcome()

    def _attempt(self, control: Control) -> Outcome:
        highs = self.highs
        _configure(highs, time_limit=highs.getRunTime() + control.remaining)  # its clock runs on between solves
        if highs.getNumNz() < _LONG_LP:
            _run(highs)
        # HiGHS reads its time limit at each iteration, which stops it without the cost of a callback at each.
        elif not control.supervise("highs", lambda: _run(highs), lambda: _configure(highs, time_limit=0.0)):
            self.overran = True
            return Outcome()
        status = highs.getModelStatus()
        info = highs.getInfo()
        control.meter.add(_LP_SETUP + max(info.simplex_iteration_count, 0), highs.getNumNz())
        if status == _STATUS.kOptimal:
            value = info.objective_function_value
            return Outcome(np.array(highs.getSolution().col_value), value, value)
        if status in (_STATUS.kInfeasible, _STATUS.kObjectiveBound):
            return INFEASIBLE
        if status not in (*_UNBOUNDED, *_ENDED):
            raise _failure(highs)
        return Outcome(unbounded=status in _UNBOUNDED)

    def duals(self) -> tuple[np.ndarray, np.ndarray]:
        """The last optimum's row duals and reduced costs."""
        solution = self.highs.getSolution()
        return np.array(solution.row_dual), np.array(solution.col_dual)

    def ray(self) -> np.ndarray:
        """After INFEASIBLE, the multipliers of the rows that prove it, or zeros if HiGHS has none."""
        status, found, ray = self.highs.getDualRay()
        _check(status, "prove an LP infeasible")
        return np.array(ray) if found else np.zeros(self.highs.getNumRow())
