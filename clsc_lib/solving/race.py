"""The engine and the searches on one task: side by side on two cores, or in turns on one. They share plans and bounds.

Without a time limit the answer must not depend on which of them is the faster. Then the searches do not hear of the
engine's plans, and the engine takes their steps as its count of nodes pays for their work, waiting if need be.
"""

from __future__ import annotations

import math
import queue
import sys
import threading
import time
from collections.abc import Generator
from dataclasses import replace

import loky
import numpy as np

from ..errors import SolverError
from ..formulation.standard_form import StandardForm
from .accelerator import Board, Cuts, Step, Task
from .control import Control, Meter, Progress
from .cuts import for_engine
from .outcome import Outcome
from .repair import EXACT, Engine, repaired, solve_exactly

ITERATIONS_A_NODE = 10  # few, so that the engine seldom waits
NODES_A_CALL = 5  # a round of cuts counts no nodes
SITES_SHARE = 0.8  # of the time, at most
SITES_GAP = 1e-3


def race(engine: Engine, task: Task, control: Control) -> Outcome:
    searcher = _Searcher(task, control)
    try:
        cuts = searcher.opening()
        if searcher.best.settled(control.gap):
            if control.log:
                print(
                    "The accelerators settled this solve, so HiGHS has no log. `plain` turns them off.", file=sys.stderr
                )
            return searcher.best
        form = task.form.with_rows(*cuts)
        if searcher.is_timed:
            relaxed = _sites_first(engine, form, task, searcher.sharing(), searcher.best)
            if not relaxed.infeasible:  # the engine proves that with all its care
                searcher.exchange(relaxed, 0)
        found = solve_exactly(engine, form, searcher.sharing(), searcher.best)
        if searcher.is_timed or not searcher.over.is_set():
            searcher.best = found.merge(searcher.best)
    finally:
        searcher.finish()
    return searcher.best


def _sites_first(engine: Engine, form: StandardForm, task: Task, control: Control, best: Outcome) -> Outcome:
    """Where each customer chooses one lane, branching on the sites alone raises the bound far sooner.

    Not so where a lane's integers are at stake, as vehicles are: the engine's cuts on those are worth more.
    """
    on_lane = task.layout.widened(len(form.cost)).on_lane
    whole_lanes = form.integer & on_lane & form.free
    if not whole_lanes.any() or form.cost[whole_lanes].any() or form.matrix[task.added_rows][:, whole_lanes].nnz:
        return Outcome()
    relaxed = replace(form, integer=form.integer & ~on_lane)
    limited = replace(control.within(control.share(SITES_SHARE)), gap=max(control.gap, SITES_GAP))
    start = best.x if best.x is not None and relaxed.holds(best.x) else None
    # Its points are not plans, and must not be shown as such.
    return engine(relaxed, replace(limited, progress=Progress()), start)


class _Searcher:
    """The searches, as the engine sees them. `best` is the best of both."""

    def __init__(self, task: Task, control: Control) -> None:
        self.task = task
        self.best = task.best
        self.non_zeros = int(np.count_nonzero(task.form.free[task.form.matrix.indices]))
        self.over = threading.Event()
        self.control = replace(control, over=self.over)
        self.is_timed = not control.repeatable
        self.board = Board(task.best)
        self.hinted = math.inf  # the value of the last hint
        self.searched = task.best  # the best of the steps that were taken
        self.work = 0  # of those
        self.head_start = 0  # the part of it before the engine began
        self.calls = 0  # from the engine
        self.last_turn = time.monotonic()
        self.steps = self._steps()
        self.done: queue.SimpleQueue[Step | BaseException | None] = queue.SimpleQueue()
        self.has_ended = False
        self.thread = None
        if (control.threads or loky.cpu_count()) > 1:
            self.thread = threading.Thread(target=self._work_ahead, name="search", daemon=True)
            self.thread.start()

    def opening(self) -> Cuts:
        """Take the steps that come before the engine, and give the cuts that it starts with."""
        runs_freely = self.is_timed and self.thread is not None
        cuts = None
        while (step := self._take()) is not None:
            cuts = step.cuts or cuts
            if cuts is not None and (runs_freely or not step.leads):
                break
        self.last_turn = time.monotonic()
        self.head_start = self.work
        return cuts or for_engine(self.task)

    def sharing(self) -> Control:
        threads = self.control.threads and max(self.control.threads - 1, 1)  # one is the searches'
        return replace(self.control, threads=threads, exchange=self.exchange, is_given_plans=self.best.x is not None)

    def exchange(self, news: Outcome, nodes: int) -> Outcome:
        """The engine tells what it has, waits while it is the searches' turn, and learns what they have."""
        if self.over.is_set():
            return Outcome()
        news = self._trusted(news)
        self.best = self.best.merge(news)
        self.control.progress.note(self.best.value, self.best.bound)
        if not self.is_timed:
            self.calls += 1
            engine = Meter(self.head_start)
            engine.add(ITERATIONS_A_NODE * (nodes + NODES_A_CALL * self.calls), self.non_zeros)
            while self.work < engine.work and self._take() is not None:
                pass
        else:
            self.board.post(news)
            if self.thread is None:
                self.last_turn += 2 * (time.monotonic() - self.last_turn)
                self._take_until(self.last_turn)
            self.best = self.best.merge(self.board.best)
        if self.best.settled(self.control.gap):
            self.over.set()
        return self.best

    def finish(self) -> None:
        """Stop the searches. At a time limit, one that is about to give its first plan may still do so."""
        if self.best.x is not None or not self.control.stopped:
            self.over.set()
        while self.is_timed and self.thread is not None and self._take() is not None:
            pass
        self.over.set()
        if self.thread is not None:
            self.thread.join()
        self.steps.close()
        if not self.is_timed and not self.searched.settled(self.control.gap):  # it is chance how far they had got
            self.task.memory.forget_cuts()

    def _trusted(self, news: Outcome) -> Outcome:
        """Without a point that splits lanes or leans on the engine's tolerance. Such a one is a hint."""
        form = self.task.form
        if news.x is not None and news.value < self.best.value:
            x = form.rounded(news.x)
            if form.holds(x, EXACT):
                return Outcome(x, form.value(x), news.bound)
            if self.is_timed and news.value < self.hinted:
                self.hinted = news.value
                self.board.hint = news.x
        return Outcome(bound=news.bound)

    def _take_until(self, moment: float) -> None:
        while time.monotonic() < moment and self._take() is not None:
            pass

    def _take(self) -> Step | None:
        """The next step, or None after the last."""
        if self.has_ended or (not self.is_timed and self.best.settled(self.control.gap)):
            return None
        step = next(self.steps, None) if self.thread is None else self.done.get()
        if not isinstance(step, Step):
            self.has_ended = True
            if step is not None:
                raise step
            return None
        self.work = step.work
        self.searched = self.searched.merge(step.found)
        self.best = self.best.merge(step.found)
        self.control.progress.note(self.best.value, self.best.bound)
        return step

    def _work_ahead(self) -> None:
        try:
            for step in self.steps:
                self.done.put(step)
            self.done.put(None)
        except BaseException as failure:  # it is raised in the caller's thread
            self.done.put(failure)

    def _steps(self) -> Generator[Step, None, None]:
        control = replace(self.control.aside(), log=False, threads=1, meter=Meter())
        for search in self.task.searches:
            try:
                for step in search(self.task, self.board, control):
                    found = Outcome(bound=step.found.bound)
                    if step.found.value < self.board.best.value:
                        found = found.merge(repaired(self.task.form, step.found.x, control))
                    self.board.post(found)
                    is_settled = self.board.best.settled(control.gap)
                    if self.is_timed:
                        self.control.progress.note(self.board.best.value, self.board.best.bound)
                        if is_settled:
                            self.over.set()
                    yield step._replace(found=found, work=control.meter.work)
                    if is_settled or self.over.is_set() or control.interrupt.is_set():
                        return
            except SolverError as error:  # the engine can do without it
                if self.control.log:
                    print(f"An accelerator gave up. {error}", file=sys.stderr)
            if control.stopped:
                return
