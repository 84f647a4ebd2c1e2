"""What users do with a result: open and audit it, price its capacities, and write its report."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..analysis import marginals
from ..analysis.comparison import Comparison
from ..briefing import brief
from ..briefing.amounts import money_goal
from ..briefing.answer import Answer
from ..briefing.capacities import MARGINALS
from ..briefing.coverage import coverage_of
from ..briefing.saving import Yardstick
from ..errors import InputError, NoSolutionError
from ..export import folder
from ..formulation import NetworkProblem
from ..formulation.plan import to_tables
from ..memory import explaining_memory
from ..models import lookup
from ..network import Network
from ..results import storage
from ..results.audit import disagreements
from ..results.audit import inspect as inspect_tables
from ..results.front import Front
from ..results.loading import read_front, read_result
from ..results.result import Result
from ..solving.session import Session, check_time_limit
from .comparing import Saved, read_baseline, short_names
from .networks import as_problem, schema_of, standing_network
from .solving import solve

MARGINAL_SECONDS = 20.0  # for all the marginal values of a report
TODAY_SECONDS = 60.0  # for the best flows of today's network


def answers(result: Result, baseline: Saved | None = None) -> dict[str, Answer]:
    """What a report says, by subject and in its order. Each has `sentences`, and most have a `table`.

    The `saving` is against the `baseline`, a result or its folder, or else against the sites that exist today.
    """
    if not isinstance(result, Result):
        raise InputError("Answers belong to one result. Of a front, choose a point: `front[0]`.")
    return briefing_of(result, _yardstick(_network_of(result), baseline))


def _yardstick(network: Network, baseline: Saved | None) -> Yardstick | None:
    """Today's network gets its cheapest flows whatever the plan was optimised for, so that there is one today."""
    if baseline is not None:
        name = "" if isinstance(baseline, Result) else f"“{short_names([Path(baseline)])[0]}”"
        result = read_baseline(baseline, network)
        return Yardstick(result, coverage_of(briefing_of(result)), name)
    find_design = lookup(network.schema.name).design_today
    plan = find_design(network) if find_design else None
    design = None if plan is None else Result("feasible", network=network, tables=to_tables(network, plan))
    standing = network if design else standing_network(network)
    if standing is None:
        return None
    objective = money_goal(standing).name
    today = solve(standing, objective, solver="highs", design=design, time_limit=TODAY_SECONDS, progress=False)
    lacking = [role for role, sites in design.open.items() if not sites] if design else []
    return Yardstick(today, coverage_of(briefing_of(today)) if today.has_plan else {}, lacking=lacking)


def briefing_of(result: Result, yardstick: Yardstick | None = None, on_front: bool = False) -> dict[str, Answer]:
    model = lookup(_network_of(result).schema.name)
    return brief(result, model.audit, model.answers(result) if model.answers else {}, yardstick, on_front)


@explaining_memory
def marginal_values(
    result: Result,
    objective: str | None = None,
    *,
    problem: NetworkProblem | None = None,
    time_limit: float | None = None,
) -> pd.DataFrame:
    """By how much an objective improves for each further unit of each capacity, with the result's design held.

    The objective is by default the one that was optimised. If the plan gave some of it up for the other objectives,
    as on a front, they are held too. Pass the `problem` if you built it with options or added rows of your own.
    """
    check_time_limit(time_limit)
    if not isinstance(result, Result):
        raise InputError("Marginal values belong to one result. Of a front, choose a point: `front[0]`.")
    network = _network_of(result)
    with as_problem(problem or network) as built:
        session = Session(built, "highs", progress=False)
        return marginals.marginal_values(session, result, objective, session.control.within(time_limit))


@explaining_memory
def write_report(
    answer: Result | Front | Comparison,
    path: str | Path,
    *,
    problem: NetworkProblem | None = None,
    overwrite: bool = False,
    baseline: Saved | None = None,
) -> list[Path]:
    """Save a result or a front with its marginal values, and add a page, a workbook and, with latitudes, maps.

    The saving is stated against the `baseline`, a result or its folder, or else against the sites that exist today.
    A comparison gets a page and a workbook.
    The folder is written whole or not at all, and replaces only an earlier result. If a file of that one was edited
    since, this takes `overwrite=True`. Returns the added files.
    """
    path = Path(path).expanduser()
    if isinstance(answer, Comparison):
        from ..export import comparison  # here, so that nothing else waits for matplotlib

        if baseline is not None:
            raise InputError("A comparison takes no baseline: it measures against its first result.")
        folder.check_writable(path)
        said = {name: briefing_of(result) for name, result in answer.results.items()}
        return comparison.write(answer, said, path, overwrite)
    network = _network_of(answer)
    front_tables = answer.tables if isinstance(answer, Front) else None
    traded = answer.senses if isinstance(answer, Front) else None
    inputs = [Path(baseline).expanduser()] if isinstance(baseline, str | Path) else []
    folder.check(path, network, lookup(network.schema.name).audit, front_tables, overwrite, inputs)
    yardstick = _yardstick(network, baseline)
    with as_problem(problem or network) as built:
        session = Session(built, "highs", progress=False)
        control = session.control.within(MARGINAL_SECONDS)

        def priced(result: Result) -> Result:
            with suppress(NoSolutionError):  # the report matters more than this one table
                if not control.stopped:
                    table = marginals.marginal_values(session, result, None, control, traded)
                    return replace(result, tables=result.tables | {MARGINALS: table})
            note = "The report has no marginal values for this plan. `marginal_values` has no time limit."
            return replace(result, warnings=(*result.warnings, note))

        if isinstance(answer, Result):
            answer = priced(answer)
        else:
            answer = replace(answer, results=tuple(priced(result) for result in answer))
    results = answer.results if isinstance(answer, Front) else [answer]
    briefings = [briefing_of(result, yardstick, on_front=len(results) > 1) for result in results]
    return folder.write(answer, briefings, path, overwrite)


def _network_of(answer: Result | Front) -> Network:
    if not answer.has_plan:
        raise NoSolutionError(f"There is no plan: the status is {answer.status}.")
    if answer.network is None:
        raise InputError("This takes the result of a network, not of a problem of your own.")
    return answer.network


def audit(result: Result) -> list[str]:
    """Check a result's tables against its network, without any formulation. An empty list means that all holds."""
    if result.network is None or not result.has_plan:
        raise NoSolutionError("Only a plan for a network can be audited.")
    ledger = inspect_tables(result.network, result.tables, lookup(result.network.schema.name).audit)
    return ledger.faults + disagreements(ledger, result.objectives)


def load_result(path: str | Path) -> Result | Front:
    """Open what `Result.save`, `Front.save` or `--out` wrote."""
    path = Path(path)
    if storage.holds_front(path):
        return read_front(path, schema_of)
    return read_result(path, schema_of)
