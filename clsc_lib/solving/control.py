"""The clock of a solve: its time limit, Ctrl-C and progress."""

from __future__ import annotations

import atexit
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from .outcome import Outcome, relative_gap

PROGRESS_EVERY = 5.0  # seconds
GRACE = 2.0  # seconds that an engine gets to stop by itself
CTRL_C_GRACE = 0.4
EXIT_GRACE = 10.0  # more of them, before Python exits, for one that was left behind
LEAST_NON_ZEROS = 2000  # an iteration on the smallest LP costs as much as these


@dataclass
class Progress:
    """The best value and bound so far, printed now and then. `history` keeps (seconds, value, bound)."""

    label: str = ""
    sign: float = 1.0
    shown: bool = False
    unit: float = 1.0  # of the values that are noted, which are scaled
    history: list[tuple[float, float, float]] = field(default_factory=list)
    started: float = field(default_factory=time.monotonic)
    printed: float = 0.0
    takes_values: bool = True
    takes_bounds: bool = True

    @contextmanager
    def taking(self, values: bool = False, bounds: bool = False) -> Iterator[None]:
        """While another model stands in for the user's, of whose figures only these are true of theirs."""
        before = self.takes_values, self.takes_bounds
        self.takes_values &= values
        self.takes_bounds &= bounds
        try:
            yield
        finally:
            self.takes_values, self.takes_bounds = before

    def note(self, value: float = math.inf, bound: float = -math.inf) -> None:
        value = value * self.unit if self.takes_values else math.inf
        bound = bound * self.unit if self.takes_bounds else -math.inf
        _, best, proven = self.history[-1] if self.history else (0, math.inf, -math.inf)
        if value < best or proven < bound < math.inf:
            self.history.append((time.monotonic() - self.started, min(best, value), max(proven, bound)))
        self.tick()

    def tick(self) -> None:
        elapsed = time.monotonic() - self.started
        if not self.shown or elapsed < self.printed + PROGRESS_EVERY:
            return
        self.printed = elapsed
        _, value, bound = self.history[-1] if self.history else (0, math.inf, -math.inf)
        parts = [f"best {self.sign * value:,.8g}" if value < math.inf else "no plan yet"]
        if bound > -math.inf:
            parts.append(f"bound {self.sign * bound:,.8g}")
        if value - bound < math.inf:
            parts.append(f"gap {relative_gap(value, bound, self.unit):.2%}")
        print(f"{elapsed:6.0f} s  {self.label}: {', '.join(parts)}", file=sys.stderr, flush=True)


@dataclass
class Meter:
    """Work on HiGHS, in simplex iterations times non-zeros. Unlike a time, it is the same in every run."""

    work: int = 0

    def add(self, iterations: int, non_zeros: int) -> None:
        self.work += iterations * (non_zeros + LEAST_NON_ZEROS)


@dataclass(frozen=True)
class Control:
    """What every engine and accelerator must respect."""

    gap: float = 1e-6
    threads: int | None = None
    deadline: float = math.inf
    interrupt: threading.Event = field(default_factory=threading.Event)
    progress: Progress = field(default_factory=Progress)
    log: bool = False  # show the engine's own log, on standard error
    plain: bool = False  # leave the engine's options as they come
    strict: bool = False  # use the engine's tightest tolerances
    over: threading.Event = field(default_factory=threading.Event)  # set when another has done the job
    # HiGHS calls this now and then with what it has and its count of nodes, and gets the best that is known.
    exchange: Callable[[Outcome, int], Outcome] | None = None
    is_given_plans: bool = False  # the search behind `exchange` has found one, and can be left to find better ones
    meter: Meter = field(default_factory=Meter)
    is_safeguard: bool = False  # the deadline is ours, and the user set none

    @property
    def repeatable(self) -> bool:
        """Whether the answer must be the same in every run."""
        return self.deadline == math.inf or self.is_safeguard

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def stopped(self) -> bool:
        return self.interrupt.is_set() or self.over.is_set() or self.remaining == 0

    def share(self, share: float, least: float = 0.0) -> float | None:
        """Seconds for a step: a share of those that are left. None if the answer must not depend on the clock."""
        return None if self.repeatable else max(least, share * self.remaining)

    def within(self, seconds: float | None) -> Control:
        return self if seconds is None else replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def aside(self, seconds: float | None = None, gap: float | None = None) -> Control:
        """For a subproblem, whose values and bounds say nothing of the whole and so are not reported."""
        gap = self.gap if gap is None else gap
        return replace(self.within(seconds), gap=gap, progress=Progress(), exchange=None, is_given_plans=False)

    def overtime(self, seconds: float) -> Control:
        """For work that must follow a solve: at least so many seconds, or after Ctrl-C a moment."""
        if self.interrupt.is_set():
            return Control(self.gap, self.threads).within(CTRL_C_GRACE)
        return replace(self.aside(), deadline=max(self.deadline, time.monotonic() + seconds), over=threading.Event())

    def supervise(
        self, name: str, work: Callable[[], object], cancel: Callable[[], object], patient: bool = False
    ) -> bool:
        """Run an engine in a thread, so that this one hears Ctrl-C. False if it overran and was left behind."""
        failures: list[BaseException] = []

        def guarded() -> None:
            try:
                work()
            except BaseException as failure:
                failures.append(failure)

        thread = threading.Thread(target=guarded, name=name, daemon=True)
        thread.start()
        give_up = math.inf
        try:
            while thread.is_alive() and (patient or time.monotonic() < give_up):
                thread.join(0.05)
                self.progress.tick()
                if self.stopped:
                    cancel()
                    grace = CTRL_C_GRACE if self.interrupt.is_set() else GRACE
                    give_up = min(give_up, time.monotonic() + grace)
        except KeyboardInterrupt:
            cancel()
            thread.join(None if patient else CTRL_C_GRACE)
            raise
        finally:
            if thread.is_alive():
                # It has been asked to stop. If it did so while Python shuts down, the process would abort.
                atexit.register(thread.join, EXIT_GRACE)
        if failures:
            raise failures[0]
        return not thread.is_alive()

    @contextmanager
    def hearing_ctrl_c(self) -> Iterator[None]:
        """Let the first Ctrl-C stop the solve and keep its plan, unless the caller has a handler of its own."""
        in_main = threading.current_thread() is threading.main_thread()
        if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def stop(*_: object) -> None:
            self.interrupt.set()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def default_threads() -> int | None:
    """Batches set CLSC_THREADS, so that their workers do not fight over the cores."""
    text = os.environ.get("CLSC_THREADS", "")
    return int(text) if text.isdigit() and int(text) > 0 else None


def default_progress() -> bool:
    return os.environ.get("CLSC_PROGRESS") != "0"
