"""What a comparison says of several options. The first is the one against which the others are measured."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import pandas as pd

from ..network.schema import Goal
from ..network.units import Units
from ..results.audit import close
from ..results.result import Result
from .answer import Answer
from .coverage import changes_in, coverage_of
from .outcome import gap_in, gap_of, goals_of
from .saving import other_data
from .sites import by_role, differences, open_in_all
from .steps import unit_gained
from .words import SHARE, amount, capital, goal_noun, listed, percent, roughly

Options = Mapping[str, Result]


def shared_goals(options: Options) -> list[Goal]:
    first, *others = options.values()
    return [goal for goal in goals_of(first) if all(goal.name in other.objectives for other in others)]


def units_of(options: Options) -> Units:
    """Of the option that names the most."""
    return max((each.network.units for each in options.values() if each.network), key=lambda units: len(units.named))


def about_choice(options: Options, answers: Mapping[str, Mapping[str, Answer]]) -> list[str]:
    (first, base), *others = options.items()
    assert base.network is not None
    goals = shared_goals(options)
    sentences = list(_other_data(options))
    sentences += [_best(options, goal) for goal in goals if goal in base.network.schema.goals]
    unit = units_of(options).of(goals[0].unit)
    before = base.objectives[goals[0].name]
    for name, result in others:
        after = result.objectives[goals[0].name]
        share = f" ({percent(abs(after - before) / before)})" if before > 0 else ""
        outcome = f"{'higher' if after > before else 'lower'} by {roughly(abs(after - before), unit)}{share}"
        if close(before, after):
            outcome = "the same"
        outcome += _price_of_co2(options, goals, base, result)
        work = changes_in(coverage_of(answers[first]), coverage_of(answers[name]))
        changes = "; ".join([*work, *(differences(base, result) or ["has the same sites"])])
        sentence = f"Against “{first}”, the {goal_noun(goals[0])} of “{name}” is {outcome}. It {changes}."
        if _is_within_gap(base, result, goals[0]):
            sentence += " That difference is within the gap of the worse one, so it is not proven."
        sentences.append(sentence)
    shared = by_role(base.network, open_in_all(list(options.values())))
    sentences.append(f"Open in all of them: {shared}." if shared else "No site is open in all of them.")
    return [*sentences, *_doubts(options, goals)]


def _other_data(options: Options) -> Iterator[str]:
    (first, base), *others = options.items()
    found = []
    for name, result in others:
        if base.network and result.network and (tables := other_data(base.network, result.network)):
            found.append(f"“{name}” (in {tables})")
    if found:
        yield f"The data is not that of “{first}” for {listed(found)}, so a difference is not the design's alone."


def _is_within_gap(one: Result, other: Result, goal: Goal) -> bool:
    """Whether the worse of two plans, solved further, might pass the better."""
    sign = 1 if goal.sense == "min" else -1
    better, worse = sorted((one, other), key=lambda result: sign * result.objectives[goal.name])
    values = better.objectives[goal.name], worse.objectives[goal.name]
    return not close(*values) and abs(values[1] - values[0]) < (gap_of(worse, goal) or 0.0)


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
    value = roughly(best, units_of(options).of(goal.unit))
    if len(names) == len(options):
        return f"{goal.title}: {value} in all of them."
    return f"{goal.title}: {'lowest' if goal.sense == 'min' else 'highest'} in {listed(names)}, at {value}."


def _doubts(options: Options, goals: list[Goal]) -> Iterator[str]:
    for name, result in options.items():
        gaps = [f"{gap} in {goal_noun(goal)}" for goal in goals if (gap := gap_in(result, goal, if_open=True))]
        if gaps or result.status != "optimal":
            yield f"“{name}” might be bettered by {'up to ' + gaps[0] if gaps else 'an unknown amount'}."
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
