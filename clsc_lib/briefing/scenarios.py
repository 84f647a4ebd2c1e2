"""How a plan fares in each scenario."""

from __future__ import annotations

from ..results.result import Result
from .answer import Answer
from .outcome import goals_of
from .words import SHARE, amount, goal_noun, percent


def about_scenarios(result: Result) -> Answer | None:
    assert result.network is not None
    found = result.tables.get("by_scenario")
    if found is None or len(found) < 2:
        return None
    goals = [goal for goal in goals_of(result) if goal.name in found]
    first = goals[0]
    found = found.sort_values(first.name, ascending=first.sense == "min", kind="stable", ignore_index=True)
    units = {goal.title: result.network.units.of(goal.unit) for goal in goals}

    def of(position: int) -> str:
        row = found.iloc[position]
        value = amount(row[first.name], units[first.title])
        return f"{value} in {row['scenario']} (probability {percent(row['probability'])})"

    mean = amount(found["probability"] @ found[first.name], units[first.title])
    noun = goal_noun(first).removeprefix("expected ")
    sentences = (f"With these sites, {noun} runs from {of(0)} to {of(-1)}.", f"The mean is {mean}.")
    titles = {goal.name: goal.title.removeprefix("Expected ") for goal in goals}
    table = found[["scenario", "probability", *titles]].rename(columns=titles)
    return Answer(sentences, table, {titles[goal.name]: units[goal.title] for goal in goals} | {"probability": SHARE})
