"""What users do with a result: open, audit and compare it, price its capacities, and write its report."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..analysis import marginals
from ..analysis.comparison import Comparison, side_by_side
from ..analysis.saving import saving
from ..errors import InputError, NoSolutionError
from ..export import folder
from ..formulation import NetworkProblem
from ..memory import explaining_memory
from ..models import lookup
from ..network import Network
from ..results import storage
from ..results.answer import Answer
from ..results.audit import disagreements
from ..results.audit import inspect as inspect_tables
from ..results.front import Front
from ..results.loading import read_front, read_result
from ..results.result import Result
from ..solving.session import Session, check_time_limit
from .networks import as_problem, schema_of, standing_network
from .solving import solve

MARGINAL_SECONDS = 20.0  # for all the marginal values of a report
TODAY_SECONDS = 60.0  # for the best flows of today's network


def compare(
    first: Result | str | Path, second: Result | str | Path, names: tuple[str, str] = ("first", "second")
) -> Comparison:
    """Two results of one model, or their folders, side by side: objectives, their terms, and open sites."""

    def opened(result: Result | str | Path) -> Result:
        if not isinstance(result, Result | str | Path):
            raise InputError("Results are compared. Of a front, choose a point: `front[0]`.")
        return result if isinstance(result, Result) else read_result(Path(result).expanduser(), schema_of)

    return side_by_side(opened(first), opened(second), names)


def answers(result: Result) -> dict[str, Answer]:
    """What a report says first, by subject. Each has `sentences` and may have a `table`.

    `general` tells of its `sites`, its `service`, its `returns` and, where sites exist today, of the `saving`.
    """
    if not isinstance(result, Result):
        raise InputError("Answers belong to one result. Of a front, choose a point: `front[0]`.")
    return _answers([result], _network_of(result))[0]


def _answers(results: Sequence[Result], network: Network) -> list[dict[str, Answer]]:
    """Today's network is solved once for all, for what the first was optimised for."""
    model = lookup(network.schema.name)
    found = [dict(model.answers(result)) if model.answers else {} for result in results]
    standing = standing_network(network)
    if standing is None:
        return found
    objective = next((goal.name for goal in standing.schema.goals if goal.name == results[0].objective), None)
    today = solve(standing, objective, solver="highs", time_limit=TODAY_SECONDS, progress=False)
    return [each | {"saving": saving(result, today)} for each, result in zip(found, results, strict=True)]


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
    answer: Result | Front, path: str | Path, *, problem: NetworkProblem | None = None, overwrite: bool = False
) -> list[Path]:
    """Save a result or a front with its marginal values, and add a page, a workbook and, with latitudes, maps.

    The folder is written whole or not at all, and replaces only an earlier result. If a file of that one was edited
    since, this takes `overwrite=True`. Returns the added files.
    """
    network = _network_of(answer)
    path = Path(path).expanduser()
    front_tables = answer.tables if isinstance(answer, Front) else None
    traded = answer.senses if isinstance(answer, Front) else None
    folder.check(path, network, lookup(network.schema.name).audit, front_tables, overwrite)
    with as_problem(problem or network) as built:
        session = Session(built, "highs", progress=False)
        control = session.control.within(MARGINAL_SECONDS)

        def priced(result: Result) -> Result:
            with suppress(NoSolutionError):  # the report matters more than this one table
                if not control.stopped:
                    table = marginals.marginal_values(session, result, None, control, traded)
                    return replace(result, tables=result.tables | {folder.MARGINALS: table})
            note = "The report has no marginal values for this plan. `marginal_values` has no time limit."
            return replace(result, warnings=(*result.warnings, note))

        if isinstance(answer, Result):
            answer = priced(answer)
        else:
            answer = replace(answer, results=tuple(priced(result) for result in answer))
    results = answer.results if isinstance(answer, Front) else [answer]
    return folder.write(answer, _answers(results, network), path, overwrite)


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
