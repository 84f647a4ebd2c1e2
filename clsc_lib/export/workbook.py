"""The results workbook: a summary, the tables of the page, and then those of the plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..briefing import decision_in
from ..briefing.amounts import NOT_PRODUCTS, money_goal
from ..briefing.answer import Answer
from ..briefing.capacities import MARGINALS, limit_unit
from ..briefing.steps import about_lone_point, about_points, about_steps
from ..briefing.words import SHARE
from ..formulation.plan import stack
from ..models import lookup
from ..network import Network
from ..results.front import Front
from ..results.result import Result
from .sheets import Sheets

Answers = Mapping[str, Answer]

# No name is one of a result's own tables.
SHEETS = {
    "sites": "what changes",
    "saving": "what it saves",
    "cost by kind": "cost by kind",
    "cost by site": "cost by site",
    "use": "use of each site",
    "lanes": "who serves whom",
    "service": "service by distance",
    "returns": "where returns end",
    "scenarios": "spread over scenarios",
    "limits": "limits that bind",
}
USUAL_UNITS = {
    "quantity": "units",
    "distance": "distance",
    "probability": "share",
    "utilisation": "share",
    "gap": "share",
}


def write(answer: Result | Front, path: Path, answers: Sequence[Answers]) -> None:
    network = answer.network
    assert network is not None
    sheets = Sheets()
    if isinstance(answer, Front):
        tables = _front(sheets, answer, answers)
        units = _column_units(answer[0])
    else:
        tables = _result(sheets, answer, answers[0])
        units = _column_units(answer)
    sheets.facts("assumption", answers[0]["assumptions"].sentences)

    for name, table in tables.items():
        of_rows = _row_units(network, name, table)
        if of_rows is None:
            sheets.table(name, table, units)
        else:
            shares = {column: unit for column, unit in units.items() if unit == SHARE}
            sheets.table(name, table.assign(unit=of_rows) if any(of_rows) else table, shares)
    named = pd.DataFrame(list(network.units.named.items()), columns=["name", "value"])
    settings = network.expanded("settings")
    sheets.table("settings", pd.concat([settings, named]) if len(named) else settings, {})
    sheets.write(path)


def _result(sheets: Sheets, result: Result, answers: Answers) -> dict[str, pd.DataFrame]:
    assert result.network is not None
    sheets.facts("decision", decision_in(answers))
    sheets.fact("model", result.network.schema.name)
    numbers = result.objectives | result.details
    units = _column_units(result)
    for name, text in result.summary():
        is_share = name in result.details and name.endswith("gap")
        sheets.fact(name, numbers.get(name, text), SHARE if is_share else units.get(name, ""))
    for subject, name in SHEETS.items():
        sheets.answer(name, answers.get(subject))
    return dict(result.tables)


def _front(sheets: Sheets, front: Front, answers: Sequence[Answers]) -> dict[str, pd.DataFrame]:
    assert front.network is not None
    points = about_points(front, answers)
    steps = about_steps(front, answers)
    if len(front) == 1:
        sheets.facts("decision", [*decision_in(answers[0]), *about_lone_point(front)])
    else:
        sheets.facts("decision", [*points.sentences, *(steps.sentences if steps else ())])
    sheets.fact("model", front.network.schema.name)
    for name, text in front.summary():
        sheets.fact(name, text)
    sheets.answer("the plans", points)
    sheets.answer("from each to the next", steps)
    for subject, name in SHEETS.items():
        found = {point: each[subject] for point, each in enumerate(answers) if subject in each}
        tables = {point: answer.table for point, answer in found.items() if answer.table is not None}
        if tables:
            sheets.answer(name, replace(found[next(iter(tables))], table=_by_point(tables)))
    names = dict.fromkeys(name for result in front for name in result.tables)
    of_points = {
        name: _by_point({point: result[name] for point, result in enumerate(front) if name in result.tables})
        for name in names
    }
    return {"front": front.table.reset_index(), **front.tables, **of_points}


def _by_point(tables: Mapping[int, pd.DataFrame]) -> pd.DataFrame:
    """One point below the other."""
    return stack([table.assign(point=point)[["point", *table]] for point, table in tables.items()])


def _column_units(result: Result) -> dict[str, str]:
    """By the name of a column, in whichever of a result's tables it stands."""
    network = result.network
    assert network is not None
    money = money_goal(network)
    units = dict.fromkeys(result.breakdown["term"][result.breakdown["objective"] == money.name], money.unit)
    units |= USUAL_UNITS | dict(lookup(network.schema.name).column_units)
    units |= {goal.name: goal.unit for goal in network.schema.goals}
    return {column: SHARE if unit == "share" else network.units.of(unit) for column, unit in units.items()}


def _row_units(network: Network, name: str, table: pd.DataFrame) -> list[str] | None:
    """For a table whose rows are in different units."""
    of_goals = {goal.name: network.units.of(goal.unit) for goal in network.schema.goals}
    if name in ("breakdown", MARGINALS):
        return [of_goals.get(objective, "") for objective in table["objective"]]
    if name == "capacities":
        limits = list(zip(table["table"], table["column"], strict=True))
        units = {limit: limit_unit(network, *limit) for limit in set(limits)}
        return [units[limit] for limit in limits]
    others = {key: unit for key, unit in (NOT_PRODUCTS | {"process": "runs"}).items() if key in table}
    if "quantity" not in table or not others:
        return None
    of_rows = pd.Series(network.units.of("units"), table.index)
    for key, unit in others.items():
        of_rows = of_rows.mask(table[key].notna(), unit)
    return of_rows.tolist()
