"""A better plan: one region at a time is solved again as a small MILP, with the rest held."""

from __future__ import annotations

import time

import numpy as np

from .control import Control
from .form import Form, Outcome
from .layout import Layout, solve_part
import os  # DEBUG
PART_SECONDS = float(os.environ.get("PS", 0.6))
FIRST_SITES = 5
PATIENCE = 1.5  # give up after this many fruitless regions for each site that is open


def improve(form: Form, layout: Layout, best: Outcome, control: Control) -> Outcome:
    assert best.x is not None
    random = np.random.default_rng(0)
    sites = form.integer & layout.at_site
    candidates = np.zeros(len(layout.role), dtype=bool)
    candidates[layout.tail[sites]] = True
    roles = np.unique(layout.role[candidates])
    # A region frees the sites of one role, or of all. Each kind grows while its solves are quick.
    sizes = dict.fromkeys([*roles, None], float(FIRST_SITES))
    visits, fruitless = np.zeros(len(layout.role)), 0
    log = {}  # DEBUG
    while not control.stopped and not best.settled(control.gap):
        x = best.x
        is_open = np.zeros_like(candidates)
        is_open[layout.tail[sites & (x > 0.5)]] = True
        if fruitless >= PATIENCE * is_open.sum():
            break
        centre = int(np.argmin(np.where(is_open, visits + random.random(len(visits)), np.inf)))
        kind = None if random.random() < float(os.environ.get("ALL", 0.3)) else layout.role[centre]
        eligible = np.flatnonzero(candidates if kind is None else layout.role == kind)
        distances = layout.distances_from(centre)[eligible] * random.uniform(0.7, 1.3, len(eligible))
        region = np.zeros_like(candidates)
        region[eligible[np.argsort(distances)[: round(sizes[kind])]]] = True
        visits[region] += 1
        visits[centre] += 1

        started = time.monotonic()
        free = _freed(layout, x, region, sites)
        found = solve_part(form, x, free, control.aside(3 * PART_SECONDS, gap=1e-5), start=True, **eval(os.environ.get("OPT", "{}")))
        took = time.monotonic() - started
        sizes[kind] = float(np.clip(sizes[kind] * (1.2 if took < PART_SECONDS else 0.8), 2, len(eligible)))
        fruitless += 1
        e = log.setdefault(kind, [0, 0, 0, 0]); e[0] += 1; e[1] += took; e[2] += max(0, best.value - found.value); e[3] = free.sum()  # DEBUG
        if found.value < best.value - 1e-7 * (1 + abs(best.value)):
            best, fruitless = Outcome(found.x, found.value, best.bound), 0
            control.progress.note(best.value)
    print({k if k is None else int(k): np.round([*v, sizes[k]], 1).tolist() for k, v in log.items()}, best.value)  # DEBUG
    return best


def _freed(layout: Layout, x: np.ndarray, region: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """The region's sites, and all lanes and stocks among them and the sites that they trade with."""
    used = layout.on_lane & (x > 1e-9) & layout.touching(region)
    nodes = region.copy()
    nodes[layout.tail[used]] = nodes[layout.head[used]] = True
    return layout.among(nodes) & (~sites | layout.touching(region))

import os  # DEBUG
if "DBG" not in os.environ: print = lambda *a: None  # DEBUG
