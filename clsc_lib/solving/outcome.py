"""What an engine makes of a form: the best point and a bound."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "no_solution"]


ABSOLUTE_GAP = 1e-6  # what the engines take for no gap at all, in a form that was scaled
ROUNDING = 1e-13  # the share of an amount, or of the terms of a sum, that may be lost in adding up


def without_rounding(total: float, scale: float) -> float:
    """0 for a sum whose terms have cancelled, so that two such sums are equal."""
    return 0.0 if abs(total) <= ROUNDING * scale else total


def relative_gap(value: float, bound: float, unit: float = 1.0) -> float:
    """How far a minimised value may be from the optimum, as a share of that value. `unit` is its scale's."""
    if not math.isfinite(value - bound):
        return math.inf
    nothing = ABSOLUTE_GAP * unit
    return 0.0 if value - bound <= nothing else (value - bound) / max(abs(value), nothing)


@dataclass(frozen=True)
class Outcome:
    """The best point known and a bound on the optimum: +inf if there is no point at all."""

    x: np.ndarray | None = None
    value: float = math.inf
    bound: float = -math.inf
    unbounded: bool = False
    unit: float = 1.0  # what the engine saw as an objective of 1
    ray: np.ndarray | None = None  # the direction in which it is unbounded, if that is known
    caution: str = ""  # why the gap stayed open, if not for lack of time
    effort: int = 0  # the simplex iterations of HiGHS on a MILP

    @property
    def infeasible(self) -> bool:
        return self.x is None and self.bound == math.inf

    def merge(self, other: Outcome) -> Outcome:
        """The better point and the better bound of two outcomes for the same problem."""
        best = other if other.value < self.value else self
        # An engine that calls a problem with a known point infeasible has met numerical trouble and proved nothing.
        bounds = [each.bound for each in (self, other) if best.x is None or each.bound < math.inf]
        return replace(best, bound=max(bounds, default=-math.inf), unbounded=self.unbounded or other.unbounded)

    def status(self, gap: float) -> Status:
        if self.unbounded:
            return "unbounded"
        if self.x is None:
            return "infeasible" if self.infeasible else "no_solution"
        return "optimal" if relative_gap(self.value, self.bound, self.unit) <= gap + 1e-8 else "feasible"

    def settled(self, gap: float) -> bool:
        return self.status(gap) not in ("feasible", "no_solution")


INFEASIBLE = Outcome(bound=math.inf)
