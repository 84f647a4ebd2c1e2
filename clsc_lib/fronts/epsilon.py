"""The ε-constraint method, plain and augmented (AUGMECON2: Mavrotas and Florios, 2013)."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from ..results.result import Result
from ..solving.minimise import minimise
from ..solving.session import Caps, Weights
from .tracer import Run, Tracer

AUGMENTATION = 1e-3  # what a capped objective's whole range is worth, as a share of the first one's


class Capped:
    """Minimises one weighted sum under changing caps, and skips each solve that an earlier one answers.

    A plan that was optimal under looser caps and meets these is optimal here (AUGMECON2's bypass), and caps
    that are tighter than infeasible ones are infeasible (its early exit).
    """

    def __init__(self, tracer: Tracer, weights: Weights, remember: bool) -> None:
        self.tracer = tracer
        self.weights = weights
        self.remember = remember
        self.known: list[Run] = []

    def solve(self, caps: Caps) -> Run:
        attempts = self.tracer.attempts
        for earlier in reversed(self.known):
            result = earlier.result
            is_looser = attempts.is_looser(earlier.caps, caps)
            if is_looser and (result.status == "infeasible" or attempts.meets(result.objectives, caps)):
                return earlier
        run = self.tracer.solve(self.weights, caps, break_ties=False)
        if run.result.status == "infeasible" or (self.remember and run.result.status == "optimal"):
            self.known.append(run)
        return run


def on_grid(tracer: Tracer, payoff: pd.DataFrame, first: str, points: int, augmented: bool) -> None:
    """Cap each other objective at `points` even steps, from its worst value in the payoff table to its best."""
    best, worst, spans = tracer.extremes(payoff)
    capped = [name for name in tracer.signs if name != first]
    # The reward for a cap's slack is the same thing as a small weight on its objective, and needs no variable.
    worth = AUGMENTATION * (spans[first] or abs(best[first]) or 1.0)
    weights = {first: 1.0} | {name: worth / spans[name] for name in capped if augmented and spans[name]}
    solver = Capped(tracer, weights, remember=augmented)
    end = tracer.ends[first]
    if augmented and end.result.status == "optimal" and end.result.ties_broken:
        solver.known.append(end)
    steps = [np.linspace(worst[name], best[name], points if spans[name] else 1) for name in capped]
    grid = [dict(zip(capped, map(float, cell), strict=True)) for cell in itertools.product(*steps)]
    order = list(range(len(grid)))
    # A proof under a loose cap may spare the next solves. Where time is too short for one, start from the tight end,
    # whose plan meets the next cap too.
    if end.result.status != "optimal" and len(capped) == 1:
        order.reverse()
    runs = {at: solver.solve(grid[at]) for at in tracer.in_turns(order)}
    for at, caps in enumerate(grid):
        tracer.runs.append(({f"cap_{name}": cap for name, cap in caps.items()}, runs[at]))


def in_steps(tracer: Tracer, payoff: pd.DataFrame, first: str, step: float, augmented: bool) -> None:
    """Tighten each cap to one step past the plans just found. With whole objectives and step 1, nothing is missed.

    The caps start at no cap: with three objectives, the payoff table understates the worst values on the front.
    """
    best, _, _ = tracer.extremes(payoff)
    capped = [name for name in tracer.signs if name != first]
    weights = {first: 1.0}
    if augmented:
        weights |= _harmless_weights(tracer, first, capped)
    solver = Capped(tracer, weights, remember=True)
    seen: set[Run] = set()

    def explore(names: list[str], caps: Caps) -> list[Result]:
        if not names:
            run = solver.solve(caps)
            if run not in seen:
                seen.add(run)
                tracer.runs.append(({f"cap_{name}": caps.get(name, np.nan) for name in capped}, run))
            return [run.result] if run.result.has_plan else []
        name = names[-1]
        sign = tracer.signs[name]
        found = []
        while not tracer.out_of_time():
            inner = explore(names[:-1], caps)
            if not inner:
                break
            found += inner
            worst = max(sign * result.objectives[name] for result in inner)
            # A step smaller than a cap's tolerance would find the same plan for ever.
            caps = {**caps, name: sign * (min(worst, sign * caps.get(name, sign * np.inf)) - step)}
            if not tracer.attempts.meets(best, {name: caps[name]}):
                break
        return found

    explore(capped, {})


def _harmless_weights(tracer: Tracer, first: str, capped: list[str]) -> dict[str, float]:
    """Weights on the capped objectives that together are never worth a whole unit of the first, if there are such."""
    session = tracer.session
    cost = session.objectives[first].cost
    if (
        session.objectives[first].quadratic is not None
        or np.any(cost != np.round(cost))
        or cost[~session.form.integer].any()
    ):
        return {}
    together = replace(session.posed(dict.fromkeys(capped, 1.0)).relaxed(), offset=0.0)
    least = minimise(together, session.scaling, tracer.control.aside()).value
    most = -minimise(replace(together, cost=-together.cost), session.scaling, tracer.control.aside()).value
    span = most - least
    return dict.fromkeys(capped, 0.5 / (span + 1)) if np.isfinite(span) else {}
