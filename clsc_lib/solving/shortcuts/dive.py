"""A first plan: the relaxation's sites are made whole, one role at a time."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..control import Control
from ..engines.highs import Lp
from ..form import TOLERANCE, Form, Outcome
from .layout import NOWHERE, Layout, solve_part
from .pricing import PricedLp

ROLE_GAP = 0.01  # of what the role's sites cost
ROLE_SECONDS = 4.0
LAST_LANES = 5  # the nearest for each site, among those that are open
BATCHES = 20
ROLE_LANES = 10  # the nearest for each site; most of the nearest few lead to sites that will be shut


def dive(lp: PricedLp, x: np.ndarray, layout: Layout, control: Control) -> Outcome:
    """From a point x of the relaxation to a plan, if one is found."""
    form = lp.form
    sites = form.integer & layout.at_site
    roles = list(np.unique(layout.role[layout.tail[sites]]))
    for done, role in enumerate(roles):
        nodes = layout.role == role
        whole = sites & layout.touching(nodes)
        part = replace(lp.form, integer=whole)
        brief = control.aside(min(ROLE_SECONDS, control.remaining / (2 * (len(roles) - done))), gap=0)
        options = {"mip_abs_gap": float(ROLE_GAP * np.abs(form.cost[whole]) @ x[whole]) + 1e-6}
        # The flows that do not touch the role are held, so what comes out still solves the relaxation.
        free = (layout.touching(nodes) & (lp.in_use | (lp.nearness < ROLE_LANES))) | ~layout.on_lane
        unused = nodes & layout.idle(form.integer, x)
        found = solve_part(part, x, free & ~layout.touching(unused), brief, start=False, **options)
        for columns in free, np.ones_like(free):
            if found.x is None and not control.stopped:
                found = solve_part(part, x, columns, control.aside(), start=False, mip_max_improving_sols=1)
        if found.x is None:
            return Outcome()
        x = found.x
        lp.fix(np.flatnonzero(whole), np.round(x[whole]))
        lp.take(x != 0)
        better = lp.solve(control.aside(control.remaining / 4), rounds=3)
        x = x if better.x is None else better.x
    return _whole_lanes(lp.form, x, layout, control)


def _whole_lanes(form: Form, x: np.ndarray, layout: Layout, control: Control) -> Outcome:
    """With the sites chosen, round up the lanes' own binaries, the fullest first, and let the flows gather on them."""
    unused = layout.touching(layout.idle(form.integer, x))
    unused[~unused] = (layout.restricted(~unused).nearness() >= LAST_LANES) & (x[~unused] == 0)
    held = replace(form, lower=np.where(unused, x, form.lower), upper=np.where(unused, x, form.upper))
    small, columns = held.reduced()
    lp, point = Lp(small), x[columns]
    while (
        not control.stopped
        and (split := np.flatnonzero(small.integer & (np.abs(point - np.round(point)) > TOLERANCE))).size
    ):
        fullest = split[np.argsort(-point[split])[: 1 + len(split) // BATCHES]]
        for chosen, value in (fullest, 1), (fullest[:1], 1), (fullest[:1], 0):
            lp.set_bounds(chosen, value, value)
            if (found := lp.solve(control)).bound < math.inf:
                break
            lp.set_bounds(chosen, 0, 1)
        if found.x is None:
            break
        point = found.x
    # If that was cut short, the engine rounds the rest: first for the flows as they are, then letting those move.
    late = replace(control.aside(gap=1e-3), deadline=control.deadline + 2.0)
    for free in form.integer | (layout.tail == NOWHERE), ~unused:
        found = solve_part(form, held.expand(columns, point), free, late, start=False, mip_max_improving_sols=3)
        if found.x is not None:
            return Outcome(found.x, found.value)
    return Outcome()
