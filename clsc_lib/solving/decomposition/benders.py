"""Benders decomposition by scenario: a small master chooses the design, and each scenario answers with a cut."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from ...formulation.standard_form import StandardForm
from ..accelerator import Board, Step, Task
from ..branch_and_bound import FEW_INTEGERS, solve_by_branching
from ..control import Control
from ..cuts import for_engine
from ..engines import highs
from ..outcome import Outcome, relative_gap
from ..structure.links import upper_bounds
from .dantzig_wolfe import Recourse
from .stages import FIRST, Stages, UnsolvedError, scenario_of_columns

LARGE = 20_000  # columns from which it goes first to the end, if it must take turns with the engine
MOST_ADDED_ROWS = 8  # caps and user's rows across scenarios, each of which needs a price
RELAXED_ROUNDS = 60
STEP = 0.5  # of `in_out`
HARD_MASTERS = 2  # after which a smaller model goes to the engine
# Of a master, until it has no new design within them.
FIRST_NODES = 200
MOST_NODES = 100_000


def by_scenario(task: Task, board: Board, control: Control) -> Iterator[Step]:
    is_large = int(np.count_nonzero(task.form.lower < task.form.upper)) > LARGE
    cuts = for_engine(task)
    for found, hard_masters in decomposed(task, board, control):
        yield Step(found, leads=is_large or hard_masters < HARD_MASTERS, cuts=cuts)


def decomposed(task: Task, board: Board, control: Control) -> Iterator[tuple[Outcome, int]]:
    """Plans and bounds as they are found, and how many masters have run out of nodes. Nothing if it does not apply."""
    form = task.form
    owner = scenario_of_columns(form, task.layout)
    if np.any(form.lower > form.upper) or not np.any((owner != FIRST) & (form.upper > 0)):
        return
    stages = Stages(form, owner, upper_bounds(task.links, len(form.cost)))
    soft = stages.joint & np.isin(stages.rows, task.added_rows)
    if soft.sum() > MOST_ADDED_ROWS:
        return
    yield Outcome(), 0
    recourse = task.memory.recourse
    if recourse is None or not recourse.moved_to(stages):
        recourse = Recourse(stages, soft)
    task.memory.recourse = None  # until it is known that no LP of it was left running
    with suppress(UnsolvedError):
        try:
            yield from _search(recourse, board, task.neighbour, control)
        finally:
            if not any(scenario.lp.overran for scenario in recourse.scenarios):
                task.memory.recourse = recourse


def _search(
    recourse: Recourse, board: Board, neighbour: np.ndarray | None, control: Control
) -> Iterator[tuple[Outcome, int]]:
    """It starts from the best plan's design and a `neighbour`'s, and ends when the master has no new one to try."""
    stages = recourse.stages
    integer = np.flatnonzero(stages.first.integer)
    plans = [plan for plan in (neighbour, board.best.x) if plan is not None]
    waiting = [np.round(plan[stages.integers]) for plan in plans]
    roomiest = _roomiest(stages, stages.first, control)
    if board.best.x is None and roomiest is not None:
        waiting.insert(0, roomiest)
    relax = int(np.sum((stages.first.lower < stages.first.upper)[integer])) > FEW_INTEGERS
    tried: dict[bytes, float] = {}
    nodes = FIRST_NODES
    hard_masters = 0
    chosen = Outcome()
    while waiting and not control.stopped:
        design = waiting.pop()
        # Neither the flows nor the master need be much more exact than the gap that is left.
        gap = max(control.gap / 4, min(relative_gap(board.best.value, board.best.bound) / 4, 0.003))
        key = (design > 0.5).tobytes()
        if gap < tried.get(key, math.inf):
            tried[key] = gap
            yield recourse.solve(design, board.best.value, gap / 2, control), hard_masters
        elif chosen.x is None:
            pass
        elif chosen.settled(gap) or nodes > MOST_NODES:
            return
        else:
            nodes *= 4
        if waiting:
            continue
        if relax and board.best.x is not None and roomiest is not None:
            relax = False
            for found in _relaxed_rounds(recourse, roomiest, control):
                yield found, hard_masters
        chosen = _solve_master(recourse.master(), control.aside(gap=gap), nodes)
        if chosen.unbounded:
            raise UnsolvedError
        hard_masters += not chosen.settled(gap)
        yield Outcome(bound=chosen.bound), hard_masters
        if chosen.x is not None:
            waiting.append(np.round(chosen.x[integer]))


def _roomiest(stages: Stages, first: StandardForm, control: Control) -> np.ndarray | None:
    """The design that opens most capacity: the likeliest to have a plan."""
    form = stages.whole
    sense = np.isfinite(form.row_upper) * 1.0 - np.isfinite(form.row_lower)
    sense[stages.rows] = 0
    room = (sense @ form.matrix)[stages.columns] * first.integer
    alone = replace(first.part(~stages.joint), cost=room, offset=0.0)
    found = highs.run(alone, control.aside(gap=1e-4))
    return None if found.x is None else np.round(found.x[first.integer])


def in_out(
    recourse: Recourse, inside: np.ndarray, step: float, separate: Callable[[np.ndarray], bool], control: Control
) -> Iterator[Outcome]:
    """The optimum of the master's relaxation, round after round, until it has none.

    Cuts taken at that optimum zigzag. So `separate` takes them a `step` of the way there from a design `inside`, and
    tells whether that point has flows, in which case it is the next inside one (the in-out method).
    """
    while True:
        master = recourse.master()
        found = highs.Lp(master).solve(control)
        yield found
        if found.x is None:
            return
        between = (1 - step) * inside + step * found.x[master.integer]
        if separate(between):
            inside = between


def _relaxed_rounds(recourse: Recourse, inside: np.ndarray, control: Control) -> Iterator[Outcome]:
    """Cheap cuts and bounds from the relaxation until it stalls, and then a plan on the sites that it uses."""

    def separate(design: np.ndarray) -> bool:
        return recourse.solve(design, math.inf, 1e-3, control).x is not None

    first = recourse.stages.first
    integers = np.flatnonzero(first.integer)
    bounds: list[float] = []
    for found in islice(in_out(recourse, inside, STEP, separate, control), RELAXED_ROUNDS):
        if found.x is None:
            return
        yield Outcome(bound=found.bound)
        bounds.append(found.bound)
        if len(bounds) > 4 and relative_gap(bounds[-1], bounds[-4]) < 3e-4:
            break
        unused = integers[found.x[integers] < 1e-6]
    rounded = _roomiest(recourse.stages, first.fixed(unused, 0), control)
    if rounded is not None:
        yield recourse.solve(rounded, math.inf, 1e-3, control)


def _solve_master(master: StandardForm, control: Control, nodes: int) -> Outcome:
    if 0 < np.count_nonzero(master.integer & (master.lower < master.upper)) <= FEW_INTEGERS:
        return solve_by_branching(master, Outcome(), control, FEW_INTEGERS, 5 * nodes)
    return highs.run(master, control, mip_max_nodes=nodes, mip_allow_restart=False, mip_pscost_minreliable=1)
