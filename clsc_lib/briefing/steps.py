"""What a front says: its ends, what all its points share, and the price of each step."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

import pandas as pd

from ..network.schema import Goal
from ..network.units import Units
from ..results.audit import RELATIVE
from ..results.front import Front
from .answer import Answer
from .coverage import changes_in, coverage_of, incomplete
from .outcome import conditions, goals_of, horizon, value_of
from .sites import by_role, differences, open_in_all
from .words import SHARE, amount, capital, goal_noun, listed, percent

Briefings = Sequence[Mapping[str, Answer]]  # of each point


def about_lone_point(front: Front) -> list[str]:
    if front.proven and len(front.senses) > 1:
        return [f"There is no trade-off: this one plan is the best in {listed(map(goal_noun, _traded(front)))}."]
    return []


def about_points(front: Front, briefings: Briefings) -> Answer:
    network = front.network
    assert network is not None
    traded = _traded(front)
    nouns = [goal_noun(goal) for goal in traded]
    sentences = [f"{len(front):,} plans trade off {listed(nouns)}{horizon(network)}. None beats another in all."]
    if others := [goal_noun(goal) for goal in goals_of(front[0]) if goal not in traded]:
        sentences.append(f"Not traded off, and only reported: {listed(others)}.")
    bests: dict[int, list[str]] = {}
    for goal, noun in zip(traded, nouns, strict=True):
        values = [_sign(front, goal) * result.objectives[goal.name] for result in front]
        bests.setdefault(values.index(min(values)), []).append(noun)
    for point, best_in in bests.items():
        values_there = listed(f"{goal_noun(goal)} {value_of(front[point], goal)}" for goal in traded)
        sentences.append(f"Point {point} is the best of them in {listed(best_in)}, with {values_there}.")
    each_coverage = [coverage_of(answers) for answers in briefings]
    coverages = pd.DataFrame(each_coverage)
    undone = incomplete(each_coverage)
    for name in undone:
        least, most = percent(coverages[name].min()), percent(coverages[name].max())
        if least == most:
            sentences.append(f"The share of the {name} is {least} in all of them.")
        else:
            sentences.append(f"They do not do the same work: the share of the {name} runs from {least} to {most}.")
    shared = by_role(network, open_in_all(list(front)))
    sentences.append(f"Open in every plan: {shared}." if shared else "No site is open in every plan.")
    if front.what_if:
        sentences.append(f"All were solved under these conditions: {conditions(front.what_if)}.")
    sentences.append(_proof(front))

    goals = goals_of(front[0])
    table = pd.DataFrame({"point": range(len(front))})
    for goal in goals:
        table[goal.title] = [result.objectives[goal.name] for result in front]
    table[undone] = coverages[undone]
    table["open sites"] = [by_role(network, result.open) for result in front]
    if not front.proven:
        table["gap"] = pd.Series([result.gap for result in front], dtype=float)
    units = {goal.title: network.units.of(goal.unit) for goal in goals}
    return Answer(tuple(sentences), table, units | dict.fromkeys([*undone, "gap"], SHARE))


def _proof(front: Front) -> str:
    if front.proven:
        return "Each is proven best for its place on the front. Further plans may lie between them."
    gaps = [result.gap for result in front]
    if None in gaps:
        return "They keep every rule, but are not proven best: better plans may exist."
    return "The front is not proven: time ran out, so points may be missing, and each may be off by its gap."


def about_steps(front: Front, briefings: Briefings) -> Answer | None:
    """A price is the change in money, or else in the first objective, for each unit gained of another."""
    network = front.network
    assert network is not None
    traded = _traded(front)
    if len(front) < 2 or len(traded) < 2:
        return None
    paid, *others = traded
    values = pd.DataFrame([result.objectives for result in front])
    changes = values.diff()
    changes = changes.mask(changes.abs() <= RELATIVE * values.abs(), 0.0)  # a price of rounding would mean nothing
    changes = changes.iloc[1:].reset_index(drop=True)
    table = pd.DataFrame({"step": [f"{point} → {point + 1}" for point in range(len(front) - 1)]})
    units = {}
    for goal in traded:
        table[name := f"change in {goal_noun(goal)}"] = changes[goal.name]
        units[name] = network.units.of(goal.unit)

    sentences = []
    money = network.units.of(paid.unit)
    for goal in others:
        each, size = unit_gained(network.units, goal, _sign(front, goal))
        gained = -_sign(front, goal) * changes[goal.name] * size
        prices = _sign(front, paid) * changes[paid.name] / gained.where(gained != 0)
        prices = prices.where(prices > 0)
        table[name := f"price for each {each}"] = prices
        units[name] = money
        if len(others) == 1 and prices.notna().any():
            cheapest = f"{amount(prices.min(), money, 3)} (step {table['step'][prices.idxmin()]})"
            dearest = f"{amount(prices.max(), money, 3)} (step {table['step'][prices.idxmax()]})"
            span = f"from {cheapest} to {dearest}" if prices.count() > 1 else cheapest
            sentences.append(f"Each {each} costs {span}.")
    if len(others) > 1:
        sentences.append(f"Each price puts a step's whole change in {goal_noun(paid)} down to that one objective.")
        sentences.append("It is blank where the step does not trade the two against each other.")
    texts = []
    for before, after in itertools.pairwise(range(len(front))):
        work = changes_in(coverage_of(briefings[before]), coverage_of(briefings[after]))
        sites = differences(front[before], front[after]) or ["the same sites, with other flows"]
        texts.append(capital("; ".join([*work, *sites])))
    table["what changes"] = texts
    return Answer(tuple(sentences), table, units)


def unit_gained(units: Units, goal: Goal, sign: int) -> tuple[str, float]:
    """What a price is for, and how many of those are in one unit of the objective."""
    if goal.unit == "CO2" and (tonnes := units.tonnes_of_co2):
        return "tonne of CO2 saved", tonnes
    unit = units.of(goal.unit)
    noun = goal_noun(goal)
    counted_in = "" if unit in ("", noun) else f" in {unit}"
    return f"unit of {noun}{counted_in} {'saved' if sign > 0 else 'gained'}", 1.0


def _traded(front: Front) -> list[Goal]:
    return [goal for goal in goals_of(front[0]) if goal.name in front.senses]


def _sign(front: Front, goal: Goal) -> int:
    return 1 if front.senses[goal.name] == "min" else -1
