"""What a comparison says of several options. The first is the one against which the others are measured."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import pandas as pd

from ..network.schema import Goal
from ..network.units import Units
from ..results.audit import close
from ..results.result import Result
from .answer import Answer
from .outcome import gap_in, goals_of
from .sites import by_role, differences, open_in_all
from .steps import unit_gained
from .words import SHARE, amount, capital, goal_noun, listed, percent

Options = Mapping[str, Result]


def shared_goals(options: Options) -> list[Goal]:
    first, *others = options.values()
    return [goal for goal in goals_of(first) if all(goal.name in other.objectives for other in others)]


def units_of(options: Options) -> Units:
    """Of the option that names the most."""
    return max((each.network.units for each in options.values() if each.network), key=lambda units: len(units.named))


def about_choice(options: Options) -> list[str]:
    (first, base), *others = options.items()
    assert base.network is not None
    goals = shared_goals(options)
    sentences = [_best(options, goal) for goal in goals if goal in base.network.schema.goals]
    unit = units_of(options).of(goals[0].unit)
    before = base.objectives[goals[0].name]
    for name, result in others:
        after = result.objectives[goals[0].name]
        share = f" ({percent(abs(after - before) / before)})" if before > 0 else ""
        change = f"{'higher' if after > before else 'lower'} by {amount(abs(after - before), unit)}{share}"
        sites = "; ".join(differences(base, result)) or "has the same sites"
        outcome = "the same" if close(before, after) else change
        outcome += _price_of_co2(options, goals, base, result)
        sentences.append(f"Against “{first}”, the {goal_noun(goals[0])} of “{name}” is {outcome}. It {sites}.")
    shared = by_role(base.network, open_in_all(list(options.values())))
    sentences.append(f"Open in all of them: {shared}." if shared else "No site is open in all of them.")
    return [*sentences, *_doubts(options, goals)]


def _price_of_co2(options: Options, goals: list[Goal], base: Result, result: Result) -> str:
    """If an option pays for less CO2."""
    money, *others = goals
    units = units_of(options)
    for goal in others:
        before, after = base.objectives[goal.name], result.objectives[goal.name]
        paid = (result.objectives[money.name] - base.objectives[money.name]) * (1 if money.sense == "min" else -1)
        if goal.unit == "CO2" and after < before and not close(before, after) and paid > 0:
            each, size = unit_gained(units, goal, 1)
            return f", which is {amount(paid / (size * (before - after)), units.of(money.unit), 3)} for each {each}"
    return ""


def _best(options: Options, goal: Goal) -> str:
    values = {name: result.objectives[goal.name] for name, result in options.items()}
    best = min(values.values()) if goal.sense == "min" else max(values.values())
    names = [f"“{name}”" for name, value in values.items() if close(value, best)]
    value = amount(best, units_of(options).of(goal.unit))
    if len(names) == len(options):
        return f"{goal.title}: {value} in all of them."
    return f"{goal.title}: {'lowest' if goal.sense == 'min' else 'highest'} in {listed(names)}, at {value}."


def _doubts(options: Options, goals: list[Goal]) -> Iterator[str]:
    for name, result in options.items():
        if result.status != "optimal":
            goal = next((goal for goal in goals if goal.name == result.objective), None)
            gap = gap_in(result, goal) if goal else None
            by = f"by up to {gap} in {goal_noun(goal)}" if goal and gap else "by an unknown amount"
            yield f"“{name}” is not proven best: it might be bettered {by}."
    if len({result.network.digest() for result in options.values() if result.network}) > 1:
        yield "They were not all solved on the same data and settings."
    every = dict.fromkeys(goal for result in options.values() for goal in goals_of(result))
    if left_out := [goal_noun(goal) for goal in every if goal not in goals]:
        yield f"{capital(listed(left_out))}: left out, since not every option has it."


def about_options(options: Options, goal: Goal) -> Answer:
    """Each option's value of one objective, and its difference from the first."""
    values = pd.Series([result.objectives[goal.name] for result in options.values()])
    changes = pd.Series([0.0 if close(value, values[0]) else value - values[0] for value in values])
    changes[0] = float("nan")
    shares = changes / abs(values[0]) if values[0] else float("nan")
    table = pd.DataFrame({"option": list(options), "value": values, "difference": changes, "in percent": shares})
    unit = units_of(options).of(goal.unit)
    return Answer((), table, {"value": unit, "difference": unit, "in percent": SHARE})


def about_service_of(options: Options, answers: Mapping[str, Mapping[str, Answer]]) -> Answer:
    """What each option's own report says of its service and returns."""
    rows = []
    for name in options:
        said = [answers[name].get(subject) for subject in ("service", "returns")]
        rows.append((name, *(" ".join(answer.sentences) if answer else "" for answer in said)))
    table = pd.DataFrame(rows, columns=["option", "service", "returns"])
    return Answer((), table if (table[["service", "returns"]] != "").any(axis=None) else None)
