"""From an engine's answer to a plan that holds exactly.

An engine takes a binary of 1e-6 for 0, and a large capacity times that is room for a small customer.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..formulation.standard_form import StandardForm
from .control import Control
from .outcome import ABSOLUTE_GAP, Outcome
from .polish import POLISH_SECONDS, best_flows

EXACT = 1e-7  # the tolerance of an LP

Engine = Callable[[StandardForm, Control, np.ndarray | None], Outcome]


def repaired(form: StandardForm, x: np.ndarray | None, control: Control) -> Outcome:
    """The point with its integers rounded and, if that breaks a row, its flows chosen anew. Empty if none hold."""
    if x is None:
        return Outcome()
    x = form.rounded(x)
    if not form.holds(x, EXACT):
        x = best_flows([form], x, control.overtime(POLISH_SECONDS))
    return Outcome() if x is None else Outcome(x, form.value(x))


def passes(bound: float, value: float, unit: float = 1.0) -> bool:
    """Whether a bound is above the value of a plan, by more than rounding."""
    return bound - value > 1e-6 * abs(value) + 1e2 * ABSOLUTE_GAP * unit


def solve_exactly(engine: Engine, form: StandardForm, control: Control, best: Outcome) -> Outcome:
    """Improve on `best`. Where the engine's optimum does not survive rounding, branch on the integer at fault.

    Tolerances only relax a form, so the engine's bounds hold all the same.
    """
    waiting = [(form, best.bound, control)]
    bounds = []
    while waiting:
        node, bound, own = waiting.pop()
        if control.stopped or (best.x is not None and replace(best, bound=bound).settled(control.gap)):
            bounds.append(bound)
            continue
        start = best.x if best.x is not None and node.holds(best.x) else None
        found = engine(node, own, start)
        if found.unbounded:
            return found
        branches: list[StandardForm] | None
        if start is not None and passes(found.bound, best.value):  # numerical trouble, which proves nothing
            found = replace(found, bound=-math.inf)
            branches = []
        elif found.x is None or not found.settled(control.gap):  # a limit ended it, and would end the next too
            branches = None
        else:
            branches = _branches(node, found.x)
        bound = max(bound, found.bound)
        best = best.merge(repaired(form, found.x, control))
        if branches is None:
            bounds.append(bound)
        elif branches:
            waiting += [(branch, bound, own.aside()) for branch in branches]
        elif not own.strict:
            waiting.append((node, bound, replace(own.aside(), strict=True)))
        else:
            bounds.append(bound)
    return replace(best, bound=min(best.value, *bounds, math.inf))


def _branches(form: StandardForm, x: np.ndarray) -> list[StandardForm]:
    """The form with the integer whose rounding does most harm held below, above and at its nearest whole number."""
    whole = np.round(x)
    error = np.abs(x - whole) * (form.integer & form.free)
    if not error.any():
        return []
    is_broken = form.breaches(form.rounded(x)) > EXACT
    weight = 1.0 * is_broken @ abs(form.matrix) if is_broken.any() else np.abs(form.cost)
    harm = error * weight
    column = int(harm.argmax())
    if harm[column] <= 1e-3 * EXACT:
        return []
    branches = []
    for least, most in (-np.inf, whole[column] - 1), (whole[column] + 1, np.inf), (whole[column], whole[column]):
        lower = form.lower.copy()
        upper = form.upper.copy()
        lower[column] = max(lower[column], least)
        upper[column] = min(upper[column], most)
        if lower[column] <= upper[column]:
            branches.append(replace(form, lower=lower, upper=upper))
    return branches
