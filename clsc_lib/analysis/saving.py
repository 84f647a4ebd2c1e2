"""What a plan saves against today's network."""

from __future__ import annotations

import pandas as pd

from ..results.answer import Answer
from ..results.audit import close
from ..results.result import Result, number


def saving(result: Result, today: Result) -> Answer:
    """`today` is what came of solving today's network."""
    if today.status == "infeasible":
        reasons = [sentence.replace(": see `shortfalls`", "") for sentence in today.diagnosis]  # that is not shown
        return Answer(("Today's network has no plan, so there is no saving to state.", *reasons))
    if not today.has_plan:
        return Answer((f"There is no saving to state: today's network has the status {today.status}.",))
    assert result.network is not None and today.objective is not None
    rows = []
    for goal in result.network.schema.goals:
        before = today.objectives[goal.name]
        after = result.objectives[goal.name]
        gain = before - after if goal.sense == "min" else after - before
        gain = 0.0 if close(before, after) else gain
        rows.append({"objective": goal.name, "today": before, "this plan": after, "better by": gain})
    table = pd.DataFrame(rows)
    _, before, after, gain = table[table["objective"] == today.objective].iloc[0]
    share = f" ({abs(gain) / before:.1%})" if before > 0 and after >= 0 else ""
    if gain == 0:
        verdict = "does just as well"
    else:
        verdict = f"is {'better' if gain > 0 else 'worse'} by {number(abs(gain))}{share}"
    sentences = [
        f"Today's sites, kept as they are and with the best flows, come to {number(before)} in {today.objective}.",
        f"This plan, at {number(after)}, {verdict}.",
    ]
    if today.status != "optimal":
        bound = "" if today.bound is None else f": the bound is {number(today.bound)}"
        sentences.append(f"Today's flows were not proven best in the time{bound}.")
    if result.what_if:
        sentences.append("Today's network is not held to this plan's what-ifs.")
    return Answer(tuple(sentences), table)
