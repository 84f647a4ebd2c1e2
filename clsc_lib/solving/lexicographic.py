"""Lexicographic optimisation: a weighted sum first, and among its optima each objective that it leaves out."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import SolverError
from ..formulation.plan import Plan
from .control import Control, Progress
from .outcome import relative_gap
from .polish import SAME
from .session import GAP, Caps, Session, Weights

# With no time limit, ties get the longer of these.
TIE_SECONDS = 30.0
TIE_FACTOR = 3.0  # times as long as the solve took


class Lexicographic:
    """`stages` has a form for the weighted sum, one for each of the `others`, and one for each objective not `chosen`.

    Those last stages only settle a design's flows: `break_ties` spends no solve on them.
    """

    def __init__(
        self, session: Session, weights: Weights, caps: Caps, design: Plan | None, chosen: Sequence[str] | None = None
    ) -> None:
        self.session = session
        self.weights = {name: weight for name, weight in weights.items() if weight}
        self.caps = caps
        self.design = design
        first = session.posed(self.weights, caps, design)
        left_out = [
            name for name, objective in session.objectives.items() if name not in self.weights and objective.cost.any()
        ]
        self.others = left_out if chosen is None else [name for name in chosen if name in left_out]
        self.endless: dict[str, np.ndarray] = {}  # each that had no best value among the ties, with its ray
        last = [name for name in left_out if name not in self.others]
        self.stages = [first, *(session.costed(first, {name: 1}) for name in (*self.others, *last))]

    def break_ties(self, x: np.ndarray, control: Control) -> tuple[np.ndarray, bool]:
        """From an optimum of the first stage to one of them all, and whether that was proven."""
        session = self.session
        if control.deadline == math.inf:
            spent = time.monotonic() - control.progress.started
            control = replace(control.within(max(TIE_SECONDS, TIE_FACTOR * spent)), is_safeguard=True)
        held = list(self.weights)
        proven = True
        for stage, name in enumerate(self.others, 1):
            if control.stopped or any(session.objectives[each].quadratic is not None for each in held):
                return x, False
            reached = session.values(x)
            caps = {**self.caps, **{each: reached[each] for each in held}}
            progress = Progress(f"ties, by {name}", session.objectives[name].sign, session.shown)
            try:
                found = session.minimise({name: 1}, caps, replace(control, progress=progress), self.design, start=x)
            except SolverError:  # the optimum stands
                return x, False
            if found.ray is not None:
                self.endless[name] = found.ray
            gain = relative_gap(self.stages[stage].value(x), found.value, found.unit)
            if found.x is not None and gain > min(control.gap, GAP):
                rival = session.polished(self.stages, found.x, control)
                if self._is_better(rival, x, stage):
                    x = rival
                else:
                    proven = False
            proven &= found.status(control.gap) == "optimal"
            held.append(name)
        return x, proven

    def _is_better(self, rival: np.ndarray, x: np.ndarray, stage: int) -> bool:
        """In this stage, and no worse in any before it."""
        for earlier in self.stages[:stage]:
            room = SAME * max(earlier.size(x), abs(earlier.offset))
            if earlier.value(rival) - earlier.value(x) > room:
                return False
        return self.stages[stage].value(rival) < self.stages[stage].value(x)
