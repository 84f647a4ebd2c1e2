"""The recourse problem: the best flows for one design, scenario by scenario.

Rows that join the scenarios, such as risk and caps, are met by pricing them (Dantzig and Wolfe): a small LP mixes the
flows found so far, and its duals are the prices at which each scenario is solved again. Until some mix meets those
rows, it minimises their breach (phase one).
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...formulation.standard_form import TOLERANCE, StandardForm
from ..control import Control
from ..engines.highs import Lp
from ..outcome import Outcome, relative_gap
from ..scaling import power_of_two
from .stages import Cut, Stages, UnsolvedError

MOST_ROUNDS = 40
DEAREST_OFFER = 1e6  # in the mixing LP, whose costs are whole scenarios'


class Mix(NamedTuple):
    """An optimum of the mixing LP. `base` and the scenarios' least totals at its `prices` add up to a bound on it."""

    x: np.ndarray
    prices: np.ndarray
    base: float

    @property
    def meets_rows(self) -> bool:
        """If not, it minimises the breach, and cost has no price."""
        return bool(self.prices[0])


class Recourse:
    def __init__(self, stages: Stages) -> None:
        self.stages = stages
        self.scenarios = stages.scenarios()
        self.rows = np.flatnonzero(stages.joint)
        self.prices = np.append(1.0, np.zeros(len(stages.rows)))
        self.sizes = np.zeros_like(self.prices)  # the largest part seen in each total
        self.cuts: list[Cut] = []

    def moved_to(self, stages: Stages) -> bool:
        """Go on with other stages, and the same cuts, if they differ only in first-stage sides, such as a cap."""
        if not self.stages.has_scenarios_of(stages):
            return False
        self.stages = stages
        return True

    def sweep(self, design: np.ndarray, prices: np.ndarray, control: Control) -> list[Cut] | None:
        """Solve each scenario once, and keep its cut. None if the design leaves one of them without flows."""
        cuts = [scenario.cut(design, prices, control) for scenario in self.scenarios]
        known = set(map(id, self.cuts[-len(cuts) :]))
        self.cuts += [cut for cut in cuts if id(cut) not in known]
        return cuts if all(cut.x is not None for cut in cuts) else None

    def solve(self, design: np.ndarray, to_beat: float, gap: float, control: Control) -> Outcome:
        """A point of the whole form within `gap` of this design's best, unless that cannot be below `to_beat`."""
        prices = self.prices
        offers: list[tuple[Cut, np.ndarray]] = []
        point = Outcome()
        mix = None
        for _ in range(MOST_ROUNDS):
            try:
                cuts = self.sweep(design, prices, control)
            except UnsolvedError:
                if point.x is None:
                    raise
                break
            if cuts is None:
                break
            new = [(cut, each.totals @ cut.x) for cut, each in zip(cuts, self.scenarios, strict=True)]
            offers += new
            priced = 0.0
            for (_, totals), each in zip(new, self.scenarios, strict=True):
                self.sizes[each.parts] = np.maximum(self.sizes[each.parts], np.abs(totals))
                priced += prices[each.parts] @ totals
            bound = -math.inf
            if mix is not None and mix.meets_rows:
                bound = mix.base + priced
            elif mix is not None and mix.base + priced > TOLERANCE:  # no flows can mend the breach
                break
            if bound >= to_beat:
                break
            mix = self._mix(design, offers, control)
            prices = mix.prices
            if mix.meets_rows:
                point = self._point(mix.x, offers)
                self.prices = prices
                if relative_gap(point.value, bound) <= gap:
                    break
        return point

    def _mix(self, design: np.ndarray, offers: list[tuple[Cut, np.ndarray]], control: Control) -> Mix:
        """The cheapest mix that meets the joint rows, or else the one that breaks them least."""
        mixer = self._mixer(design, offers)
        breaches = np.arange(len(mixer.cost) - 2 * len(self.rows), len(mixer.cost))
        cheapest = mixer.fixed(breaches, 0)
        least_broken = replace(mixer, cost=1.0 * np.isin(np.arange(len(mixer.cost)), breaches), offset=0.0)
        for form in cheapest, least_broken:
            unit = float(power_of_two(max(1.0, np.abs(form.cost).max() / DEAREST_OFFER)))
            lp = Lp(replace(form, cost=form.cost / unit, offset=form.offset / unit))
            found = lp.solve(control.aside())
            if found.x is not None:
                duals = unit * lp.duals()[0]
                prices = np.zeros_like(self.prices)
                prices[0] = form is cheapest
                prices[1 + self.rows] = -duals[: len(self.rows)]
                return Mix(found.x, prices, unit * found.value - duals[len(self.rows) :].sum())
            if not found.infeasible:
                break
        raise UnsolvedError

    def _mixer(self, design: np.ndarray, offers: list[tuple[Cut, np.ndarray]]) -> StandardForm:
        """Columns: the first stage, a share for each offer, and the amounts by which the joint rows are broken."""
        first = self.stages.first
        count = len(self.scenarios)
        first = first.fixed(np.flatnonzero(first.integer), design)
        parts = [self.scenarios[cut.scenario].parts for cut, _ in offers]
        where = np.concatenate(parts), np.repeat(np.arange(len(offers)), list(map(len, parts)))
        totals = sparse.csr_array((np.concatenate([t for _, t in offers]), where), (len(self.prices), len(offers)))
        shares = sparse.eye_array(count, format="csc")[:, [cut.scenario for cut, _ in offers]]
        broken = sparse.eye_array(len(self.rows), format="csc")
        blocks = [[first.matrix[self.rows], totals[1 + self.rows], broken, -broken], [None, shares, None, None]]
        added = len(offers) + 2 * len(self.rows)
        return StandardForm(
            matrix=sparse.block_array(blocks, format="csr"),
            row_lower=np.append(first.row_lower[self.rows], np.ones(count)),
            row_upper=np.append(first.row_upper[self.rows], np.ones(count)),
            lower=np.append(first.lower, np.zeros(added)),
            upper=np.append(first.upper, np.full(added, np.inf)),
            integer=np.zeros(len(first.cost) + added, dtype=bool),
            cost=np.concatenate([first.cost, totals[[0]].toarray()[0], np.zeros(2 * len(self.rows))]),
            offset=first.offset,
        )

    def _point(self, mix: np.ndarray, offers: list[tuple[Cut, np.ndarray]]) -> Outcome:
        form = self.stages.whole
        columns = self.stages.columns
        x = np.zeros(len(form.cost))
        x[columns] = mix[: len(columns)]
        for share, (cut, _) in zip(mix[len(columns) :], offers, strict=False):
            if share > 0:
                x[self.scenarios[cut.scenario].columns] += share * cut.x
        return Outcome(x, form.value(x))

    def master(self) -> StandardForm:
        """The first stage, with a column for each scenario's part in each total, held up by the cuts so far."""
        first = self.stages.first
        cuts = self.cuts
        parts = np.concatenate([each.parts for each in self.scenarios])
        starts = np.cumsum([0, *(len(each.parts) for each in self.scenarios)])
        unit = np.maximum(1.0, self.sizes[parts] / 1e3)  # columns near 1e8 defeat absolute tolerances
        totals = sparse.csr_array((unit, (parts, np.arange(len(parts)))), (len(self.prices), len(parts)))
        least, most = np.hstack([each.range for each in self.scenarios]) / unit
        form = replace(
            first,
            matrix=sparse.hstack([first.matrix, totals[1:]], format="csr"),
            lower=np.append(first.lower, least),
            upper=np.append(first.upper, most),
            integer=np.append(first.integer, np.zeros(len(parts), dtype=bool)),
            cost=np.append(first.cost, np.where(parts == 0, unit, 0.0)),
        )
        rows = np.repeat(np.arange(len(cuts)), [len(cut.prices) for cut in cuts])
        columns = np.concatenate([starts[cut.scenario] + np.arange(len(cut.prices)) for cut in cuts])
        prices = np.concatenate([cut.prices for cut in cuts]) * unit[columns]
        on_design = sparse.eye_array(len(first.cost), format="csr")[first.integer]
        slopes = sparse.csr_array(np.array([cut.slope for cut in cuts])) @ on_design
        matrix = sparse.hstack([-slopes, sparse.csr_array((prices, (rows, columns)), (len(cuts), len(parts)))], "csr")
        constants = np.array([cut.constant for cut in cuts])
        scale = 1e3 / np.maximum(np.maximum(abs(matrix).max(axis=1).toarray().ravel(), np.abs(constants)), 1e-3)
        return form.with_rows(sparse.diags_array(scale) @ matrix, lower=scale * constants)
