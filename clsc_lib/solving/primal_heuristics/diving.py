"""Diving for a plan: the relaxation's sites are rounded, a few at a time, and then its lanes."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...formulation.standard_form import TOLERANCE, StandardForm
from ..control import Control
from ..decomposition.column_generation import PricedLp
from ..outcome import Outcome
from ..structure.layout import Layout
from .sub_mip import solve_part

RESCUE_NODES = 200  # for the engine, where rounding is stuck
SITES_SHARE = 0.5  # of the time, after which the sites that are still split are rounded in haste


class Pace(NamedTuple):
    share: float  # of the split integers, which each step rounds
    rounds: int  # of pricing, after each step
    up: float  # the fraction from which an integer is rounded up


HASTY = Pace(share=0.5, rounds=0, up=0.0)  # rounding up seldom gets stuck, but opens too much
CAREFUL = Pace(share=0.35, rounds=1, up=0.5)


def dive(lp: PricedLp, x: np.ndarray, layout: Layout, control: Control, pace: Pace) -> Outcome:
    """From a point x of the relaxation to a plan, if one is found. The relaxation keeps its bounds."""
    form = lp.form
    sites = form.integer & layout.at_site
    unused = np.flatnonzero(sites & layout.touching(layout.idle(form.integer, x)) & (form.lower == 0))
    lp.hold(unused, np.zeros(len(unused)))
    due = control.within(control.share(SITES_SHARE))
    x = _rounded(lp, x, sites, layout, due, pace)
    if due.stopped:
        x = _rounded(lp, x, sites, layout, control, HASTY)
    lp.release()
    return completed(lp.own, x, layout, control, pace.share)


def completed(form: StandardForm, x: np.ndarray, layout: Layout, control: Control, share: float = 0.1) -> Outcome:
    """A plan on those of x's sites that are whole, with its lanes and flows chosen anew."""
    is_whole = np.abs(x - np.round(x)) <= TOLERANCE
    sites = form.integer & layout.at_site & is_whole
    idle = layout.on_lane & layout.touching(layout.idle(form.integer, x)) & (form.lower == 0)
    held = np.flatnonzero(sites | idle)
    fixed = form.fixed(held, np.round(x[held]))
    if np.any(fixed.lower > fixed.upper):
        return Outcome()
    small, columns = fixed.reduced()
    layout = layout.restricted(columns)
    lp = PricedLp(small, layout, reach=2)
    lp.take(x[columns] > TOLERANCE)
    point = lp.solve(control).x
    if point is None:
        return Outcome()
    point = _rounded(lp, point, small.integer, layout, control, Pace(share, rounds=1, up=0.0))
    if not small.holds(point):
        options = {"mip_max_improving_sols": 3, "mip_max_nodes": RESCUE_NODES}
        point = solve_part(small, point, lp.in_use, control.aside(gap=1e-3), start=False, **options).x
    if point is None:
        return Outcome()
    plan = fixed.expand(columns, point)
    return Outcome(plan, form.value(plan))


def _rounded(
    lp: PricedLp, x: np.ndarray, integers: np.ndarray, layout: Layout, control: Control, pace: Pace
) -> np.ndarray:
    """Round these integers, the least doubtful first, solving the LP each time. Some stay split if it is stuck."""
    share, rounds, up = pace
    place = (layout.tail * len(layout.role) + layout.head) * (layout.period.max(initial=0) + 1) + layout.period
    while not control.stopped:
        split = np.flatnonzero(integers & (np.abs(x - np.round(x)) > TOLERANCE))
        if not split.size:
            break
        rest = x % 1
        target = np.floor(x) + (rest >= up)
        doubt = np.where(rest >= up, (1 - rest) / (1 - up), rest / max(up, 1e-9))
        split = split[np.argsort(doubt[split], kind="stable")]
        split = split[np.sort(np.unique(place[split], return_index=True)[1])]  # a site has one size, a lane one vehicle
        batch = split[: math.ceil(share * len(split))]
        other = 2 * np.floor(x) + 1 - target
        tries = [(batch[:count], target) for count in sorted({len(batch), math.ceil(len(batch) / 4), 1}, reverse=True)]
        for chosen, values in [*tries, (batch[:1], other)]:
            lp.hold(chosen, values[chosen])
            found = lp.solve(control, rounds, widen=values is other)
            if found.x is None:
                lp.release(chosen)
            if not found.infeasible:
                break
        if found.x is None:
            break
        x = found.x
    return x
