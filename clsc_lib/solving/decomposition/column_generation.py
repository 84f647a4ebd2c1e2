"""Column and row generation: a network's relaxation on its short lanes, with others and cuts as they prove useful."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...formulation.standard_form import StandardForm
from ..accelerator import Cuts
from ..control import Control
from ..engines.highs import Lp
from ..outcome import INFEASIBLE, Outcome
from ..structure.layout import Layout
from ..structure.links import LARGEST_BOUND

FIRST_LANES = 4  # for each site on each leg
CLOSE_ENOUGH = 3e-4  # stop when another round could change no more than this share of what the binaries cost
BREACH = 1e-2  # the share of its terms by which a cut must be broken


class PricedLp:
    """A lane comes in with all its columns and with the rows that concern no other lane.

    `most` holds bounds that the rows imply. With them, the relaxation has a bound before all lanes are priced.
    """

    def __init__(
        self,
        form: StandardForm,
        layout: Layout,
        pool: Cuts | None = None,
        reach: int = FIRST_LANES,
        most: np.ndarray | None = None,
    ) -> None:
        self.own = form
        self.form = form if pool is None else form.with_rows(*pool)
        self.upper = form.upper if most is None else np.where(~form.integer & (most < LARGEST_BOUND), most, form.upper)
        self.nearness = layout.nearness()
        self.reach = reach
        self.by_column = self.form.matrix.tocsc()
        self.pool = self.form.matrix[len(form.row_lower) :]
        self.waiting = np.ones(self.pool.shape[0], dtype=bool)
        optional = layout.on_lane & (form.lower == 0)
        self.lane = np.zeros(len(form.cost), dtype=int)  # 0: on no lane, and always in
        ends = layout.tail * len(layout.role) + layout.head
        self.lane[optional] = 1 + np.unique(ends[optional], return_inverse=True)[1]
        entries = form.matrix.tocoo()
        lanes = self.lane[entries.col]
        self.owner = _reduce(np.maximum, entries.row, lanes, form.matrix.shape[0], 0)
        shared = entries.row[(lanes > 0) & (lanes != self.owner[entries.row])]
        self.owner[shared] = 0
        self.owner[(form.row_lower > 0) | (form.row_upper < 0)] = 0
        # Rows such as "flow ≤ capacity × vehicle", which hold nothing but one lane's columns.
        is_link = (self.owner > 0) & (form.row_upper == 0)
        is_link[entries.row[lanes == 0]] = False
        linked = is_link[entries.row] & (entries.data > 0)
        self.links = entries.row[linked], entries.col[linked], entries.data[linked]
        self.gates = self._gates()
        self.box = np.array([form.lower, self.upper])  # today's bounds, in which some columns are held

        self.taken = np.zeros(self.lane.max(initial=0) + 1, dtype=bool)
        self.rows = np.zeros(0, dtype=int)
        self.columns = np.zeros(0, dtype=int)
        self.duals = np.zeros(self.form.matrix.shape[0])
        self.lp = Lp(form.part(self.rows, self.columns))
        self.take(self.nearness < self.reach)
        self.first_lanes = self.taken.sum()

    @property
    def growth(self) -> float:
        """The lanes in use, as a multiple of the first."""
        return self.taken.sum() / self.first_lanes

    @property
    def in_use(self) -> np.ndarray:
        return self.taken[self.lane]

    @property
    def broken(self) -> np.ndarray:
        """The rows of the pool that have come in."""
        return np.flatnonzero(~self.waiting)

    def take(self, columns: np.ndarray) -> None:
        self._take(self.lane[columns])

    def take_cuts(self, rows: np.ndarray) -> None:
        """Of the pool."""
        if self.lp.overran:
            return
        rows = np.intersect1d(rows, np.flatnonzero(self.waiting))
        self.waiting[rows] = False
        self._add_rows(len(self.owner) + rows)

    def set_cost(self, cost: np.ndarray) -> None:
        self.own = replace(self.own, cost=cost)
        self.form = replace(self.form, cost=cost)
        if not self.lp.overran:
            self.lp.set_cost(cost[self.columns])

    def hold(self, columns: np.ndarray, values: np.ndarray) -> None:
        """Hold columns that are in use. Until they are released, bounds are for what is left."""
        self._set_bounds(columns, values, values)

    def release(self, columns: np.ndarray | None = None) -> None:
        """By default, all the integers."""
        if columns is None:
            columns = np.flatnonzero(self.form.integer & self.in_use)
        self._set_bounds(columns, self.form.lower[columns], self.upper[columns])

    def solve(self, control: Control, rounds: int = 100, widen: bool = True, most_growth: float = np.inf) -> Outcome:
        """The last point of the relaxation, and a bound that holds for all lanes, however early the clock stops it.

        It takes in lanes and cuts after each of so many `rounds`. Unless it may `widen`, INFEASIBLE proves nothing.
        """
        best = Outcome()
        while not (control.stopped or self.lp.overran):
            found = self.lp.solve(control)
            if found.infeasible:
                if self.taken.all() or not widen:
                    return INFEASIBLE
                self.reach *= 2
                self.take(self.nearness < self.reach)
                continue
            if found.x is None:
                break
            x = np.zeros(len(self.form.cost))
            x[self.columns] = found.x
            self.duals = np.zeros(self.form.matrix.shape[0])
            self.duals[self.rows] = self.lp.duals()[0]
            savings, loss = self._gains(x)
            change = abs(found.value - best.value)
            best = Outcome(x, found.value, max(best.bound, found.value - loss))
            enough = CLOSE_ENOUGH * (np.abs(self.form.cost) @ (x * self.form.integer))
            if not rounds or max(change, best.value - best.bound) <= enough:
                break
            has_cuts = self._separate(x)
            batch = min(np.count_nonzero(savings), max(100, self.taken.sum() // 4))
            has_lanes = self._take(np.argsort(-savings)[:batch])
            rounds -= 1
            if not (rounds and (has_cuts or has_lanes)) or self.growth > most_growth:
                break
        return best

    def _gates(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each lane's column, the first row of the pool, if any, that lets it be used only if a site is open."""
        entries = self.pool.tocoo()
        lanes = self.lane[entries.col]
        is_gate = self.form.row_lower[len(self.owner) :] == 0
        is_gate[entries.row[(entries.data < 0) != (lanes > 0)]] = False
        gated = np.flatnonzero(is_gate[entries.row] & (lanes > 0))
        first = gated[np.unique(entries.col[gated], return_index=True)[1]]
        return entries.row[first], entries.col[first], -entries.data[first]

    def _set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self.box[:, columns] = lower, upper
        if not self.lp.overran:
            order = np.argsort(self.columns)
            places = order[np.searchsorted(self.columns, columns, sorter=order)]
            self.lp.set_bounds(places, lower, upper)

    def _take(self, lanes: np.ndarray) -> bool:
        if self.lp.overran:
            return False
        new = np.zeros_like(self.taken)
        new[0] = True
        new[lanes] = True
        new &= ~self.taken
        self.taken |= new
        form = self.form
        columns = np.flatnonzero(new[self.lane])
        entries = self.by_column[:, columns][self.rows]
        self.lp.add_columns(entries, form.cost[columns], form.lower[columns], self.upper[columns])
        self.columns = np.concatenate([self.columns, columns])
        self._add_rows(np.flatnonzero(new[self.owner]))
        return bool(new.any())

    def _add_rows(self, rows: np.ndarray) -> None:
        form = self.form
        self.lp.add_rows(form.matrix[rows][:, self.columns], form.row_lower[rows], form.row_upper[rows])
        self.rows = np.concatenate([self.rows, rows])

    def _separate(self, x: np.ndarray) -> bool:
        first = len(self.owner)
        short = self.form.row_lower[first:] - self.pool @ x
        broken = np.flatnonzero(self.waiting & (short > 1e-6))
        terms = abs(self.pool[broken]) @ np.abs(x)
        broken = broken[short[broken] > BREACH * terms * (self.form.row_lower[first + broken] == 0)]
        self.take_cuts(broken)
        return bool(broken.size)

    def _gains(self, x: np.ndarray) -> tuple[np.ndarray, float]:
        """What a unit on each lane that is left out would save at today's prices, and the most that all could save."""
        reduced = self.form.cost - self.duals @ self.by_column
        # What a flow would gain is passed through its link to the vehicle, and must there pay for the lane.
        rows, columns, entries = self.links
        passed = _reduce(np.maximum, rows, -reduced[columns] / entries, len(self.duals), 0.0)
        passed[: len(self.owner)] *= ~self.taken[self.owner]
        reduced += passed @ self.by_column
        rates = np.where(~self.in_use & (reduced < -1e-7), -reduced, 0.0)

        # What a lane would gain is passed on to a site that it needs, whose lanes together must pay for opening it.
        rows, columns, entries = self.gates
        passed = _reduce(np.maximum, rows, rates[columns] / entries, self.pool.shape[0], 0.0)
        earned = np.maximum(passed @ self.pool, 0)
        sites = np.flatnonzero(earned)
        net = reduced[sites] - earned[sites]
        least = net * np.where(net < 0, self.box[1, sites], self.box[0, sites])
        saved = np.zeros(len(x))
        saved[sites] = np.maximum(reduced[sites] * x[sites] - least, 0)
        is_free = rates > 0
        is_free[columns] = False
        loss = saved.sum() + rates[is_free] @ self.upper[is_free]
        rates[columns] *= (self.pool @ (saved > 1e-7) > 0)[rows]
        return np.bincount(self.lane, rates, len(self.taken)), float(loss)


def _reduce(operation: np.ufunc, groups: np.ndarray, values: np.ndarray, count: int, initial: float) -> np.ndarray:
    result = np.full(count, initial)
    operation.at(result, groups, values)
    return result
