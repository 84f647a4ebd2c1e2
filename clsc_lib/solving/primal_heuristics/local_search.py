"""The usual search: relax, dive for a plan, and improve it a few sites at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from ...formulation.standard_form import StandardForm
from ..accelerator import Board, Step, Task
from ..control import Control
from ..cuts import for_engine
from ..decomposition import benders
from ..outcome import Outcome
from .diving import CAREFUL, HASTY, completed, dive
from .guide import Guide
from .neighbourhood_search import Neighbourhoods

LARGE = 40_000  # columns from which the engine takes many seconds to begin
OVERTIME = 5.0  # seconds past the limit, rather than end without a plan or a bound
RELAXATION_SHARE = 0.3  # of the time
MOST_GROWTH = 2.0  # of a large relaxation's lanes. Beyond it few sites serve all, and decomposition is far faster
PARTS_A_DESIGN = 4  # of the neighbourhood search, after each design that the decomposition tries
MOST_STALLS = 6


def local_search(task: Task, board: Board, control: Control, leader: np.ndarray | None = None) -> Iterator[Step]:
    """With a `leader` for each column, plans are sought on the aggregated model, and priced on the whole one."""
    return _LocalSearch(task, Guide(task, leader), board, control).steps()


class _LocalSearch:
    def __init__(self, task: Task, guide: Guide, board: Board, control: Control) -> None:
        self.task = task
        self.guide = guide
        self.board = board
        self.control = control
        self.late = replace(control, deadline=control.deadline + OVERTIME)
        self.leading_stalls = 2 if len(guide.columns) > LARGE else 1  # after which it takes turns with the engine
        self.best = Outcome()  # a point of the guide

    @property
    def hurried(self) -> Control:
        return self.late if self.board.best.x is None else self.control

    def steps(self) -> Iterator[Step]:
        guide = self.guide
        control = self.control
        lp = guide.relaxation()
        first = lp.solve(self.hurried, rounds=1)
        if first.x is None:
            return
        if self.board.best.x is None:
            yield from self._offer(dive(lp, first.x, guide.layout, self.late, HASTY))

        can_decompose = len(guide.columns) > benders.LARGE and guide.aggregation is None and not guide.has_whole_lanes
        most_growth = MOST_GROWTH if can_decompose else math.inf
        lp.take_cuts(self.task.memory.broken)
        root = lp.solve(control.within(control.share(RELAXATION_SHARE)), most_growth=most_growth)
        relaxed = first.x if root.x is None else root.x
        self.task.memory.broken = lp.broken
        # A lane's own integer already holds its flows, and more rows than are broken only slow the engine.
        cuts = for_engine(self.task, guide.in_pool(lp.broken), short_lanes=not guide.has_whole_lanes)
        yield Step(guide.bound(first.merge(root).bound), leads=True, cuts=cuts)
        for bound in guide.bounds(relaxed, lp.duals, self.late):
            yield Step(Outcome(bound=bound), leads=True)
            if control.stopped:
                break

        self._charge(guide.fines.modest(guide.form, relaxed, lp.duals))
        lp.set_cost(guide.form.cost)
        if self.task.neighbour is not None:
            yield from self._offer(completed(guide.form, guide.design(self.task.neighbour), guide.layout, control))
        neighbourhoods = Neighbourhoods(guide, lp.broken, relaxed)
        if lp.growth > most_growth:
            for found in benders.decomposed(self.task, self.board, control):
                yield Step(found, leads=neighbourhoods.stalls < self.leading_stalls)
                if found.x is not None:
                    yield from islice(self._improved(neighbourhoods), PARTS_A_DESIGN)
        else:
            yield from self._offer(dive(lp, relaxed, guide.layout, self.hurried, CAREFUL))
        yield from self._improved(neighbourhoods)

    def _charge(self, form: StandardForm) -> None:
        """Go on with other fines."""
        self.guide.form = form
        if self.best.x is not None:
            self.best = Outcome(self.best.x, form.value(self.best.x))

    def _offer(self, point: Outcome) -> Iterator[Step]:
        if point.value < self.best.value:
            self.best = point
            yield Step(self.guide.plan(point, self.hurried), leads=True)

    def _improved(self, neighbourhoods: Neighbourhoods) -> Iterator[Step]:
        guide = self.guide
        control = self.control
        while not control.stopped and neighbourhoods.stalls < MOST_STALLS and neighbourhoods.moves:
            if neighbourhoods.stalls and self.board.hint is not None:
                design = guide.design(self.board.hint)
                self.board.hint = None
                yield from self._detour(design, neighbourhoods)
                continue
            self.best = self.best.merge(guide.point(self.board.best))
            if self.best.x is None:
                return
            yield self._part(neighbourhoods)

    def _detour(self, design: np.ndarray, neighbourhoods: Neighbourhoods) -> Iterator[Step]:
        """Search from other sites, whose first plan may be a worse one, until that stalls."""
        kept = self.best
        self.best = completed(self.guide.form, design, self.guide.layout, self.control)
        neighbourhoods.restart(design)
        while self.best.x is not None and not (self.control.stopped or neighbourhoods.stalls):
            yield self._part(neighbourhoods)
        self.best = self.best.merge(kept)
        self._charge(self.guide.form)

    def _part(self, neighbourhoods: Neighbourhoods) -> Step:
        guide = self.guide
        assert self.best.x is not None
        found = neighbourhoods.improve(guide.form, self.best, self.control)
        leads = neighbourhoods.stalls < self.leading_stalls
        if found.x is None:
            self._charge(guide.fines.raised(guide.form, self.best.x))
            return Step(leads=leads)
        self.best = found
        if not guide.has_whole_lanes:  # the part left most lanes out
            self.best = found.merge(completed(guide.form, found.x, guide.layout, self.control))
        return Step(guide.plan(self.best, self.control), leads)
