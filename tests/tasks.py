"""What a session gives its accelerators, for the tests that run them with no engine behind them."""

from dataclasses import replace

from clsc_lib.solving.accelerator import Board, Task
from clsc_lib.solving.control import Control
from clsc_lib.solving.cuts import from_structure
from clsc_lib.solving.primal_heuristics.local_search import local_search


def task_of(session, weights, caps=None):
    form = session.posed(weights, caps)
    scaled = session.scaling.apply(session.capacities.cut(form, session.capacities.margin))
    return Task(scaled.form, scaled, session.stakes(form), session.layout, searches=(local_search,))


def tightened(session, weights, caps=None):
    task = task_of(session, weights, caps)
    for accelerator in session.problem.accelerators():
        task = accelerator(task, Control())
    return from_structure(task, Control())


def searched(task):
    """With the best plan and bound of its first search."""
    board = Board(task.best)
    for step in task.searches[0](task, board, Control()):
        board.post(step.found)
        if board.best.settled(Control.gap):
            break
    return replace(task, best=board.best)
