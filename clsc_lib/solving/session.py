"""One problem on one engine, solved as often as a caller likes: the model's matrices are read once."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..errors import AuditError, InputError, SolverError, unknown
from .audit import close
from .control import Control, Progress, default_progress, default_threads
from .engines import gurobi, highs
from .form import Form, Outcome, relative_gap
from .formulation import NetworkProblem
from .plan import Plan, blocks
from .polish import best_flows, shut_idle
from .problem import Problem
from .result import Result
from .shortcuts import Shortcut, Task

SOLVERS = ("auto", "gurobi", "highs", "scip")
CAP_ROOM = 1e-9  # an objective capped at exactly its optimum can come back infeasible
POLISH_SECONDS = 8.0  # allowed past the time limit, to settle the flows of the design that was found
SLOW_POLISH = 40_000  # columns from which that takes seconds, and is left out for a plan that needs no mending
TIE_SECONDS, TIE_FACTOR = 30.0, 3.0  # with no time limit, ties get the longer of this and so many times the solve

Weights = Mapping[str, float]  # of objectives, each turned so that less is better
Caps = Mapping[str, float]  # the worst value allowed, in the objective's natural sign


def check_time_limit(time_limit: float | None) -> None:
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"The time limit must be more than 0 seconds, not {time_limit}.")


class Session:
    def __init__(
        self,
        problem: Problem,
        solver: str = "auto",
        gap: float = 1e-6,
        threads: int | None = None,
        plain: bool = False,
        progress: bool | None = None,
    ) -> None:
        if solver not in SOLVERS:
            raise unknown("solver", solver, SOLVERS)
        if not 0 <= gap < math.inf:
            raise InputError(f"The gap is a share, such as 0.01 for 1%, and cannot be {gap}.")
        if threads is not None and threads < 1:
            raise InputError(f"The number of threads must be at least 1, not {threads}.")
        self.problem = problem
        self.form = problem._form()
        self.objectives = {name: problem._objective(name) for name in problem.objectives}
        self.control = Control(gap, threads or default_threads())
        self.shown = default_progress() if progress is None else progress
        self.plain = plain
        self._exotic = problem._needs_gurobi()
        self._intact, self._as_built = (
            problem._kept(self.form) if isinstance(problem, NetworkProblem) else (True, False)
        )
        self._as_read = self.form
        self.solver = self._choose(solver)

    def _choose(self, solver: str) -> str:
        rows, columns = self.form.matrix.shape
        quadratic = any(each.quadratic is not None for each in self.objectives.values())
        if self._exotic and solver in ("highs", "scip"):
            raise SolverError("Only Gurobi takes SOS, semi-continuous, quadratic and general constraints.")
        if solver == "auto" and not self._exotic:
            spare = 2 * len(self.objectives) + 8  # for the rows of caps and what-ifs
            return "gurobi" if gurobi.takes(rows + spare, columns, quadratic) else "scip" if quadratic else "highs"
        if solver in ("auto", "gurobi") and not gurobi.takes(rows, columns, quadratic):
            raise gurobi.too_large(rows, columns)
        return "gurobi" if solver == "auto" else solver

    @cached_property
    def columns(self) -> Plan:
        if not isinstance(self.problem, NetworkProblem):
            raise InputError("Only a network's problem has sites and a design.")
        return self.problem.columns()

    @cached_property
    def switches(self) -> np.ndarray:
        """The columns of the design: open sites and the schema's other binaries."""
        if not isinstance(self.problem, NetworkProblem):
            return np.zeros(0, dtype=int)
        return self.design_vector(self.columns)

    def design_vector(self, plan: Plan) -> np.ndarray:
        """A plan's binaries, in the order of `switches`."""
        assert isinstance(self.problem, NetworkProblem)
        return np.concatenate([b.of(plan).ravel() for b in blocks(self.problem.network.schema) if b.binary])

    @cached_property
    def _shortcuts(self) -> Sequence[Shortcut]:
        declare = self.problem._shortcuts
        return declare(self.problem) if declare and self._intact and not self.plain and self.solver == "highs" else ()

    def posed(self, weights: Weights, caps: Caps | None = None, design: Plan | None = None) -> Form:
        """The form of one minimisation. To restrict all of them, give `self.form` more rows or tighter bounds."""
        form = self.form if design is None else self.form.fixed(self.switches, self.design_vector(design))
        for name in (*weights, *(caps or {})):
            if name not in self.objectives:
                raise unknown("objective", name, self.objectives)
        for name, cap in (caps or {}).items():
            capped = self.objectives[name]
            if capped.quadratic is not None:
                raise SolverError(f"{name} is quadratic, and only a linear objective can be capped.")
            # A row whose sides are near 1e8 defeats absolute tolerances, and entries under 1e-9 are dropped.
            entries = np.abs(capped.cost[capped.cost != 0])
            scale = max(1.0, min(abs(cap) / 1e3, entries.min(initial=np.inf) / 1e-6))
            most = capped.sign * cap - capped.offset + CAP_ROOM * abs(cap)
            form = form.with_rows(sparse.csr_array(capped.cost[None] / scale), upper=most / scale)
        return self._costed(form, weights)

    def _costed(self, form: Form, weights: Weights) -> Form:
        parts = [(weight, self.objectives[name]) for name, weight in weights.items()]
        curved = [weight * each.quadratic for weight, each in parts if each.quadratic is not None]
        return replace(
            form,
            cost=np.sum([weight * each.cost for weight, each in parts], axis=0),
            offset=sum(weight * each.offset for weight, each in parts),
            quadratic=sum(curved[1:], curved[0]) if curved else None,
        )

    def values(self, x: np.ndarray) -> dict[str, float]:
        """Each objective of the formulation at x, in its natural sign."""
        return {n: each.sign * self._costed(self.form, {n: 1}).value(x) for n, each in self.objectives.items()}

    def minimise(
        self,
        weights: Weights,
        caps: Caps,
        control: Control,
        design: Plan | None = None,
        start: np.ndarray | None = None,
    ) -> Outcome:
        """Run the shortcuts and then the engine. The point is as they give it: neither polished nor audited."""
        form = self.posed(weights, caps, design)
        task = Task(form, weights, caps, as_built=self._as_built and self.form is self._as_read)
        if start is not None and not self._exotic and form.holds(start):
            task = task.with_outcome(Outcome(start, form.value(start)), control)
        for shortcut in self._shortcuts if design is None else ():
            if not (control.stopped or task.best.settled(control.gap)):
                task = shortcut(task, control)
        if control.stopped or task.best.settled(control.gap):
            return task.best
        start = start if task.best.x is None else task.best.x
        if self.solver == "gurobi":
            found = gurobi.run(task.form, control, start, self.problem.model)
        else:
            small, columns = task.form.reduced()
            start = None if start is None else start[columns]
            if self.solver == "scip" and len(columns):
                from .engines import scip

                found = scip.run(small, control, start)
            else:
                found = highs.run(small, control, start, **({} if self.plain else highs.suited_options(small)))
            found = found if found.x is None else replace(found, x=task.form.expand(columns, found.x))
        return task.with_outcome(found, control).best

    def optimise(
        self,
        weights: Weights,
        caps: Caps | None = None,
        *,
        time_limit: float | None = None,
        break_ties: bool = True,
        design: Plan | None = None,
        start: np.ndarray | None = None,
    ) -> Result:
        """Minimise a weighted sum, break its ties by the objectives that it leaves out, and audit the plan.

        Without `break_ties` they are still broken among the flows of the design that was found, which is cheap.
        """
        caps, weights = caps or {}, {name: weight for name, weight in weights.items() if weight}
        first = self.posed(weights, caps, design)
        label, sign = self._label(weights)
        control = replace(self.control.within(time_limit), progress=Progress(label, sign, self.shown))
        others = [name for name, each in self.objectives.items() if name not in weights and each.cost.any()]
        stages = [first, *(self._costed(first, {name: 1}) for name in others)]
        with control.hearing_ctrl_c():
            found = self.minimise(weights, caps, control, design, start)
            x, ties_broken = found.x, not others
            if x is not None and not found.unbounded:
                x = self._tidied(stages, x, control)
                if others and break_ties and found.status(control.gap) == "optimal":
                    x, ties_broken = self._break_ties(weights, caps, others, stages, x, control, design)
        result = self._result(replace(found, x=x), weights, ties_broken)
        history = tuple((at, sign * value, sign * bound) for at, value, bound in control.progress.history)
        return replace(result, seconds=time.monotonic() - control.progress.started, history=history)

    def _tidied(self, stages: Sequence[Form], x: np.ndarray, control: Control) -> np.ndarray:
        if self._exotic:
            return x
        x = np.where(self.form.integer, np.round(x), x) + 0.0
        if control.stopped and len(stages) == 1 and len(x) > SLOW_POLISH and stages[0].holds(x):
            return shut_idle(stages, x, self.switches)
        flows = best_flows(stages, x, Control().within(max(control.remaining, POLISH_SECONDS)))
        return shut_idle(stages, x if flows is None else flows, self.switches)

    def _break_ties(
        self,
        weights: Weights,
        caps: Caps,
        others: Sequence[str],
        stages: Sequence[Form],
        x: np.ndarray,
        control: Control,
        design: Plan | None,
    ) -> tuple[np.ndarray, bool]:
        if control.deadline == math.inf:
            control = control.within(max(TIE_SECONDS, TIE_FACTOR * (time.monotonic() - control.progress.started)))
        held, proven = list(weights), True
        for n, name in enumerate(others, 1):
            if control.stopped or any(self.objectives[each].quadratic is not None for each in held):
                return x, False
            reached = self.values(x)
            progress = Progress(f"ties, by {name}", self.objectives[name].sign, self.shown)
            limits = {**caps, **{each: reached[each] for each in held}}
            found = self.minimise({name: 1}, limits, replace(control, progress=progress), design, start=x)
            proven &= found.status(control.gap) == "optimal"
            if found.x is not None and relative_gap(stages[n].value(x), found.value) > min(control.gap, 1e-6):
                rival = self._tidied(stages, found.x, control)
                before, after = (np.array([stage.value(y) for stage in stages[: n + 1]]) for y in (x, rival))
                no_worse = np.all(after[:n] <= before[:n] + 5 * CAP_ROOM * (1 + np.abs(before[:n])))
                if no_worse and after[n] < before[n] and (self._exotic or stages[0].holds(rival)):
                    x = rival
            held.append(name)
        return x, proven

    def _label(self, weights: Weights) -> tuple[str, float]:
        """The name of what is optimised, and the sign in which to show it: that of its first objective."""
        sign = self.objectives[next(iter(weights))].sign
        terms = [(sign * self.objectives[name].sign * weight, name) for name, weight in weights.items()]
        text = " + ".join(name if weight == 1 else f"{weight:.4g} {name}" for weight, name in terms)
        return text.replace("+ -", "- "), sign

    def _result(self, found: Outcome, weights: Weights, ties_broken: bool) -> Result:
        problem, x, (label, sign) = self.problem, found.x, self._label(weights)
        network = problem.network if isinstance(problem, NetworkProblem) else None
        if x is None or found.unbounded:
            bound = sign * found.bound if math.isfinite(found.bound) and not found.unbounded else None
            return Result(
                found.status(self.control.gap), objective=label, bound=bound, solver=self.solver, network=network
            )
        result, scale = Result("feasible", self.values(x)), 0.0
        if isinstance(problem, NetworkProblem):
            assert problem._auditor is not None, "a network's problem comes from `build`"
            kinds = self.columns.open, self.columns.flows, self.columns.other
            plan = Plan(*({name: x[columns] for name, columns in kind.items()} for kind in kinds))
            result = Result.of_plan(
                problem.network, plan, problem._auditor, result.objectives, problem.loose, self._intact
            )
            scale = float(result.breakdown["value"].abs().sum())
        value = sum(weight * self.objectives[name].sign * result.objectives[name] for name, weight in weights.items())
        if self._intact and value < found.bound and not close(value, found.bound, scale):
            raise AuditError(
                f"The plan's {label} is {sign * value:.10g}, which passes the bound {sign * found.bound:.10g}."
            )
        bound = min(found.bound, value)
        known = math.isfinite(bound)
        stopped = ("Stopped by Ctrl-C: this is the best plan so far.",) if self.control.interrupt.is_set() else ()
        return replace(
            result,
            status=Outcome(x, value, bound).status(self.control.gap),
            objective=label,
            bound=sign * bound if known else None,
            gap=relative_gap(value, bound) if known else None,
            solver=self.solver,
            warnings=result.warnings + stopped,
            ties_broken=ties_broken,
            x=x,
        )
