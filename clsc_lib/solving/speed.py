"""A network's solve with its accelerators: tighten the task, and then give it to the engine and the searches."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from .accelerator import Accelerator, Task
from .branch_and_bound import FEW_INTEGERS, solve_by_branching
from .control import Control
from .cuts import for_engine, from_structure
from .engines import gurobi
from .engines.choice import Engines
from .outcome import Outcome
from .primal_heuristics.local_search import local_search
from .race import race
from .repair import repaired, solve_exactly

SMALL = 1000  # columns up to which plain branch and bound is tried first, if few of them are integers
MOST_NODES = 300  # of that
# With this few integers it is tried on so many times the columns. Where rules may be broken at a price, as in
# `robust`, the searches' cuts are weak, and they take ten times as long.
VERY_FEW_INTEGERS = 12
LARGER = 5


def solve_faster(
    engines: Engines, source: gurobi.Source, task: Task, accelerators: Iterable[Accelerator], control: Control
) -> Outcome:
    """`accelerators` are the model's own. Every engine gets the cuts, and HiGHS the searches too."""
    engine = partial(engines.solve, source=source)
    task = replace(task, searches=(local_search,))
    for accelerator in accelerators:
        task = accelerator(task, control)
    form = task.form
    has_searches = engines.name == "highs" and form.quadratic is None
    if has_searches and _is_small(task):
        found = solve_by_branching(form, task.best, control, FEW_INTEGERS, MOST_NODES)
        plan = repaired(form, found.x, control)
        task = replace(task, best=task.best.merge(replace(plan, bound=found.bound)))
    best = task.best
    if not best.settled(control.gap) and not control.stopped:
        task = from_structure(task, control)
        if has_searches:
            best = race(engine, task, control)
        else:
            form = task.form.with_rows(*for_engine(task))
            if engines.name == "gurobi":
                form = gurobi.within_licence(form, len(task.scaled.rows))
            best = solve_exactly(engine, form, control, best)
    return best


def _is_small(task: Task) -> bool:
    form = task.form
    most_columns = SMALL
    is_capped = task.added_rows.size > 0  # as when ties are broken: a dense row slows every node
    if not is_capped and (form.free & form.integer).sum() <= VERY_FEW_INTEGERS:
        most_columns *= LARGER
    return bool(form.free.sum() <= most_columns)
