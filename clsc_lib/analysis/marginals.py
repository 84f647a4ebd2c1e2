"""What one more unit of each capacity is worth, with the design held and the flows chosen anew."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import NoSolutionError, unknown
from ..formulation import NetworkProblem
from ..formulation.plan import from_tables, stack
from ..formulation.standard_form import StandardForm
from ..results.audit import close
from ..results.result import Result
from ..solving.control import Control
from ..solving.engines.highs import Lp
from ..solving.minimise import minimise
from ..solving.outcome import Outcome
from ..solving.polish import NO_PRICE
from ..solving.scaling import Scaled, Scaling
from ..solving.session import Session
from .families import families, gates, is_capacity, keyed, load

NUDGE = 1e-4  # of a scaled unit: enough to pass a corner of the LP, and too little to reach the next


def marginal_values(
    session: Session, result: Result, objective: str | None, control: Control, traded: Iterable[str] | None = None
) -> pd.DataFrame:
    """A row for each capacity of an open site. A value that the time did not allow is NaN.

    `traded` are the objectives of the result's front, if those are not all.
    """
    problem = session.problem
    assert isinstance(problem, NetworkProblem)
    names = list(traded or session.objectives)
    objective = objective or (result.objective if result.objective in names else names[0])
    if objective not in names:
        raise unknown("objective", objective, names)
    design = from_tables(problem.network, result.tables, design_only=True)
    ceilings = session.capacities.ceilings()
    lp = _Flows(ceilings.lifted(session.posed({objective: 1.0}, design=design)), session.scaling, control)
    reached = session.objectives[objective].sign * result.objectives[objective]
    if len(names) > 1 and not close(lp.value, reached, lp.form.size(lp.x)):
        # The plan gave up some of this objective for the others, so they stay where it put them.
        others = {name: result.objectives[name] for name in names if name != objective}
        lp = _Flows(ceilings.lifted(session.posed({objective: 1.0}, others, design)), session.scaling, control)

    frames = [pd.DataFrame({"table": [], "column": []}, dtype="str").assign(marginal_value=0.0)]
    for family, rows in families(problem):
        if is_capacity(family):
            _, available = load(lp.form, rows, lp.x)
            opening = gates(problem, family)
            if opening is not None:
                there = lp.x[opening].sum(axis=1) > 0.5
            else:  # always there, unless it comes with a choice such as a lane's vehicle
                there = (available > 0) | (abs(lp.form.matrix[rows]) @ lp.form.integer == 0)
            there &= np.isfinite(available)
            gains = np.zeros(len(rows))
            gains[there] = lp.gains(rows[there])
            frames.append(keyed(problem, family, there, marginal_value=gains))
    table = stack([stack(frames).assign(objective=objective)], last=("objective", "marginal_value"))
    return table.sort_values("marginal_value", ascending=False, kind="stable", ignore_index=True)


class _Flows:
    """The LP that is left when a design is held."""

    def __init__(self, form: StandardForm, scaling: Scaling, control: Control) -> None:
        self.form = form
        self._control = control

        def solve(scaled: Scaled, control: Control, _: Outcome) -> Outcome:
            small, columns = scaled.form.reduced()
            self._scaled = scaled
            self._lp = Lp(small)
            self._columns = columns
            found = self._lp.solve(control)
            if self._lp.failure is not None:
                raise self._lp.failure
            if found.x is None:
                return found
            return replace(found, x=scaled.form.rounded(scaled.form.expand(columns, found.x)))

        found = minimise(form, scaling, control, method=solve) if np.all(form.lower <= form.upper) else Outcome()
        if found.x is None or control.stopped:
            cause = "time ran out" if control.stopped else "the design has no best flows in this problem"
            raise NoSolutionError(f"There are no marginal values: {cause}.")
        self.x = found.x
        self.value = found.value
        kept = np.diff(form.matrix[:, self._columns].indptr) > 0  # the rows that `reduced` keeps of a feasible form
        self._place = np.where(kept, np.cumsum(kept) - 1, -1)
        self._duals = np.append(self._lp.duals()[0] if len(self._columns) else [], 0.0)

    def gains(self, rows: np.ndarray) -> np.ndarray:
        """At a corner, a dual can be anything from the gain of one unit more to the loss of one less.

        So each that is not 0 is read again just past the corner, where it is the gain.
        """
        lp = self._lp
        gains = np.zeros(len(rows))
        for n in np.flatnonzero(-self._duals[self._place[rows]] > NO_PRICE):
            gains[n] = np.nan
            row = self._place[rows[n : n + 1]]
            if not (self._control.stopped or lp.overran):
                lp.set_row_bounds(row, -np.inf, lp.form.row_upper[row] + NUDGE)
                if lp.solve(self._control).x is not None:
                    gain = -lp.duals()[0][row[0]]
                    gains[n] = gain if gain > NO_PRICE else 0.0
                    lp.set_row_bounds(row, -np.inf, lp.form.row_upper[row])
        return gains * self._scaled.unit / self._scaled.rows[rows]
