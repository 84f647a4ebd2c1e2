"""What a plan comes to in each objective, and how sure that is."""

from __future__ import annotations

from ..network import Network
from ..network.schema import Goal
from ..results.audit import close
from ..results.result import Result
from .amounts import money_goal
from .answer import Answer
from .words import amount, capital, counted, goal_noun, listed, percent, spaced

MOST_CONDITIONS = 6  # in a sentence


def goals_of(result: Result) -> list[Goal]:
    """The one in money comes first. An objective that a user added has only its name."""
    assert result.network is not None
    known = {goal.name: goal for goal in result.network.schema.goals}
    goals = [known.get(name) or Goal(name, "min", capital(spaced(name))) for name in result.objectives]
    first = money_goal(result.network).name
    return sorted(goals, key=lambda goal: goal.name != first)


def value_of(result: Result, goal: Goal) -> str:
    assert result.network is not None
    return amount(result.objectives[goal.name], result.network.units.of(goal.unit))


def horizon(network: Network) -> str:
    """Such as ", over 3 periods and 4 scenarios"."""
    counts = {key: len(network.sets.get(key, ())) for key in ("period", "scenario")}
    parts = [counted(count, key) for key, count in counts.items() if count > 1]
    return f", over {listed(parts)}" if parts else ""


def about_objectives(result: Result) -> Answer:
    assert result.network is not None
    first, *others = goals_of(result)
    sentences = [f"The plan's {goal_noun(first)} is {value_of(result, first)}{horizon(result.network)}."]
    for goal in others:
        if goal.unit != "weight*distance" or goal.name == result.objective:  # the answer on service says that better
            sentences.append(f"{goal.title}: {value_of(result, goal)}.")
    return Answer(tuple(sentences))


def conditions(what_if: tuple[str, ...]) -> str:
    if len(what_if) <= MOST_CONDITIONS:
        return "; ".join(what_if)
    return f"{'; '.join(what_if[:3])}; and {len(what_if) - 3:,} more, which the assumptions list"


def about_proof(result: Result, on_front: bool = False) -> Answer:
    """A point of a front was the best only under its caps or weights."""
    sentences = [f"It was solved under these conditions: {conditions(result.what_if)}."] if result.what_if else []
    return Answer((*sentences, _proof(result, on_front)))


def _proof(result: Result, on_front: bool) -> str:
    assert result.network is not None
    if result.bound is None:
        return "The plan keeps every rule, but there is no bound on how much better another might be."
    is_proven = result.status == "optimal"
    goal = next((goal for goal in goals_of(result) if goal.name == result.objective), None)
    if goal is None:
        gap = "" if result.gap is None else f", with a gap of {percent(result.gap)}"
        return f"It is {'' if is_proven else 'not '}proven best for its mix of the objectives{gap}."

    among = " among the plans that do as well in the other objectives" if on_front else ""
    if result.what_if:
        among += ", under those conditions"
    best = f"best in {goal_noun(goal)}{among}"
    if is_proven and close(result.objectives[goal.name], result.bound):
        return f"It is proven {best}: the gap is {gap_in(result, goal)}."
    share = "" if result.gap is None else f" ({percent(result.gap)})"
    verdict = f"It is proven {best}, to the gap that was asked for" if is_proven else f"It is not proven {best}"
    bound = amount(result.bound, result.network.units.of(goal.unit))
    return f"{verdict}: another plan may be better by up to {gap_in(result, goal)}{share}, since the bound is {bound}."


def gap_in(result: Result, goal: Goal) -> str | None:
    """By how much a plan may miss the optimum of the objective for which it was solved."""
    if result.bound is None or result.objective != goal.name or result.network is None:
        return None
    value = result.objectives[goal.name]
    gap = abs(value - result.bound)
    is_rounding = gap <= 1e-8 * abs(value)
    return amount(0.0 if is_rounding else gap, result.network.units.of(goal.unit), 3)
