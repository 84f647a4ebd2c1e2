"""Benders decomposition by scenario: a small master chooses the design, and each scenario answers with a cut."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np

from ...formulation.standard_form import TOLERANCE
from ..accelerator import Board, Step, Task
from ..branch_and_bound import FEW_INTEGERS
from ..control import Control
from ..cuts import for_engine
from ..engines import highs
from ..outcome import Outcome, relative_gap
from ..structure.links import upper_bounds
from .dantzig_wolfe import Recourse
from .master import in_out, solve_master, with_margin
from .stages import FIRST, Stages, UnsolvedError, scenario_of_columns

LARGE = 20_000  # columns from which it goes on to the end
MOST_ADDED_ROWS = 8  # caps and user's rows across scenarios, each of which needs a price
RELAXED_ROUNDS = 60
MOST_NEAR = 2  # designs in a row that are sought on the same few sites
NEAR_NODES = 50  # of the master for each of those
NEAR_INTEGERS = 40  # up to which plain branch and bound is the quicker way to a good one
WIDE_GAP = 0.015  # above which the best plan's roles are chosen again, one at a time
# The share by which such designs keep clear of a cap, as a part of the gap that is left.
MARGIN = 0.1
MOST_MARGIN = 0.02
ROUNDS_A_PLAN = 4
STEP = 0.5  # of `in_out`
ROOM = 0.3  # how far it starts from the best plan, towards the roomiest design
# The relaxation or a master is of little use unless there is time left to price a design.
LONGEST_SHARE = 0.5
LEAST_SECONDS = 0.5
HARD_MASTERS = 2  # after which a smaller model is left to the engine and the next search
# Of a master, until it has no new design within them.
FIRST_NODES = 200
MOST_NODES = 100_000


def by_scenario(task: Task, board: Board, control: Control) -> Iterator[Step]:
    cuts = for_engine(task)
    for found in decomposed(task, board, control, math.inf if _is_large(task) else HARD_MASTERS):
        yield Step(found, leads=True, cuts=cuts)


def by_scenario_if_large(task: Task, board: Board, control: Control) -> Iterator[Step]:
    """For a model with many sites, whose masters are about as hard as a small network is whole."""
    if _is_large(task):
        yield from by_scenario(task, board, control)


def _is_large(task: Task) -> bool:
    return int(task.form.free.sum()) > LARGE


def decomposed(task: Task, board: Board, control: Control, hard_masters: float = math.inf) -> Iterator[Outcome]:
    """Plans and bounds as they are found, until so many masters have run out of nodes. Nothing if it does not apply."""
    form = task.form
    owner = scenario_of_columns(form, task.layout)
    if np.any(form.lower > form.upper) or not np.any((owner != FIRST) & (form.upper > 0)):
        return
    stages = Stages(form, owner, upper_bounds(task.links, len(form.cost)))
    if len(stages.joint_among(task.added_rows)) > MOST_ADDED_ROWS:
        return
    yield Outcome()
    recourse = task.memory.recourse
    if recourse is None or not recourse.moved_to(stages):
        recourse = Recourse(stages)
    task.memory.recourse = None  # until it is known that no LP of it was left running
    with suppress(UnsolvedError):
        try:
            yield from _Search(recourse, task, board, control).steps(hard_masters)
        finally:
            if not any(scenario.lp.overran for scenario in recourse.scenarios):
                task.memory.recourse = recourse


class _Search:
    """It starts from the best plan's design and a neighbour's, and ends when the master has no new one to try."""

    def __init__(self, recourse: Recourse, task: Task, board: Board, control: Control) -> None:
        self.recourse = recourse
        self.board = board
        self.control = control
        self.neighbour = task.neighbour
        self.stages = recourse.stages
        self.integers = np.flatnonzero(self.stages.first.integer)  # in a master
        self.site = task.layout.widened(len(task.form.cost)).tail[self.stages.integers]
        self.role = task.layout.role[self.site]
        self.added_rows = self.stages.joint_among(task.added_rows)
        self.tried: dict[bytes, float] = {}  # each design, and the gap to which it was priced
        self.has_many_sites = self.stages.first.free[self.integers].sum() > FEW_INTEGERS

    @property
    def open_gap(self) -> float:
        best = self.board.best
        return relative_gap(best.value, best.bound)

    @property
    def gap(self) -> float:
        """Neither the flows nor the master need be much more exact than the gap that is left."""
        return max(self.control.gap / 4, min(self.open_gap / 4, 0.003))

    @cached_property
    def roomiest(self) -> np.ndarray | None:
        """The design that opens most capacity: the likeliest to have a plan."""
        stages = self.stages
        form = stages.whole
        first = stages.first
        sense = np.isfinite(form.row_upper) * 1.0 - np.isfinite(form.row_lower)
        sense[stages.rows] = 0
        room = (sense @ form.matrix)[stages.columns] * first.integer
        alone = replace(first.part(~stages.joint), cost=room, offset=0.0)
        found = highs.run(alone, self.control.aside(gap=1e-4))
        return None if found.x is None else np.round(found.x[first.integer])

    def steps(self, hard_masters: float) -> Iterator[Outcome]:
        for plan in self.board.best.x, self.neighbour:
            if plan is not None:
                yield from self._priced(plan[self.stages.integers])
        if self.board.best.x is None and self.roomiest is not None:
            yield from self._priced(self.roomiest)
        if not self.tried:
            return
        needs_relaxation = self.has_many_sites  # which waits for a first plan
        nodes = FIRST_NODES
        while not self.control.stopped:
            if needs_relaxation and self.board.best.x is not None and self.roomiest is not None:
                needs_relaxation = False
                yield from self._relaxed_rounds((1 - ROOM) * self._best_design() + ROOM * self.roomiest)
            gap = self.gap
            chosen = solve_master(self.recourse.master(), self._for_master(), nodes, FEW_INTEGERS)
            if chosen.unbounded:
                raise UnsolvedError
            hard_masters -= not chosen.settled(gap)
            yield Outcome(bound=chosen.bound)
            if chosen.x is None or not hard_masters:
                return
            design = chosen.x[self.integers]
            if self._is_new(design):
                yield from self._priced(design)
                if self.has_many_sites and self.board.best.x is not None:
                    yield from self._among(design + self._best_design(), MOST_NEAR)
            elif chosen.settled(gap) or nodes > MOST_NODES:
                return
            else:
                nodes *= 4

    def _for_master(self) -> Control:
        return self.control.aside(self.control.share(LONGEST_SHARE, LEAST_SECONDS), self.gap)

    def _best_design(self) -> np.ndarray:
        assert self.board.best.x is not None
        return np.round(self.board.best.x[self.stages.integers])

    def _is_new(self, design: np.ndarray) -> bool:
        return self.gap < self.tried.get((design > 0.5).tobytes(), math.inf)

    def _priced(self, design: np.ndarray) -> Iterator[Outcome]:
        if self._is_new(design) and not self.control.stopped:
            self.tried[(design > 0.5).tobytes()] = self.gap
            yield self.recourse.solve(np.round(design), self.board.best.value, self.gap / 2, self.control)

    def _among(self, design: np.ndarray, most: int) -> Iterator[Outcome]:
        """Designs on the sites that this one uses, in any size. Such a master is quick, and its bound of no use."""
        for _ in range(most):
            chosen = self._nearby(self._unused(design), np.zeros(len(design)))
            if chosen is None:
                break
            yield from self._priced(chosen)
        # A change to all roles at once may break a cap for one role's sake, and lose what the others would gain.
        for role in np.unique(self.role)[::-1]:
            if self.open_gap <= WIDE_GAP:
                break
            best = self._best_design()
            chosen = self._nearby((self.role != role) | self._unused(design + best), best)
            if chosen is not None:
                yield from self._priced(chosen)

    def _unused(self, design: np.ndarray) -> np.ndarray:
        return ~np.isin(self.site, self.site[design > TOLERANCE])

    def _nearby(self, is_held: np.ndarray, values: np.ndarray) -> np.ndarray | None:
        """A new design that may beat the best plan, with some integers held at these values."""
        master = self.recourse.master().fixed(self.integers[is_held], values[is_held])
        master = with_margin(master, self.added_rows, min(MARGIN * self.open_gap, MOST_MARGIN), self.control)
        chosen = solve_master(master, self._for_master(), NEAR_NODES, NEAR_INTEGERS, **highs.NO_HEURISTICS)
        if chosen.x is None or chosen.value >= self.board.best.value:
            return None
        design = chosen.x[self.integers]
        return design if self._is_new(design) else None

    def _relaxed_rounds(self, inside: np.ndarray) -> Iterator[Outcome]:
        """Cheap cuts and bounds from the relaxation until it stalls, and now and then plans on the sites it uses."""

        def separate(design: np.ndarray) -> bool:
            return self.recourse.solve(design, math.inf, 1e-3, self.control).x is not None

        bounds: list[float] = []
        due = self.control.within(self.control.share(LONGEST_SHARE, LEAST_SECONDS))
        for found in islice(in_out(self.recourse, inside, STEP, separate, self.control), RELAXED_ROUNDS):
            if found.x is None:
                return
            yield Outcome(bound=found.bound)
            bounds.append(found.bound)
            if due.stopped or (len(bounds) > 4 and relative_gap(bounds[-1], bounds[-4]) < 3e-4):
                yield from self._among(found.x[self.integers], MOST_NEAR)
                return
            if len(bounds) % ROUNDS_A_PLAN == 0:
                yield from self._among(found.x[self.integers], 1)
