"""Exact solves: the best plan for one objective, and the front of several."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis.infeasibility.diagnosis import explained
from ..analysis.whatif import Counts, Sites, what_if
from ..errors import InputError
from ..formulation import NetworkProblem
from ..formulation.plan import Plan, from_tables
from ..formulation.problem import Problem
from ..fronts.exact import trace
from ..fronts.weighted import Weighting
from ..memory import explaining_memory
from ..models.model import ModelProblem
from ..network import Network
from ..results.audited_session import AuditedSession
from ..results.front import Front
from ..results.loading import read_result
from ..results.result import Result
from ..solving.polish import POLISH_SECONDS
from ..solving.session import check_time_limit
from .networks import as_problem, schema_of


@explaining_memory
def solve(
    problem: Network | Problem,
    objective: str | None = None,
    *,
    solver: str = "auto",
    gap: float | None = None,
    time_limit: float | None = None,
    design: Result | str | Path | None = None,
    start: Result | str | Path | None = None,
    force_open: Sites | None = None,
    force_shut: Sites | None = None,
    max_open: Counts | None = None,
    caps: Mapping[str, float] | None = None,
    diagnose: bool = True,
    break_ties: bool = True,
    plain: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
    log: bool = False,
) -> Result:
    """Find the best plan for one objective, by default the first.

    `design` is a result, or its folder: its sites are kept and only the flows are chosen anew.
    `start` is one too: its sites, with the best flows on this network, are the first plan, which the solve improves.
    What if: `force_open` and `force_shut` name sites, in a list or by table. `max_open` counts all, or by table.
    `caps` are the worst values allowed of objectives. If there is no plan, the result says why, unless not `diagnose`.
    `break_ties` spends further solves on the other objectives, among the optima. `plain` turns all accelerators off.
    The gap is 1e-6, unless the model has a MIPGap of its own. `log` shows the engine's log on standard error.
    Ctrl-C stops the solve and returns the best plan so far.
    """
    check_time_limit(time_limit)
    with as_problem(problem) as built:
        session = open_session(built, solver=solver, gap=gap, threads=threads, plain=plain, progress=progress, log=log)
        time_limit = time_limit or built.parameter("TimeLimit")
        weights = {objective or built.objective_names[0]: 1.0}
        asked = what_if(session, force_open, force_shut, max_open, caps)
        session.form = asked.restrict(session.form)
        held = read_design(built, design)
        suggested = read_design(built, start)
        first = None
        spent = 0.0
        if suggested is not None:
            began = time.monotonic()
            pricing = session.control.aside(time_limit and max(time_limit, POLISH_SECONDS))
            with pricing.hearing_ctrl_c():
                first = session.minimise(weights, asked.caps, pricing, suggested).x
            spent = time.monotonic() - began
        left = None if time_limit is None else max(time_limit - spent, 0.0)
        result = session.optimise(weights, asked.caps, time_limit=left, break_ties=break_ties, design=held, start=first)
        result = replace(result, seconds=result.seconds + spent)
        if suggested is not None and first is None:
            result = replace(result, warnings=(*result.warnings, "The start's sites gave no plan on this network."))
        if asked.caps:
            result = _with_advice(result)
        result = explained(result, session, asked, held, time_limit, diagnose)
    if isinstance(built, ModelProblem) and built.definition.review and result.has_plan:
        return built.definition.review(result)
    return result


@explaining_memory
def pareto(
    problem: Network | Problem,
    points: int = 11,
    *,
    method: str = "augmecon2",
    step: float | None = None,
    objectives: Iterable[str] | None = None,
    objective: str | None = None,
    weights: Iterable[Weighting] | None = None,
    payoff: pd.DataFrame | None = None,
    solver: str = "auto",
    gap: float | None = None,
    time_limit: float | None = None,
    design: Result | str | Path | None = None,
    force_open: Sites | None = None,
    force_shut: Sites | None = None,
    max_open: Counts | None = None,
    caps: Mapping[str, float] | None = None,
    diagnose: bool = True,
    plain: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
    log: bool = False,
) -> Front:
    """Trace the trade-off between the `objectives`, by default all. The first of them is the default `objective`.

    Objectives that are not chosen are reported for each point, and may have `caps`.
    `augmecon2` and `epsilon` optimise `objective` and cap each other one: at `points` even steps or, with `step`, at
    that distance past each plan found. Whole objectives and `step=1` give the complete front.
    `weighted` and `lp_metric` take `points` even weights, or a list of `weights`; `lp_metric` scales by the
    payoff table, or by another front's `payoff`. `time_limit` is for the whole front.
    The gap is 1e-6 by default, or 0 with `step`. `design` and the what-ifs are those of `solve`.
    """
    check_time_limit(time_limit)
    if gap is None and step is not None:
        gap = 0.0
    with as_problem(problem) as built:
        session = open_session(built, solver=solver, gap=gap, threads=threads, plain=plain, progress=progress, log=log)
        asked = what_if(session, force_open, force_shut, max_open, caps)
        session.form = asked.restrict(session.form)
        if asked.caps:
            session.form = session.posed(dict.fromkeys(asked.caps, 0.0), asked.caps)
        held = read_design(built, design)
        if held is not None:
            session.form = session.form.fixed(session.switches, session.design_vector(held))
        front = trace(session, method, points, step, objectives, objective, weights, payoff, time_limit)
        front = replace(front, results=tuple(map(_with_advice, front)))
        return explained(front, session, asked, held, time_limit, diagnose)


def _with_advice(result: Result) -> Result:
    """What `check` says of a network's other objectives concerns every plan that trades them off."""
    advice = result.network.advice if result.network else ()
    return replace(result, warnings=(*result.warnings, *map(str, advice)))


def open_session(problem: Problem, **options: Any) -> AuditedSession:
    """A session with the audit and the accelerators of the problem's model, if it has one."""
    if isinstance(problem, ModelProblem):
        return AuditedSession(problem, problem.definition.audit, accelerators=problem.accelerators, **options)
    return AuditedSession(problem, None, **options)


def read_design(problem: Problem, design: Result | str | Path | None) -> Plan | None:
    """The sites of a result, or of its folder, as a plan for this problem's network."""
    if design is None:
        return None
    if not isinstance(problem, NetworkProblem):
        raise InputError("Only a network has a design.")
    result = design if isinstance(design, Result) else read_result(Path(design), schema_of)
    if not result.has_plan or result.network is None:
        raise InputError(f"The result that was given as the design has no sites: its status is {result.status}.")
    if result.network.schema.name != problem.network.schema.name:
        raise InputError(
            f"The design is for the model {result.network.schema.name}, not {problem.network.schema.name}."
        )
    return from_tables(problem.network, result.tables, design_only=True)
