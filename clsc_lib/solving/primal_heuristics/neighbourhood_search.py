"""Large neighbourhood search: a few sites at a time are chosen again by a small MILP, with the rest held."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...formulation.standard_form import TOLERANCE, StandardForm
from ..accelerator import Cuts
from ..control import Control
from ..outcome import Outcome
from .guide import Guide
from .sub_mip import solve_part

SEED = 0
FIRST_SITES = 6
FIRST_EFFORT = 2000  # simplex iterations that a part should take. It is counted, not timed, so that a search repeats
SETUP = 500  # what it takes to pose a part, in the same unit
GAP = 1e-5  # of a part
# Under a time limit, a part with slow nodes is cut short.
LONGEST_SHARE = 0.1  # of the time that is left
LEAST_SECONDS = 2.0
LANES = 4  # the nearest for each site, and one more at each stall
FIRST_WHOLE_LANES = 2  # with integers on them, parts are much harder. One more after every second part that fails
PATIENCE = 2.0  # times that each site is freed in vain, before the parts grow


@dataclass
class Move:
    """One way to choose the sites of a part: near one another, or wherever the relaxation and the plan disagree."""

    eligible: np.ndarray  # of one role, or of all
    is_scattered: bool
    lanes: float = FIRST_WHOLE_LANES  # the nearest that each site may use, if they are whole
    size: float = FIRST_SITES
    wait: float = 0.0  # the move that has least goes next
    fruitless: float = 0.0  # times that it has freed each of its sites since it last gained


class Neighbourhoods:
    """`relaxed` is an optimum of the relaxation."""

    def __init__(self, guide: Guide, broken: np.ndarray, relaxed: np.ndarray) -> None:
        layout = guide.layout
        self.integer = guide.form.integer
        self.has_whole_lanes = guide.has_whole_lanes
        self.pool = guide.pool
        self.terms = abs(self.pool[0])
        self.is_broken = np.isin(np.arange(len(self.pool[1])), broken)
        self.layout = layout
        self.random = np.random.default_rng(SEED)
        self.sites = self.integer & layout.at_site
        self.candidates = np.zeros(len(layout.role), dtype=bool)
        self.candidates[layout.tail[self.sites]] = True
        groups = [self.candidates & (layout.role == role) for role in np.unique(layout.role[self.candidates])]
        groups.sort(key=np.count_nonzero)
        if len(groups) > 1:
            groups.append(self.candidates)
        self.groups = groups
        self.restart(relaxed)

    def restart(self, relaxed: np.ndarray) -> None:
        self.relaxed = relaxed
        self.moves = [Move(group, is_scattered) for is_scattered in (False, True) for group in self.groups]
        self.visits = np.zeros(len(self.layout.role))
        self.effort = FIRST_EFFORT
        self.fruitless = 0.0  # times that each site was freed since the last gain
        self.stalls = 0

    def improve(self, form: StandardForm, best: Outcome, control: Control) -> Outcome:
        """Solve one part, and give a better point if it has one.

        Parts grow or shrink so that each takes about the same effort, which doubles at a stall.
        """
        assert best.x is not None
        move = min(self.moves, key=lambda move: move.wait)
        region = self._region(move, best.x)
        nearest = LANES + self.stalls
        if self.has_whole_lanes:
            nearest = min(nearest, int(move.lanes))
        free = self._freed(best.x, region, nearest)
        options = {"mip_max_nodes": self.effort // 10, "random_seed": int(self.random.integers(2**30))}
        form = form.with_rows(*self._cuts(best.x, free, region))
        seconds = control.share(LONGEST_SHARE, LEAST_SECONDS)
        found = solve_part(form, best.x, free, control.aside(seconds, GAP), start=True, **options)
        growth = 1.25 if found.effort < self.effort and found.settled(GAP) else 0.8
        move.size = min(max(move.size * growth, 2), move.eligible.sum())
        has_gained = found.value < best.value - 1e-6 * abs(best.value)
        if found.value < best.value - 1e-4 * abs(best.value):
            move.fruitless = 0
        else:
            move.fruitless += region.sum() / move.eligible.sum()
            move.lanes += 0.5
        move.wait += (SETUP + found.effort) * (0.25 + min(move.fruitless, 4)) ** 2
        if has_gained:
            self.fruitless = 0
            return Outcome(found.x, found.value)
        self.fruitless += region.sum() / self.candidates.sum()
        if self.fruitless >= PATIENCE:
            self.fruitless = 0
            self.stalls += 1
            self.effort *= 2
        return Outcome()

    def _cuts(self, x: np.ndarray, free: np.ndarray, region: np.ndarray) -> Cuts:
        """Those that the relaxation broke, and those that tie the region's lanes to its sites."""
        matrix, least = self.pool
        lanes = free & self.layout.on_lane & self.layout.touching(region)
        ties = (self.terms @ lanes > 0) & (self.terms @ (free & self.sites) > 0)
        chosen = self.is_broken | ties
        return matrix[chosen], np.minimum(least[chosen], matrix[chosen] @ x)  # a cut may rule out a wasteful plan

    def _region(self, move: Move, x: np.ndarray) -> np.ndarray:
        is_open = move.eligible & ~self.layout.idle(self.integer, x)
        among = is_open if is_open.any() else move.eligible
        centre = int(np.argmin(np.where(among, self.visits + self.random.random(len(among)), np.inf)))
        order = self._by_doubt(x) if move.is_scattered else self._by_distance(centre)
        eligible = np.flatnonzero(move.eligible)
        region = np.zeros_like(among)
        region[eligible[np.argsort(order[eligible])[: round(move.size)]]] = True
        self.visits[region] += 1
        self.visits[centre] += 1
        return region

    def _by_distance(self, centre: int) -> np.ndarray:
        return self.layout.distances_from(centre) * self.random.uniform(0.7, 1.3, len(self.visits))

    def _by_doubt(self, x: np.ndarray) -> np.ndarray:
        doubt = np.zeros(len(self.visits))
        np.maximum.at(doubt, self.layout.tail[self.sites], np.abs(x - self.relaxed)[self.sites])
        return self.random.exponential(size=len(doubt)) / (doubt + 0.02)

    def _freed(self, x: np.ndarray, region: np.ndarray, nearest: int) -> np.ndarray:
        """The region's sites, the short lanes from them and from those that they trade with, and all flows in use."""
        layout = self.layout
        used = x > TOLERANCE
        alive = layout.among(region | ~layout.idle(self.integer, x))
        short = np.zeros_like(alive)
        short[alive] = layout.restricted(alive).nearness() < nearest
        # Each site that trades with the region may turn to any other of the same role.
        turns = np.zeros((len(region), layout.role.max() + 1), dtype=bool)
        ends = (layout.tail, layout.head), (layout.head, layout.tail)
        for here, there in ends:
            trade = used & layout.on_lane & region[there]
            turns[here[trade], layout.role[there[trade]]] = True
        lanes = layout.touching(region)
        for here, there in ends:
            lanes |= turns[here, layout.role[there]]
        lanes &= layout.on_lane & (short | used)
        off_lanes = ~layout.on_lane & alive & (~self.sites | layout.touching(region))
        return lanes | off_lanes | (used & ~self.integer)
