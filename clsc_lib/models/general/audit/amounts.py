"""A plan beside the network's cells, and the totals that follow from it."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ....formulation.plan import Plan
from ....network.cells import among, distinct, join, looked_up, shifted, totals
from ..structure import CUSTOMERS, SITE, WHEN, Structure, at_receiver, at_sender

DUST = 1e-11  # of an amount: so little of it short or left is rounding


def total(cells: pd.DataFrame, *parts: pd.DataFrame) -> np.ndarray:
    """The `quantity` that these parts have in each cell."""
    return sum((totals(cells, part, part["quantity"]) for part in parts), np.zeros(len(cells)))


def times(cells: pd.DataFrame, column: str) -> pd.DataFrame:
    return cells.assign(quantity=cells["quantity"] * cells[column])


class Amounts:
    """Most frames have a `quantity`, and only the rows in which that is not 0."""

    def __init__(self, data: Structure, plan: Plan) -> None:
        def of(name: str, cells: pd.DataFrame) -> pd.DataFrame:
            return _nonzero(cells, plan.other.get(name, np.zeros(len(cells))))

        self.sizes = _nonzero(data.openings, _gathered(data.openings["role"], plan.open))
        earlier = [join(data.today, data.periods[["period"]][:1]), shifted(self.sizes, "period", 1)]
        self.sizes_before = pd.concat(earlier, ignore_index=True).assign(quantity=1.0)
        self.lanes = of("lanes", data.lane_choices)
        self.flows = _nonzero(data.flows, _gathered(data.flows["leg"], plan.flows))
        self.supplied = of("supply", data.supply)
        self.runs = of("runs", data.runs)
        self.disposed = of("disposal", data.disposal)
        self.stock = of("stock", data.stock)

        first = join(data.initial.rename(columns={"initial": "quantity"}), data.periods[:1], data.scenarios)
        self.stock_before = pd.concat([first, shifted(self.stock, "period", 1)])
        self.inputs = times(join(self.runs, data.recipes), "input")
        self.outputs = times(join(self.runs, data.recipes), "output")
        leaving = at_sender(self.flows)
        arriving = at_receiver(self.flows)
        self.sent = leaving[leaving["role"] != CUSTOMERS]
        self.collected = leaving[leaving["role"] == CUSTOMERS]
        self.received = arriving[arriving["role"] != CUSTOMERS]
        self.delivered = arriving[arriving["role"] == CUSTOMERS]

        self.sites = self._at_sites(data)
        self.service = self._at_customers(data)

    def _at_sites(self, data: Structure) -> pd.DataFrame:
        """Each site in each period and scenario, with its throughput and the figures of its open size."""
        sites = data.availability.copy()
        counts_in = among(sites, data.roles[data.roles["counts"] == "in"])
        weight_in = total(sites, times(self.received, "weight"))
        weight_out = total(sites, times(self.sent, "weight"))
        sites["quantity"] = np.where(counts_in, weight_in, weight_out)
        sites["is_open"] = among(sites, self.sizes)
        for column in "capacity", "min_throughput", "unit_cost", "unit_co2":
            sites[column] = looked_up(sites, self.sizes, column, 0)
        for column in "capacity", "min_throughput":
            sites[column] = sites[column].where(sites["share"] > 0, 0) * sites["share"]
        return sites

    def _at_customers(self, data: Structure) -> pd.DataFrame:
        keys = ["site", "product", *WHEN]
        cells = distinct(pd.concat([data.demand[keys], data.returns[keys]]))
        sold = times(join(self.delivered.rename(columns={"product": "sold"}), data.return_rates), "share")
        back = shifted(sold, "period", sold["lag"].to_numpy()).rename(columns={"returned": "product"})
        demand = looked_up(cells, data.demand, "demand", 0)
        received = total(cells, self.delivered)
        returns = looked_up(cells, data.returns, "amount", 0) + total(cells, back)
        collected = total(cells, self.collected)
        return cells.assign(
            demand=demand,
            received=received,
            short=_rest(demand, received, looked_up(cells, data.demand, "shortage_cost", np.inf)),
            returns=returns,
            collected=collected,
            left=_rest(returns, collected, looked_up(cells, data.returns, "leave_cost", np.inf)),
        )

    @property
    def moving(self) -> list[pd.DataFrame]:
        """All that happens to products at sites, but for keeping them."""
        parts = self.received, self.supplied, self.outputs, self.sent, self.disposed, self.inputs
        return [part[[*SITE, "product", *WHEN, "quantity"]] for part in parts]


def _gathered(names: pd.Series, arrays: Mapping[str, np.ndarray]) -> np.ndarray:
    values = np.zeros(len(names))
    for name, array in arrays.items():
        values[(names == name).to_numpy()] = array
    return values


def _nonzero(cells: pd.DataFrame, values: np.ndarray) -> pd.DataFrame:
    return cells.assign(quantity=values)[values != 0].reset_index(drop=True)


def _rest(whole: np.ndarray, done: np.ndarray, price: np.ndarray) -> np.ndarray:
    """What is not done, where it need not be."""
    return np.where(np.isfinite(price) & (whole - done > DUST * whole), whole - done, 0.0)
