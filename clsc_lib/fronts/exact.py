"""Exact fronts: one entry for all methods."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..errors import InputError, unknown
from ..results.audited_session import AuditedSession
from ..results.front import SAME, Front
from . import epsilon, weighted
from .objectives import check_chosen, choose, chosen_payoff
from .tracer import Tracer

METHODS = ("augmecon2", "epsilon", "weighted", "lp_metric")
_SPELLINGS = {"augmecon": "augmecon2", "epsilon_constraint": "epsilon", "weighted_sum": "weighted", "lp": "lp_metric"}

# Shares of the time, for the payoff table.
ENDS_FIRST = 0.3
ENDS_AT_MOST = 0.7


def trace(
    session: AuditedSession,
    method: str,
    points: int,
    step: float | None,
    objectives: Iterable[str] | None,
    objective: str | None,
    weights: Iterable[weighted.Weighting] | None,
    payoff: pd.DataFrame | None,
    time_limit: float | None,
) -> Front:
    known = list(session.objectives)
    names = choose(objectives, known)
    spelt = method.lower().replace("-", "_")
    method = _SPELLINGS.get(spelt, spelt)
    first = objective or names[0]
    by_caps = method in ("augmecon2", "epsilon")
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    check_chosen(first, names, known)
    if points < 2:
        raise InputError(f"A front takes at least 2 points, not {points}.")
    if step is not None and not (by_caps and 0 < step < math.inf):
        raise InputError("`step` must be more than 0, and goes with the methods augmecon2 and epsilon.")
    if (weights is not None and by_caps) or (payoff is not None and method != "lp_metric"):
        raise InputError("`weights` go with the methods weighted and lp_metric, and `payoff` with lp_metric.")
    asked = weighted.even_weights(names, points) if weights is None else weighted.named_weights(names, known, weights)
    if payoff is not None:
        payoff = chosen_payoff(payoff, names, known)

    tracer = Tracer(session, names, time_limit)

    def draw(payoff: pd.DataFrame | None) -> None:
        tracer.runs = []
        if not by_caps:
            weighted.by_weights(tracer, asked, payoff)
        elif step is None:
            epsilon.on_grid(tracer, payoff, first, points, augmented=method == "augmecon2")
        else:
            epsilon.in_steps(tracer, payoff, first, step, augmented=method == "augmecon2")
        tracer.refine()

    with session.control.hearing_ctrl_c():
        if method == "weighted" or payoff is not None:
            draw(payoff)
            return tracer.front(method, payoff, with_ends=False)
        payoff = tracer.find_payoff(ENDS_FIRST if step is None else ENDS_AT_MOST)
        if payoff is None:
            return tracer.front(method, None, with_ends=True)
        draw(payoff)
        # With time to spare, ends that were cut short get more. If they move, so does all between them.
        if step is None and not tracer.control.stopped:
            better = tracer.find_payoff(ENDS_AT_MOST)
            if better is not None and not np.allclose(better, payoff, rtol=SAME, atol=0):
                payoff = better
                draw(payoff)
    is_a_line = step is None and len(names) == 2  # its first and last points stand for the ends
    return tracer.front(method, payoff, with_ends=by_caps and not is_a_line)
