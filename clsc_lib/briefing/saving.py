"""What a plan saves against today's network, or against a baseline that its user names."""

from __future__ import annotations

import re

import pandas as pd

from ..results.audit import close
from ..results.result import Result
from .answer import Answer
from .outcome import gap_in, goals_of, value_of
from .sites import differences
from .words import amount, goal_noun, percent

MOST_REASONS = 2
FOR_THE_ANALYST = re.compile(r": see `shortfalls`| \(\w+\.\w+\)")  # a table that is not shown, or a column's name


def against_today(result: Result, today: Result) -> Answer:
    """`today` is what came of solving today's network."""
    if today.status == "infeasible":
        reasons = [FOR_THE_ANALYST.sub("", sentence) for sentence in today.diagnosis[:MOST_REASONS]]
        return Answer(("Today's sites alone cannot do all that is asked, so there is no saving to state.", *reasons))
    if not today.has_plan:
        return Answer(("There is no saving to state: no plan was found for today's network.",))
    notes = []
    if today.status != "optimal":
        notes.append(f"Today's flows were not proven best in the time, so the saving may be smaller{_gap(today)}.")
    if result.what_if:
        notes.append("Today's network is not held to this plan's conditions.")
    return _against(result, today, "today", "today's sites, kept as they are and with the best flows", notes)


def against_baseline(result: Result, baseline: Result, name: str) -> Answer:
    assert result.network is not None and baseline.network is not None
    changes = differences(baseline, result)
    notes = [f"Unlike the baseline, it {'; '.join(changes)}." if changes else "It has the same sites as the baseline."]
    if result.network.digest() != baseline.network.digest():
        notes.append("The baseline was solved on other data or settings.")
    if baseline.status != "optimal":
        notes.append(f"The baseline is not proven best, so the saving may be smaller{_gap(baseline)}.")
    return _against(result, baseline, "baseline", f"the baseline {name}".rstrip(), notes)


def _against(result: Result, other: Result, column: str, called: str, notes: list[str]) -> Answer:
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
        change = amount(abs(gain), unit) + share
        if goal is goals[0]:
            verb = "saves" if goal.sense == "min" else "gains"
            verdict = f"{verb} {change}" if gain > 0 else f"is worse by {change}" if gain else "does just as well"
            sentences.append(f"Against {called}, whose {goal_noun(goal)} is {value_of(other, goal)}, it {verdict}.")
        elif gain and goal.name in ("co2", result.objective):
            sentences.append(f"{goal.title} is {'lower' if after < before else 'higher'} by {change}.")
    table = pd.DataFrame(rows, columns=["objective", "unit", column, "this plan", "better by"])
    return Answer((*sentences, *notes), table)


def _gap(other: Result) -> str:
    gaps = {goal_noun(goal): gap_in(other, goal) for goal in goals_of(other)}
    return "".join(f", by up to {gap} in {noun}" for noun, gap in gaps.items() if gap)
