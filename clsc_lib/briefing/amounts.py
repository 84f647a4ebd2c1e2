"""What a plan moves and pays, added up over periods and averaged over scenarios."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from ..network import Network
from ..network.schema import Goal, Leg, Role
from ..results.audit import Auditor, Entry, Ledger, inspect
from ..results.result import Result

CUSTOMERS = "customers"  # the role of that name, in any model
SITE = ["role", "site"]
LANE = ["leg", "from", "to"]
NOT_PRODUCTS = {"material": "material", "part": "parts"}  # what else a leg may carry, and what that is counted in


def chances(network: Network, frame: pd.DataFrame) -> pd.Series:
    """The probability of each row's scenario, or 1 if it has none."""
    found = pd.Series(1.0, frame.index)
    for axis, probability in network.probabilities().items():
        if axis in frame:
            found *= frame[axis].map(probability).astype(float).fillna(1.0)
    return found


def money_goal(network: Network) -> Goal:
    """The objective that is in money, or else the first."""
    goals = network.schema.goals
    return next((goal for goal in goals if goal.unit == "money"), goals[0])


def load_unit(network: Network, leg: Leg) -> str:
    """What a lane's load is counted in."""
    return next((NOT_PRODUCTS[axis] for axis in leg.axes if axis in NOT_PRODUCTS), network.units.of("weight"))


class Amounts:
    """The sums that several answers share. A cost is positive, even where the objective is profit."""

    def __init__(self, result: Result, auditor: Auditor) -> None:
        assert result.network is not None
        self.result = result
        self.network = result.network
        self.goal = money_goal(self.network)
        self.money = self.network.units.of(self.goal.unit)
        self._auditor = auditor

    @cached_property
    def lanes(self) -> pd.DataFrame:
        """Each lane that is used or paid for: its `load`, `distance` and `cost`."""
        flows = self.result.flows
        loads = flows["quantity"] * chances(self.network, flows) * self.network.weights(flows)
        lanes = flows[LANE].assign(load=loads).groupby(LANE, as_index=False, sort=False).sum()
        costs = self._placed(LANE)
        lanes = lanes.merge(costs, how="outer", on=LANE).fillna({"load": 0.0, "cost": 0.0})
        lanes.insert(4, "distance", self.network.lane_lengths(lanes))
        return lanes

    @cached_property
    def site_costs(self) -> pd.DataFrame:
        """The `cost` that arises at each site, without freight."""
        return self._placed(SITE)

    @cached_property
    def other_costs(self) -> pd.Series:
        """By term, what arises neither at a site nor on a lane."""
        entries = [entry for entry in self._entries if entry.at is None]
        costs = pd.Series([self._cost(entry).sum() for entry in entries], [entry.term for entry in entries], float)
        costs = costs.groupby(level=0, sort=False).sum()
        return costs[costs != 0]

    @cached_property
    def _entries(self) -> list[Entry]:
        ledger: Ledger = inspect(self.network, self.result.tables, self._auditor)
        return [entry for entry in ledger.entries if entry.objective == self.goal.name]

    def _cost(self, entry: Entry) -> np.ndarray:
        return np.asarray(entry.amounts, dtype=float) * (1 if self.goal.sense == "min" else -1)

    def _placed(self, keys: list[str]) -> pd.DataFrame:
        frames = [self._cells(entry) for entry in self._entries if entry.at is not None]
        none = pd.DataFrame(columns=keys, dtype="str").assign(cost=0.0)
        own = [frame[[*keys, "cost"]].astype(dict.fromkeys(keys, "str")) for frame in frames if keys[0] in frame]
        return pd.concat([none, *own]).groupby(keys, as_index=False, sort=False).sum()

    def _cells(self, entry: Entry) -> pd.DataFrame:
        """The labels of each place that is charged, and its `cost`."""
        cost = self._cost(entry)
        if isinstance(entry.at, Role):
            return self._labelled(cost, {"site": entry.at.name}).assign(role=entry.at.name)
        if isinstance(entry.at, Leg):
            return self._labelled(cost, {"from": entry.at.source, "to": entry.at.target}).assign(leg=entry.at.name)
        assert entry.at is not None
        return entry.at.assign(cost=cost)

    def _labelled(self, cost: np.ndarray, roles: dict[str, str]) -> pd.DataFrame:
        totals = cost.sum(axis=tuple(range(len(roles), cost.ndim)))
        places = np.nonzero(totals)
        labels = {}
        for (key, role), positions in zip(roles.items(), places, strict=True):
            labels[key] = np.array(self.network.sets[role], dtype=object)[positions]
        return pd.DataFrame(labels).assign(cost=totals[places])

    def on(self, legs: Iterable[Leg]) -> pd.DataFrame:
        """The lanes of these legs, with the roles at their ends."""
        ends = pd.DataFrame([(leg.name, leg.source, leg.target) for leg in legs], columns=["leg", "source", "target"])
        return ends.astype("str").merge(self.lanes, on="leg")
