"""Which engine solves a form, and which takes over if it fails."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import SolverError
from ...formulation.standard_form import StandardForm
from ..control import Control
from ..outcome import INFEASIBLE, Outcome
from . import gurobi, highs, process

# Non-zeros from which an engine can go for seconds without hearing a request to stop.
LARGE = {"highs": 50_000, "scip": 4000}


class Engines:
    """Engines in order of preference. One that fails hands over to the next, for good."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        self.warnings: list[str] = []

    @property
    def name(self) -> str:
        return self.names[0]

    def solve(
        self, form: StandardForm, control: Control, start: np.ndarray | None = None, source: gurobi.Source | None = None
    ) -> Outcome:
        """Gurobi also needs the `source` of the form."""
        while True:
            try:
                return self._verified(form, control, start, source)
            except SolverError as error:
                if len(self.names) == 1:
                    raise
                failed = self.names.pop(0)
                if not isinstance(error, gurobi.TooLargeError):
                    cause = str(error).split(". ")[0]
                    self.warnings.append(f"The solver {self.name} took over from {failed}. {cause}.")

    def _verified(
        self, form: StandardForm, control: Control, start: np.ndarray | None, source: gurobi.Source | None
    ) -> Outcome:
        """An engine that says "unbounded" has found a ray, and may not know whether there is a point to start from."""
        found = self._run(form, control, start, source)
        if not found.unbounded:
            return found
        if not form.cost.any() and form.quadratic is None:
            return INFEASIBLE
        aimless = form.aimless()
        any_point = self._verified(aimless, control.aside(), start, source and replace(source, objective_unit=None))
        if any_point.x is not None:
            return Outcome(unbounded=True)
        return INFEASIBLE if any_point.infeasible else Outcome()

    def _run(
        self, form: StandardForm, control: Control, start: np.ndarray | None, source: gurobi.Source | None
    ) -> Outcome:
        if np.any(form.lower > form.upper):
            return INFEASIBLE
        if control.stopped:
            return Outcome()
        if self.name == "gurobi":
            assert source is not None
            return gurobi.run(form, control, start, source)
        small, columns = form.reduced()
        start = None if start is None else start[columns]
        if control.exchange is not None:
            control = replace(control, exchange=partial(_exchange, control.exchange, form, columns))
        options = {}
        if self.name == "highs" and not control.plain:
            options = highs.suited_options(small, is_given_plans=control.is_given_plans)
        if small.matrix.nnz >= LARGE[self.name]:
            found = process.run(self.name, small, control, start, **options)
        elif self.name == "scip" and len(columns):
            from . import scip

            found = scip.run(small, control, start)
        else:
            found = highs.run(small, control, start, **options)
        return found if found.x is None else replace(found, x=form.expand(columns, found.x))


def _exchange(
    exchange: Callable[[Outcome, int], Outcome], form: StandardForm, columns: np.ndarray, news: Outcome, nodes: int
) -> Outcome:
    """For an engine that has only these `columns` of the form."""
    offer = exchange(news if news.x is None else replace(news, x=form.expand(columns, news.x)), nodes)
    return offer if offer.x is None else replace(offer, x=offer.x[columns])
