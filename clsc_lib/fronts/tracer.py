"""What every exact method shares: the payoff table, and one time limit for all the solves."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from ..results.audited_session import AuditedSession
from ..results.front import SAME, Front
from ..results.result import Result
from ..solving.control import PROGRESS_EVERY
from ..solving.session import Caps, Weights
from .attempts import Attempt, Attempts

FIRST_PASS = 0.75  # of the time that the ends leave. The rest goes to the widest gaps
NARROW = 0.02  # a gap that can wait for that rest
BEGINNINGS = 2  # a turn is worth taking if it is so many times as long as an end took to have a plan and a bound

Item = TypeVar("Item")


@dataclass(eq=False)
class Run:
    """One minimisation, which may be taken up again."""

    weights: Weights
    caps: Caps
    break_ties: bool
    result: Result = field(default_factory=lambda: Result("no_solution"))  # of its last try
    tries: int = 0
    seconds: float = 0.0  # of all its tries
    needs_time: bool = True

    @property
    def is_settled(self) -> bool:
        if self.result.status == "optimal":
            return self.result.ties_broken or not self.break_ties
        return self.result.status in ("infeasible", "unbounded")


class Tracer:
    """Solves one session for many weights and caps on the objectives `names`. `time_limit` is for them all."""

    def __init__(self, session: AuditedSession, names: Sequence[str], time_limit: float | None) -> None:
        self.session = session
        self.signs = {name: session.objectives[name].sign for name in names}
        self.control = session.control.within(time_limit)
        self.started = time.monotonic()
        self._printed = self.started
        self.due = math.inf  # when the present turn ends
        self.shortest_turn = 0.0
        self.attempts = Attempts(session, self.signs)
        self.ends = {name: Run({name: 1}, {}, break_ties=True) for name in names}
        self.runs: list[tuple[dict[str, float], Run]] = []
        self.cut_short = False

    def out_of_time(self) -> bool:
        """To be asked only when there is work left, which is then noted as undone."""
        self.cut_short |= self.control.stopped
        return self.cut_short

    def in_turns(self, items: Sequence[Item], share: float | None = None) -> Iterator[Item]:
        """Each gets an even part of a `share` of the time, and what those before it left."""
        if share is None:
            share = FIRST_PASS if len(items) > 1 else 1  # a lone solve would only start again for the rest
        began = time.monotonic()
        seconds = share * self.control.remaining
        for done, item in enumerate(items, 1):
            self.due = began + seconds * done / len(items)
            yield item
        self.due = math.inf

    def solve(self, weights: Weights, caps: Caps, break_ties: bool) -> Run:
        """A turn is passed on if it is too short to be of use, or if other solves have nearly answered it."""
        run = Run(weights, caps, break_ties)
        seconds = self.due - time.monotonic()
        can_wait = seconds < math.inf and 0 < (self._answer(run).gap or 0) < NARROW
        if seconds > self.shortest_turn and not can_wait:
            self._try(run, seconds)
        return run

    def refine(self) -> None:
        """Spend the time that is left on the widest gaps. One that stays wide gives way to the others."""
        runs = list(dict.fromkeys(run for _, run in self.runs))
        while not self.control.stopped:
            answers = {run: self._answer(run) for run in runs if run.needs_time}
            gaps = {run: found.gap for run, found in answers.items() if found.status != "optimal"}
            if not gaps:
                break
            widest = max(gaps, key=lambda run: ((gaps[run] or math.inf) / (1 + run.tries), -run.tries))
            self._try(widest, max(widest.result.seconds, self.shortest_turn, self.control.remaining / len(gaps)))

    def find_payoff(self, share: float) -> pd.DataFrame | None:
        """Optimise each objective in a `share` of the time, breaking ties by the others. None if one has no plan."""
        for end in self.in_turns([end for end in self.ends.values() if end.needs_time], share):
            self._try(end, max(self.due - time.monotonic(), 0))
            while end.needs_time and not (end.result.has_plan or self.control.stopped):  # all else depends on it
                self._try(end, max(end.result.seconds, self.control.remaining / 2))
            if not end.result.has_plan:
                return None
            beginning = (at for at, value, bound in end.result.history if math.isfinite(value - bound))
            self.shortest_turn = max(self.shortest_turn, BEGINNINGS * next(beginning, 0.0))
        table = pd.DataFrame({name: end.result.objectives for name, end in self.ends.items()})
        return table.T[list(self.signs)]

    def _try(self, run: Run, seconds: float) -> None:
        if self.out_of_time():
            return
        seconds = min(seconds, self.control.remaining)
        start = self.attempts.best(run.weights, run.caps)
        neighbour = self.attempts.nearest_miss(run.caps)
        self.session.memory.neighbour = None if neighbour is None else neighbour.x
        run.result = self.session.optimise(
            run.weights,
            run.caps,
            time_limit=seconds,
            break_ties=run.break_ties,
            start=None if start is None else start.x,
            chosen=list(self.signs),
        )
        run.tries += 1
        run.seconds += run.result.seconds
        run.needs_time = run.result.seconds >= seconds and not run.is_settled
        self.attempts.all.append(Attempt(run.weights, run.caps, run.result))
        if self.session.shown and time.monotonic() > self._printed + PROGRESS_EVERY:
            self._printed = time.monotonic()
            print(f"{self._printed - self.started:6.0f} s  front: {len(self.attempts.all)} solves", file=sys.stderr)

    def _answer(self, run: Run) -> Result:
        answer = self.attempts.answer(run.weights, run.caps, run.result)
        return replace(answer, seconds=run.seconds)

    def extremes(self, payoff: pd.DataFrame) -> tuple[dict[str, float], dict[str, float], dict[str, float]]:
        """Each objective's best and worst value in a payoff table, and their distance: 0 with no conflict."""
        best = {name: sign * float((sign * payoff[name]).min()) for name, sign in self.signs.items()}
        worst = {name: sign * float((sign * payoff[name]).max()) for name, sign in self.signs.items()}
        spans = {name: abs(worst[name] - best[name]) for name in self.signs}
        return best, worst, {n: span if span > SAME * abs(best[n]) else 0.0 for n, span in spans.items()}

    def front(self, method: str, payoff: pd.DataFrame | None, with_ends: bool) -> Front:
        answers = [self._answer(run) for _, run in self.runs]
        solved = [*(self._answer(end) for end in self.ends.values() if end.tries), *answers]
        senses = {name: "min" if sign > 0 else "max" for name, sign in self.signs.items()}
        network = solved[0].network if solved else None
        for result in solved:
            if result.status == "unbounded":
                return Front((), senses, method, network, status="unbounded", diagnosis=result.diagnosis)

        kept = answers
        # The ends are plans too, and all that there is if time ran out.
        if with_ends or not any(result.has_plan for result in kept):
            kept = solved
        proven = not self.cut_short and all(result.status in ("optimal", "infeasible") for result in solved)
        front = Front.of([*kept, *self.attempts.beating(kept)], senses, method, network=network, proven=proven)
        if front.has_plan:
            status = "optimal" if proven else "feasible"
        else:
            status = solved[0].status if solved else "no_solution"

        tables = {}
        if self.runs:
            tables["runs"] = self._table_of_runs(front, answers)
        if payoff is not None:
            tables["payoff"] = payoff.rename_axis("optimised").reset_index()
        seconds = time.monotonic() - self.started
        return replace(front, status=status, tables=tables, seconds=seconds, details={"solves": len(self.attempts.all)})

    def _table_of_runs(self, front: Front, answers: list[Result]) -> pd.DataFrame:
        rows = [
            {
                **asked,
                **{name: result.objectives.get(name, np.nan) for name in self.signs},
                "status": result.status,
                "gap": np.nan if result.gap is None else result.gap,
                "point": front.position(result),
            }
            for (asked, _), result in zip(self.runs, answers, strict=True)
        ]
        return pd.DataFrame(rows).astype({"point": "Int64"})
