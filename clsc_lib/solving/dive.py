"""A first plan: the relaxation's sites are made whole, one role at a time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .control import Control
from .form import Outcome
from .layout import Layout, solve_part
from .pricing import PricedLp

ROLE_GAP = 0.01  # of what the role's sites cost
ROLE_SECONDS = 4.0
ROLE_LANES = 10  # the nearest for each site; most of the nearest few lead to sites that will be shut


def dive(lp: PricedLp, x: np.ndarray, layout: Layout, control: Control) -> Outcome:
    """From a point x of the relaxation to a plan, if one is found."""
    import time; t0 = time.process_time()  # DEBUG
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
        unused = nodes.copy()
        unused[layout.tail[whole & (x > 1e-6)]] = False
        found = solve_part(part, x, free & ~layout.touching(unused), brief, start=False, **options)
        for columns in free, np.ones_like(free):
            if found.x is None and not control.stopped:
                found = solve_part(part, x, columns, control.aside(), start=False, mip_max_improving_sols=1)
        if found.x is None:
            return Outcome()
        print("role", role, found.value, found.bound, time.process_time() - t0)  # DEBUG
        x = found.x
        lp.fix(np.flatnonzero(whole), np.round(x[whole]))
        lp.take(x != 0)
        better = lp.solve(control.aside(control.remaining / 4), rounds=3)
        x = x if better.x is None else better.x
        print("  lp", form.value(x), time.process_time() - t0)  # DEBUG
    # What is left are the lanes' own binaries: first for the flows as they are, then letting those move.
    for free in form.integer | (layout.tail < 0), lp.in_use:
        found = solve_part(lp.form, x, free, Control(gap=1e-3).within(max(control.remaining, 2.0)), start=False, mip_max_improving_sols=3)
        if found.x is not None:
            print("lanes", found.value, time.process_time() - t0)  # DEBUG
            return Outcome(found.x, found.value)
    return Outcome()

import os  # DEBUG
if "DBG" not in os.environ: print = lambda *a: None  # DEBUG
