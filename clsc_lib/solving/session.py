"""One problem on one engine, solved as often as a caller likes: the model's matrices are read once."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np
from scipy import sparse

from ..errors import InputError, SolverError, unknown
from ..formulation import NetworkProblem
from ..formulation.environment import environment
from ..formulation.plan import Plan, blocks
from ..formulation.problem import Problem
from ..formulation.standard_form import StandardForm
from .accelerator import Accelerator, Memory, Task
from .control import Control, default_progress, default_threads
from .engines import gurobi
from .engines.choice import Engines
from .minimise import minimise
from .outcome import Outcome, without_rounding
from .polish import POLISH_SECONDS, polished
from .presolve.big_m import Capacities
from .repair import solve_exactly
from .scaling import Scaled, Scaling
from .speed import solve_faster
from .stakes import Stakes
from .structure.layout import Layout

SOLVERS = ("auto", "gurobi", "highs", "scip")
GAP = 1e-6
CAP_ROOM = 1e-9  # an objective capped at exactly its optimum can come back infeasible
SLOW_POLISH = 40_000  # columns from which settling the flows takes seconds, and is left out once time is up

Weights = Mapping[str, float]  # of objectives, each turned so that less is better
Caps = Mapping[str, float]  # the worst value allowed, in the objective's natural sign


def check_time_limit(time_limit: float | None) -> None:
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"The time limit must be more than 0 seconds, not {time_limit}.")


class Session:
    """Forms, points and values go in and out in the user's units.

    Without a `gap` or `threads`, the model's own MIPGap and Threads count, on any engine.
    `accelerators` gives those of the problem's model, and is called only if a solve can use them.
    """

    def __init__(
        self,
        problem: Problem,
        solver: str = "auto",
        gap: float | None = None,
        threads: int | None = None,
        plain: bool = False,
        progress: bool | None = None,
        log: bool = False,
        accelerators: Callable[[], Sequence[Accelerator]] = tuple,
    ) -> None:
        if solver not in SOLVERS:
            raise unknown("solver", solver, SOLVERS)
        if gap is None:
            gap = problem.parameter("MIPGap")
        if gap is not None and not 0 <= gap < math.inf:
            raise InputError(f"The gap is a share, such as 0.01 for 1%, and cannot be {gap}.")
        if threads is not None and threads < 1:
            raise InputError(f"The number of threads must be at least 1, not {threads}.")
        threads = threads or problem.parameter("Threads") or default_threads()
        self.problem = problem
        self.original = problem.standard_form()  # the model as the user handed it over
        self.form = self.original  # with whatever restricts every solve of this session
        self.objectives = problem.coefficients()
        self.control = Control(GAP if gap is None else gap, threads, log=log, plain=plain)
        self.shown = default_progress() if progress is None else progress
        self.needs_gurobi = problem.needs_gurobi()
        self.is_intact = not isinstance(problem, NetworkProblem) or problem.is_intact(self.original)
        self.engines = Engines(self._engines(solver))
        self._accelerators = cache(accelerators)
        self.memory = Memory()

    def _engines(self, solver: str) -> list[str]:
        if solver in ("highs", "scip"):
            if self.needs_gurobi:
                raise SolverError("Only Gurobi takes SOS, semi-continuous, quadratic and general constraints.")
            return [solver]
        quadratic = any(each.quadratic is not None for each in self.objectives.values())
        if self.needs_gurobi or solver == "gurobi":
            free = []
        elif quadratic:
            free = ["scip"]
        else:
            free = ["highs", "scip"]
        if free and not self.problem.has_model and not gurobi.starts():
            return free
        rows, columns = self.form.matrix.shape
        if not free and not self.problem.has_model:
            environment()  # which says why Gurobi will not start
        # A model of the user's own has its own environment, whose licence shows only when it is tried.
        if isinstance(self.problem, NetworkProblem) and not gurobi.takes(rows, columns, quadratic):
            if not free:
                raise gurobi.too_large(rows, columns)
            return free
        return ["gurobi", *free]

    @cached_property
    def scaling(self) -> Scaling:
        scaling = Scaling.of(self.original, self.problem.like_columns(), self.problem.describe_row)
        if self.needs_gurobi:  # what is not in the matrices cannot be scaled
            return scaling.unscaled()
        return scaling

    @cached_property
    def capacities(self) -> Capacities:
        assert isinstance(self.problem, NetworkProblem)
        return Capacities.of(self.problem, self.original)

    @cached_property
    def layout(self) -> Layout:
        assert isinstance(self.problem, NetworkProblem)
        return Layout.of(self.problem)

    def stakes(self, form: StandardForm) -> Stakes | None:
        """None if the formulation's own rows are not all there to argue from."""
        if not isinstance(self.problem, NetworkProblem) or not self.is_intact or self.needs_gurobi:
            return None
        return Stakes.of(self.problem, form)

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
        return np.concatenate([block.of(plan).ravel() for block in blocks(self.problem.network) if block.binary])

    def posed(self, weights: Weights, caps: Caps | None = None, design: Plan | None = None) -> StandardForm:
        """The form of one minimisation. To restrict all of them, give `self.form` more rows or tighter bounds."""
        form = self.form if design is None else self.form.fixed(self.switches, self.design_vector(design))
        for name in (*weights, *(caps or {})):
            if name not in self.objectives:
                raise unknown("objective", name, self.objectives)
        for name, cap in (caps or {}).items():
            capped = self.objectives[name]
            if capped.quadratic is not None:
                raise SolverError(f"{name} is quadratic, and only a linear objective can be capped.")
            most = capped.sign * cap - capped.offset + CAP_ROOM * abs(cap)
            form = form.with_rows(sparse.csr_array(capped.cost[None]), upper=most)
        return self.costed(form, weights)

    def costed(self, form: StandardForm, weights: Weights) -> StandardForm:
        """A form with a weighted sum of the objectives for its own."""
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
        values = {}
        for name, objective in self.objectives.items():
            form = self.costed(self.form, {name: 1})
            values[name] = without_rounding(objective.sign * form.value(x), form.size(x))
        return values

    def minimise(
        self,
        weights: Weights,
        caps: Caps,
        control: Control,
        design: Plan | None = None,
        start: np.ndarray | None = None,
    ) -> Outcome:
        """The best plan and bound. The plan holds, but is neither polished nor audited."""
        form = self.posed(weights, caps, design)
        stakes = self.stakes(form)
        is_own_objective = dict(weights) == {next(iter(self.objectives)): 1}
        accelerated = design is None and not (control.plain or control.strict)

        def method(scaled: Scaled, control: Control, best: Outcome) -> Outcome:
            source = gurobi.Source(self.problem, scaled.columns, scaled.unit if is_own_objective else None)
            engine = partial(self.engines.solve, source=source)
            if self.needs_gurobi:
                found = engine(scaled.form, control, best.x)
                if found.x is None:
                    return found
                return replace(found, x=np.where(form.integer, np.round(found.x), found.x) + 0.0)
            if not accelerated or stakes is None or not form.integer.any():
                return solve_exactly(engine, scaled.form, control, best)
            task = Task(scaled.form, scaled, stakes, self.layout, best, self.memory)
            return solve_faster(self.engines, source, task, self._accelerators(), control)

        def solve(form: StandardForm, start: np.ndarray | None) -> Outcome:
            return minimise(form, self.scaling, control, None if self.needs_gurobi else start, method)

        if not isinstance(self.problem, NetworkProblem):
            return solve(form, start)
        in_doubt = self.capacities.in_doubt(self.problem, form, stakes)
        if design is None:
            return self.capacities.solve(form, in_doubt, solve, start, self.scaling, control)
        ceilings = self.capacities.ceilings(in_doubt)
        if ceilings.rows.size:
            return ceilings.search(form, Outcome(), solve, self.scaling, control)
        return solve(form, start)

    def polished(self, stages: Sequence[StandardForm], x: np.ndarray, control: Control) -> np.ndarray:
        """The plan with the best flows for its design, by each of the `stages` in turn, and no idle site."""
        if self.needs_gurobi:
            return x
        if isinstance(self.problem, NetworkProblem):
            stages = [self.capacities.covering(stage, x) for stage in stages]
        is_slow = len(x) > SLOW_POLISH and control.stopped and (len(stages) == 1 or control.interrupt.is_set())
        flows = None if is_slow and not control.strict else control.overtime(POLISH_SECONDS)
        return polished(stages, x, self.scaling, self.switches, flows)
