"""From a minimisation to a result: the plan is polished, its ties are broken, and the audit checks it."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import AuditError, SolverError
from ..formulation import NetworkProblem
from ..formulation.plan import Plan, to_tables
from ..formulation.problem import Problem
from ..solving.control import Control, Progress
from ..solving.lexicographic import Lexicographic
from ..solving.outcome import ROUNDING, Outcome, relative_gap
from ..solving.polish import POLISH_SECONDS
from ..solving.repair import passes
from ..solving.session import Caps, Session, Weights
from .audit import Auditor, close
from .chains import endless_chain
from .result import Result

INTERRUPTED = "Stopped by Ctrl-C: this is the best plan so far."


class AuditedSession(Session):
    """A session that gives results. A network's problem needs the `audit` of its model."""

    def __init__(self, problem: Problem, audit: Auditor | None, **options: Any) -> None:
        super().__init__(problem, **options)
        self.audit = audit

    def optimise(
        self,
        weights: Weights,
        caps: Caps | None = None,
        *,
        time_limit: float | None = None,
        break_ties: bool = True,
        design: Plan | None = None,
        start: np.ndarray | None = None,
        chosen: Sequence[str] | None = None,
    ) -> Result:
        """Minimise a weighted sum, break its ties by the objectives that it leaves out, and audit the plan.

        Without `break_ties` they are still broken among the flows of the design that was found, which is cheap.
        If some objectives are `chosen`, they break ties in that order, and the rest only in the cheap way.
        """
        asked = Lexicographic(self, weights, caps or {}, design, chosen)
        label, sign = self._label(asked.weights)
        progress = Progress(label, sign, self.shown)
        control = replace(self.control.within(time_limit), progress=progress)
        with control.hearing_ctrl_c():
            result = self._attempt(asked, break_ties, control, start)
        # On the way, an engine may have claimed a value or a bound that held only within its tolerance.
        reached = -math.inf if result.x is None else self.score(result, asked.weights)
        proven = -math.inf if result.bound is None else sign * result.bound
        history = [(at, max(value, reached), min(bound, proven)) for at, value, bound in progress.history]
        return replace(
            result,
            seconds=time.monotonic() - progress.started,
            history=tuple((at, sign * value, sign * bound) for at, value, bound in history),
            warnings=(*result.warnings, *self.engines.warnings),
        )

    def score(self, result: Result, weights: Weights) -> float:
        """A weighted sum of a plan's objectives, of which less is better."""
        return sum(weight * self.objectives[name].sign * result.objectives[name] for name, weight in weights.items())

    def judged(self, result: Result, weights: Weights, bound: float) -> Result:
        """Another solve's plan as the answer for these weights, given a `bound` on its `score`."""
        label, sign = self._label(weights)
        value = self.score(result, weights)
        has_bound = math.isfinite(bound)
        found = Outcome(result.x, value, min(bound, value), unit=ROUNDING * abs(value - bound) if has_bound else 1.0)
        return replace(
            result,
            status=found.status(self.control.gap),
            objective=label,
            bound=sign * found.bound if has_bound else None,
            gap=relative_gap(value, found.bound, found.unit) if has_bound else None,
            ties_broken=result.ties_broken and result.objective == label,
            history=result.history if result.objective == label else (),
        )

    def _attempt(self, asked: Lexicographic, break_ties: bool, control: Control, start: np.ndarray | None) -> Result:
        """If the engine's tolerance has spoilt the bound or the plan, try once more with its tightest."""
        first = asked.stages[0]
        found = self.minimise(asked.weights, asked.caps, control, asked.design, start)
        solver = self.engines.name
        ties_broken = not asked.others
        if found.x is not None and not found.unbounded:
            x = self.polished(asked.stages, found.x, control)
            if passes(found.bound, first.value(x), found.unit):
                if not control.strict:
                    return self._attempt(asked, break_ties, replace(control, strict=True), x)
                found = replace(found, bound=-math.inf)
            is_optimal = replace(found, value=first.value(x)).settled(control.gap)
            if asked.others and break_ties and is_optimal:
                x, ties_broken = asked.break_ties(x, control)
            found = replace(found, x=x)
        try:
            result = self._result(found, asked.weights, ties_broken)
        except AuditError as error:
            assert found.x is not None
            scaled = self.scaling.apply(first.fixed(self.switches, found.x[self.switches]))
            if scaled.form.holds(found.x / scaled.columns, 1e-11):  # then the formulation and the audit disagree
                raise
            if not control.strict:
                strict = replace(control.overtime(POLISH_SECONDS), strict=True)
                return self._attempt(asked, break_ties, strict, found.x)
            raise SolverError(
                f"The solver {solver} meets the rules only to within its tolerance. Try another solver, and look "
                f"for figures that are very far apart. {error}"
            ) from None
        cautions = [found.caution] if found.caution else []
        for name, ray in asked.endless.items():
            cautions.append(f"This plan's {name} is arbitrary. {self._chain(name, ray)}")
        return replace(result, solver=solver, warnings=(*result.warnings, *cautions))

    def _label(self, weights: Weights) -> tuple[str, float]:
        """The name of what is optimised, and the sign in which to show it: that of its first objective."""
        sign = self.objectives[next(iter(weights))].sign
        terms = []
        for name, weight in weights.items():
            shown = sign * self.objectives[name].sign * weight
            terms.append(name if shown == 1 else f"{shown:.4g} {name}")
        return " + ".join(terms).replace("+ -", "- "), sign

    def _result(self, found: Outcome, weights: Weights, ties_broken: bool) -> Result:
        label, sign = self._label(weights)
        if found.x is None or found.unbounded:
            has_bound = math.isfinite(found.bound) and not found.unbounded
            network = self.problem.network if isinstance(self.problem, NetworkProblem) else None
            return Result(
                found.status(self.control.gap),
                objective=label,
                bound=sign * found.bound if has_bound else None,
                network=network,
                warnings=network.warnings if network else (),
                diagnosis=() if found.ray is None else (self._chain(label, found.ray),),
            )
        result = self._audited(found.x)
        value = self.score(result, weights)
        scale = 0.0 if result.network is None else float(result.breakdown["value"].abs().sum())
        if self.is_intact and passes(found.bound, value, found.unit) and not close(value, found.bound, scale):
            raise AuditError(
                f"The plan's {label} is {sign * value:.10g}, which passes the bound {sign * found.bound:.10g}."
            )
        bound = min(found.bound, value)
        has_bound = math.isfinite(bound)
        if self.control.interrupt.is_set():
            result = replace(result, warnings=(*result.warnings, INTERRUPTED))
        return replace(
            result,
            status=replace(found, value=value, bound=bound).status(self.control.gap),
            objective=label,
            bound=sign * bound if has_bound else None,
            gap=relative_gap(value, bound, found.unit) if has_bound else None,
            ties_broken=ties_broken,
            x=found.x,
        )

    def _chain(self, label: str, ray: np.ndarray) -> str:
        assert isinstance(self.problem, NetworkProblem)
        tables = to_tables(self.problem.network, self.columns.read(ray))
        return endless_chain(label, tables)

    def _audited(self, x: np.ndarray) -> Result:
        problem = self.problem
        claimed = self.values(x)
        if not isinstance(problem, NetworkProblem):
            return Result("feasible", claimed)
        assert self.audit is not None, "a network's problem comes from `build`"
        plan = self.columns.read(x)
        return Result.of_plan(problem.network, plan, self.audit, claimed, problem.loose, strict=self.is_intact)
