"""What every exact method shares: the payoff table, the time budget, and the memory of earlier solves."""

from __future__ import annotations

import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..results.audited_session import AuditedSession
from ..results.front import SAME, Front
from ..results.result import Result
from ..solving.control import PROGRESS_EVERY
from ..solving.session import CAP_ROOM, Caps, Weights


class Tracer:
    """Solves one session for many weights and caps on the objectives `names`. `time_limit` is for them all."""

    def __init__(self, session: AuditedSession, names: Sequence[str], time_limit: float | None) -> None:
        self.session = session
        self.signs = {name: session.objectives[name].sign for name in names}
        self.control = session.control.within(time_limit)
        self.started = time.monotonic()
        self._printed = self.started
        self.expected = 1  # solves still to come, among which the time is shared
        self.solves = 0
        self.ends: dict[str, Result] = {}
        self.runs: list[tuple[dict[str, float], Result]] = []
        self.cut_short = False

    def meets(self, values: Mapping[str, float], caps: Caps) -> bool:
        return all(self.signs[n] * (values[n] - cap) <= CAP_ROOM * abs(cap) for n, cap in caps.items())

    def out_of_time(self) -> bool:
        """To be asked only when there is work left, which is then noted as undone."""
        self.cut_short |= self.control.stopped
        return self.cut_short

    def solve(self, weights: Weights, caps: Caps, break_ties: bool) -> Result:
        if self.out_of_time():
            return Result("no_solution")
        known = [result for result in self._solved() if result.has_plan and self.meets(result.objectives, caps)]
        start = min(known, key=lambda result: self.session.score(result, weights)).x if known else None
        # Twice a fair share, since most solves leave theirs unspent.
        seconds = self.control.remaining / max(1.0, (self.expected + 1) / 2)
        self.expected -= 1
        self.solves += 1
        result = self.session.optimise(
            weights, caps, time_limit=seconds, break_ties=break_ties, start=start, chosen=list(self.signs)
        )
        if self.session.shown and time.monotonic() > self._printed + PROGRESS_EVERY:
            self._printed = time.monotonic()
            print(f"{self._printed - self.started:6.0f} s  front: {len(self.runs) + 1} points tried", file=sys.stderr)
        return result

    def find_payoff(self) -> pd.DataFrame | None:
        """Optimise each objective, breaking ties by the others. None if one has no plan."""
        for name in self.signs:
            self.ends[name] = self.solve({name: 1}, {}, break_ties=True)
            if not self.ends[name].has_plan:
                return None
        return pd.DataFrame({name: end.objectives for name, end in self.ends.items()}).T[list(self.signs)]

    def extremes(self, payoff: pd.DataFrame) -> tuple[dict[str, float], dict[str, float], dict[str, float]]:
        """Each objective's best and worst value in a payoff table, and their distance: 0 with no conflict."""
        best = {name: sign * float((sign * payoff[name]).min()) for name, sign in self.signs.items()}
        worst = {name: sign * float((sign * payoff[name]).max()) for name, sign in self.signs.items()}
        spans = {name: abs(worst[name] - best[name]) for name in self.signs}
        return best, worst, {n: span if span > SAME * abs(best[n]) else 0.0 for n, span in spans.items()}

    def front(self, method: str, payoff: pd.DataFrame | None, with_ends: bool) -> Front:
        solved = self._solved()
        senses = {name: "min" if sign > 0 else "max" for name, sign in self.signs.items()}
        network = solved[0].network if solved else None
        for result in solved:
            if result.status == "unbounded":
                return Front((), senses, method, network, status="unbounded", diagnosis=result.diagnosis)

        kept = [result for _, result in self.runs]
        # The ends are plans too, and all that there is if time ran out.
        if with_ends or not any(result.has_plan for result in kept):
            kept = solved
        proven = not self.cut_short and all(result.status in ("optimal", "infeasible") for result in solved)
        front = Front.of(kept, senses, method, network=network, proven=proven)
        if front.has_plan:
            status = "optimal" if proven else "feasible"
        else:
            status = solved[0].status if solved else "no_solution"

        tables = {}
        if self.runs:
            tables["runs"] = self._table_of_runs(front)
        if payoff is not None:
            tables["payoff"] = payoff.rename_axis("optimised").reset_index()
        seconds = time.monotonic() - self.started
        return replace(front, status=status, tables=tables, seconds=seconds, details={"solves": self.solves})

    def _solved(self) -> list[Result]:
        return [*self.ends.values(), *(result for _, result in self.runs)]

    def _table_of_runs(self, front: Front) -> pd.DataFrame:
        rows = [
            {
                **asked,
                **{name: result.objectives.get(name, np.nan) for name in self.signs},
                "status": result.status,
                "gap": np.nan if result.gap is None else result.gap,
                "point": front.position(result),
            }
            for asked, result in self.runs
        ]
        return pd.DataFrame(rows).astype({"point": "Int64"})
