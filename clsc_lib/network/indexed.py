"""A network's tables as arrays over its sets, all read-only."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ..errors import unknown
from .arrays import arrange, on_lanes, to_array
from .distances import distances
from .lane_costs import closed_by, cost_axes, lay_over
from .schema import Column, Leg, Schema, Table
from .units import Units


class Indexed:
    """The part of a Network that formulations, audits and reports compute with."""

    schema: Schema
    is_sparse = False  # whether it lists the `cells` of its decisions
    units = Units()  # the user's currency and units
    _sets: dict[str, tuple[str, ...]]
    _tables: dict[str, pd.DataFrame]
    _cache: dict[tuple[str, ...], np.ndarray]

    def shape(self, *axes: str) -> tuple[int, ...]:
        return tuple(len(self._sets[axis]) for axis in axes)

    def array(self, table: str, column: str, axes: Sequence[str] | None = None) -> np.ndarray:
        """A column over its table's axes or, given `axes`, arranged to broadcast against an array over those."""
        spec = self._table(table)

        def compute() -> np.ndarray:
            return to_array(self.schema, spec, column_named(spec.columns, column), self._tables.get(table), self._sets)

        values = self._cached(("array", table, column), compute)
        return values if axes is None else arrange(values, spec.axes, axes)

    def along(self, leg: str | Leg, table: str, column: str) -> np.ndarray:
        """A column arranged to broadcast against a leg's flow, (source, target, *leg.axes)."""
        leg = self._leg(leg)
        return on_lanes(self.schema, self._table(table), self.array(table, column), leg, leg.axes)

    def is_open(self, leg: str | Leg) -> np.ndarray:
        """Which lanes can be used, over (source, target)."""
        leg = self._leg(leg)

        def compute() -> np.ndarray:
            closed = self._closed(leg)
            return np.isfinite(self._lengths(leg)) & ~closed.all(axis=tuple(range(2, closed.ndim)))

        return self._cached(("open", leg.name), compute)

    def may_flow(self, leg: str | Leg) -> np.ndarray:
        """The same over a flow's axes, since a rate card may close a lane for some products or periods alone."""
        leg = self._leg(leg)
        allowed = np.expand_dims(self.is_open(leg), tuple(range(2, 2 + len(leg.axes))))
        if set(cost_axes(leg)) <= set(leg.axes):
            allowed = allowed & ~arrange(self._closed(leg), ("from", "to", *cost_axes(leg)), ("from", "to", *leg.axes))
        return np.broadcast_to(allowed, self.shape(leg.source, leg.target, *leg.axes))

    def distance(self, leg: str | Leg) -> np.ndarray:
        """Over (source, target), and 0 on closed lanes."""
        leg = self._leg(leg)
        return self._cached(("distance", leg.name), lambda: np.where(self.is_open(leg), self._lengths(leg), 0.0))

    def open_lengths(self, leg: str | Leg) -> np.ndarray:
        """The length of each lane that can be used, or NaN if it needs none and has none."""
        return self.distance(leg)[self.is_open(leg)]

    def lane_cost(self, leg: str | Leg) -> np.ndarray:
        """Rate times distance, or what `lane_costs` says, over (source, target, *further keys). 0 on closed lanes."""
        leg = self._leg(leg)
        return self._cached(("cost", leg.name), lambda: self._compute_lane_cost(leg))

    def goal_unit(self, objective: str) -> str:
        """In the user's words, or "" if they have not named it."""
        return next((self.units.of(goal.unit) for goal in self.schema.goals if goal.name == objective), "")

    # For the rows of a result's tables

    def probabilities(self) -> dict[str, pd.Series]:
        """For each axis of chance, the probability of each label."""
        found = {}
        for table in self.schema.tables:
            if table.sums_to_one:
                axis = table.axes[0]
                found[axis] = pd.Series(self.array(table.name, table.sums_to_one), self._sets[axis])
        return found

    def weights(self, flows: pd.DataFrame) -> np.ndarray:
        """What a unit of each flow weighs."""
        return np.ones(len(flows))

    def lane_lengths(self, lanes: pd.DataFrame) -> np.ndarray:
        """The distance of each row's `leg`, `from` and `to`. NaN if the data gives none."""
        lengths = np.full(len(lanes), np.nan)
        for leg in self.schema.legs:
            own = (lanes["leg"] == leg.name).to_numpy()
            rows = pd.Index(self._sets[leg.source]).get_indexer(lanes["from"][own])
            columns = pd.Index(self._sets[leg.target]).get_indexer(lanes["to"][own])
            lengths[own] = self._lengths(leg)[rows, columns]
        return lengths

    def _cached(self, key: tuple[str, ...], compute: Callable[[], np.ndarray]) -> np.ndarray:
        if key not in self._cache:
            values = compute()
            values.flags.writeable = False
            self._cache[key] = values
        return self._cache[key]

    def _table(self, name: str) -> Table:
        try:
            return self.schema.table(name)
        except KeyError:
            raise unknown("table", name, [table.name for table in self.schema.tables]) from None

    def _leg(self, leg: str | Leg) -> Leg:
        try:
            return leg if isinstance(leg, Leg) else self.schema.leg(leg)
        except KeyError:
            raise unknown("leg", leg, [known.name for known in self.schema.legs]) from None

    def _lengths(self, leg: Leg) -> np.ndarray:
        sources = self._sets[leg.source]
        targets = self._sets[leg.target]
        factor = self.units.coordinate_factor
        return self._cached(("length", leg.name), lambda: distances(self._tables, sources, targets, factor))

    def _closed(self, leg: Leg) -> np.ndarray:
        card = None if self.is_sparse else self._tables.get("lane_costs")  # a sparse network lists no closed lane
        return self._cached(("closed", leg.name), lambda: closed_by(card, leg, self._sets))

    def _compute_lane_cost(self, leg: Leg) -> np.ndarray:
        further = cost_axes(leg)
        table, column = leg.rate
        rate = on_lanes(self.schema, self._table(table), self.array(table, column), leg, further)
        cost = np.empty(self.shape(leg.source, leg.target, *further))
        length = np.expand_dims(self.distance(leg), tuple(range(2, cost.ndim)))
        cost[...] = rate * length
        if "lane_costs" in self._tables:
            lay_over(cost, self._tables["lane_costs"], leg, self._sets)
            # Closed for some products alone. At 0, a heuristic that averages over products would favour the lane.
            np.copyto(cost, rate * length, where=np.isposinf(cost))
        cost[~self.is_open(leg)] = 0
        return cost


def column_named(columns: Sequence[Column], name: str) -> Column:
    for column in columns:
        if column.name == name:
            return column
    raise unknown("column", name, [column.name for column in columns])
