"""Every solve of a front so far, and what their plans and bounds say of other weights and caps."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..results.audited_session import AuditedSession
from ..results.front import SAME
from ..results.result import Result
from ..solving.session import CAP_ROOM, Caps, Weights


class Attempt(NamedTuple):
    weights: Weights
    caps: Caps
    result: Result


class Attempts:
    def __init__(self, session: AuditedSession, signs: Mapping[str, float]) -> None:
        self.session = session
        self.signs = signs
        self.all: list[Attempt] = []

    @property
    def plans(self) -> list[Result]:
        return [each.result for each in self.all if each.result.has_plan]

    def meets(self, values: Mapping[str, float], caps: Caps) -> bool:
        return all(self.signs[name] * (values[name] - cap) <= CAP_ROOM * abs(cap) for name, cap in caps.items())

    def is_looser(self, these: Caps, than: Caps) -> bool:
        return these.keys() <= than.keys() and self.meets(than, these)

    def _is_within(self, attempt: Attempt, caps: Caps) -> bool:
        """A plan that was found under these caps, or tighter ones, counts even if it passes them by a tolerance."""
        return self.is_looser(caps, attempt.caps) or self.meets(attempt.result.objectives, caps)

    def best(self, weights: Weights, caps: Caps) -> Result | None:
        """Of the plans that meet the caps."""
        plans = [each.result for each in self.all if each.result.has_plan and self._is_within(each, caps)]
        return min(plans, key=lambda plan: (self.session.score(plan, weights), *self._point(plan)), default=None)

    def nearest_miss(self, caps: Caps) -> Result | None:
        """Of the plans that break the caps. With other flows, its design may well meet them."""

        def excess(plan: Result) -> float:
            over = {name: self.signs[name] * (plan.objectives[name] - cap) for name, cap in caps.items()}
            return sum(max(over[name], 0) / (abs(cap) or 1) for name, cap in caps.items())

        plans = [each.result for each in self.all if each.result.has_plan and not self._is_within(each, caps)]
        return min(plans, key=excess, default=None)

    def answer(self, weights: Weights, caps: Caps, own: Result) -> Result:
        """The best plan and bound of all, unless the solve's `own` result is proven."""
        best = self.best(weights, caps)
        if own.status not in ("feasible", "no_solution") or best is None:
            return own
        bound = self._bound(weights, caps)
        if min(weights.values()) >= 0:
            by_parts = sum(weight * self._bound({name: 1}, caps) for name, weight in weights.items() if weight)
            bound = max(bound, by_parts)
        return self.session.judged(best, weights, bound)

    def _bound(self, weights: Weights, caps: Caps) -> float:
        """On their score, from the solves with the same weights. A looser cap's bound holds too."""
        sign = self.signs[next(iter(weights))]
        looser = [each.result for each in self.all if each.weights == weights and self.is_looser(each.caps, caps)]
        return max((sign * result.bound for result in looser if result.bound is not None), default=-math.inf)

    def beating(self, shown: Sequence[Result]) -> list[Result]:
        """The plans that dominate one of those `shown`."""
        points = np.array([self._point(result) for result in shown if result.has_plan]).reshape(-1, len(self.signs))
        room = SAME * np.abs(points)
        found = []
        for plan in self.plans:
            gains = points - self._point(plan)
            if np.any(np.all(gains >= -room, axis=1) & np.any(gains > room, axis=1)):
                found.append(plan)
        return found

    def _point(self, plan: Result) -> list[float]:
        return [sign * plan.objectives[name] for name, sign in self.signs.items()]
