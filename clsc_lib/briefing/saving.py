"""What a plan saves against today's network, or against a baseline that its user names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ..network import Network
from ..results.audit import close
from ..results.result import Result
from .answer import Answer
from .coverage import Coverage, changes_in
from .outcome import gap_in, goals_of, value_of
from .sites import differences
from .words import goal_noun, listed, percent, role_noun, roughly, spaced

MOST_REASONS = 2
FOR_THE_ANALYST = re.compile(r": see `shortfalls`| \(\w+\.\w+\)")  # a table that is not shown, or a column's name


@dataclass(frozen=True)
class Yardstick:
    """A result to measure against. `name` is None for today's network."""

    result: Result
    coverage: Coverage
    name: str | None = None
    lacking: Sequence[str] = ()  # the roles that have no site today


def about_saving(result: Result, coverage: Coverage, yardstick: Yardstick) -> Answer:
    other = yardstick.result
    if not other.has_plan:
        return _without_plan(yardstick)
    assert result.network is not None and other.network is not None
    cautions = []
    if yardstick.name is None:
        called = "today's sites, kept as they are and with their cheapest flows"
        notes = ["Today's network is not held to this plan's conditions."] if result.what_if else []
    else:
        called = f"the baseline {yardstick.name}".rstrip()
        changes = "; ".join(differences(other, result))
        notes = [f"Compared with the baseline, it {changes}." if changes else "It has the same sites as the baseline."]
        if tables := other_data(other.network, result.network):
            cautions.append(f"The baseline has other data, in {tables}, so a difference is not the design's alone.")
    if changes_of_work := changes_in(yardstick.coverage, coverage):
        notes.insert(0, f"Measured against that, it {'; and '.join(changes_of_work)}.")
    gaps = [gap for goal in goals_of(other)[:1] if (gap := gap_in(other, goal, if_open=True))]
    if gaps or other.status != "optimal":
        by = f", by up to {gaps[0]}" if gaps else ""
        notes.append(f"What it is measured against might itself be bettered{by}.")
    sentences, table = _against(result, other, called)
    table = table.rename(columns={"other": "today" if yardstick.name is None else "baseline"})
    return Answer((*cautions, *sentences, *notes), table)


def other_data(first: Network, second: Network) -> str:
    """The tables in which two networks differ, in words."""
    ours, theirs = first.tables, second.tables
    names = [name for name in {**ours, **theirs} if name != "settings"]
    names = [name for name in names if not (name in ours and name in theirs and ours[name].equals(theirs[name]))]
    if not first.expanded("settings").equals(second.expanded("settings")):
        names.append("settings")
    return listed(map(spaced, names), 6)


def _without_plan(yardstick: Yardstick) -> Answer:
    today = yardstick.result
    assert today.network is not None
    if today.status != "infeasible":
        return Answer(("There is no saving to state: no plan was found for today's network.",))
    if yardstick.lacking:
        reasons = [f"Today there are no {' or '.join(role_noun(today.network, role) for role in yardstick.lacking)}."]
    elif today.what_if:  # the diagnosis of a held design names other sites to open, which would read as advice
        reasons = []
    else:
        reasons = [FOR_THE_ANALYST.sub("", sentence) for sentence in today.diagnosis[:MOST_REASONS]]
    return Answer(("Today's sites alone cannot do all that is asked, so there is no saving to state.", *reasons))


def _against(result: Result, other: Result, called: str) -> tuple[list[str], pd.DataFrame]:
    assert result.network is not None
    rows = []
    sentences = []
    goals = [goal for goal in goals_of(result) if goal in result.network.schema.goals and goal.name in other.objectives]
    for goal in goals:
        before = other.objectives[goal.name]
        after = result.objectives[goal.name]
        gain = before - after if goal.sense == "min" else after - before
        gain = 0.0 if close(before, after) else gain
        unit = result.network.units.of(goal.unit)
        rows.append((goal.title, unit, before, after, gain))

        share = f" ({percent(abs(gain) / before)})" if before > 0 and after >= 0 else ""
        change = roughly(abs(gain), unit) + share
        if goal is goals[0]:
            verb = "saves" if goal.sense == "min" else "gains"
            verdict = f"{verb} {change}" if gain > 0 else f"is worse by {change}" if gain else "does just as well"
            sentences.append(f"Against {called}, whose {goal_noun(goal)} is {value_of(other, goal)}, it {verdict}.")
        elif gain and goal.name in ("co2", result.objective):
            sentences.append(f"{goal.title} is {'lower' if after < before else 'higher'} by {change}.")
    return sentences, pd.DataFrame(rows, columns=["objective", "unit", "other", "this plan", "better by"])
