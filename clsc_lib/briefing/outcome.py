"""What a plan comes to in each objective, and how sure that is."""

from __future__ import annotations

from ..network import Network
from ..network.schema import Goal
from ..results.audit import RELATIVE, close
from ..results.result import Result
from .amounts import money_goal
from .answer import Answer
from .words import amount, capital, goal_noun, listed, percent, roughly, spaced

MOST_CONDITIONS = 6  # in a sentence


def goals_of(result: Result) -> list[Goal]:
    """The one in money comes first. An objective that a user added has only its name."""
    assert result.network is not None
    known = {goal.name: goal for goal in result.network.schema.goals}
    goals = [known.get(name) or Goal(name, "min", capital(spaced(name))) for name in result.objectives]
    first = money_goal(result.network).name
    return sorted(goals, key=lambda goal: goal.name != first)


def value_of(result: Result, goal: Goal, in_full: bool = False) -> str:
    assert result.network is not None
    return (amount if in_full else roughly)(result.objectives[goal.name], result.network.units.of(goal.unit))


def horizon(network: Network) -> str:
    """Such as ", over 3 periods, discounted, and expected over 4 scenarios"."""
    periods, scenarios = (len(network.sets.get(key, ())) for key in ("period", "scenario"))
    title = money_goal(network).title.lower()
    parts = []
    if periods > 1:
        is_discounted = network.settings.get("interest_rate") and "discounted" not in title
        parts.append(f"{'discounted' if is_discounted else 'in all'} over {periods:,} periods")
    if scenarios > 1:
        parts.append(f"{'' if 'expected' in title else 'expected '}over {scenarios:,} scenarios")
    return f", {listed(parts)}" if parts else ""


def about_objectives(result: Result) -> Answer:
    assert result.network is not None
    first, *others = goals_of(result)
    value = result.objectives[first.name]
    unit = result.network.units.of(first.unit)
    sentences = [f"The plan's {goal_noun(first)} is {value_of(result, first)}{horizon(result.network)}."]
    outcomes = result.tables.get("by_scenario", {})
    if first.name in outcomes and not close(mean := outcomes["probability"] @ outcomes[first.name], value, abs(value)):
        premium = roughly(abs(value - mean), unit)
        sentences.append(
            f"Of that, {premium} is a weight on risk, which nobody pays: the mean is {roughly(mean, unit)}."
        )
    if first.unit == "money" and first.sense == "min" and value < 0:
        sentences.append(f"It earns more than it spends, so that is a profit of {roughly(-value, unit)}.")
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


def gap_of(result: Result, goal: Goal) -> float | None:
    """By how much a plan may miss the optimum, if it was solved for this objective and has a bound."""
    if result.bound is None or result.objective != goal.name:
        return None
    value = result.objectives[goal.name]
    gap = abs(value - result.bound)
    return gap if gap > 1e-8 * abs(value) else 0.0  # the rest is the arithmetic's rounding


def gap_in(result: Result, goal: Goal, if_open: bool = False) -> str | None:
    """The same in words. With `if_open`, only if it is wider than the audit can tell."""
    gap = gap_of(result, goal)
    if gap is None or result.network is None or (if_open and gap <= RELATIVE * abs(result.objectives[goal.name])):
        return None
    return amount(gap, result.network.units.of(goal.unit), 3)
