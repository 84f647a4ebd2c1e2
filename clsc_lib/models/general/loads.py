"""The `load` of each site, lane and activity: the most that it has use for, and whether that `is_estimate`."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...network.cells import among, distinct, join, looked_up, positions, shifted, totals
from .structure import CUSTOMERS, SITE, WHEN, Structure, at_receiver, at_sender
from .volumes import volumes

AT_SITE = [*SITE, "product", *WHEN]


class Loads:
    """`products` holds each product's, and `sites` each product's at each site that it can pass, whenever it can."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self.products = volumes(structure)
        flows = structure.flows
        self._wanted = np.full(len(flows), np.inf)  # by the customer at one end of a lane
        for end, cells, column in (at_receiver, structure.demand, "demand"), (at_sender, structure.returns, "most"):
            at_customer = (end(flows)["role"] == CUSTOMERS).to_numpy()
            self._wanted[at_customer] = looked_up(end(flows[at_customer]), cells, column, 0)

        runs = join(structure.runs, structure.recipes)
        first_stock = join(structure.initial, structure.periods[:1], structure.scenarios)
        sources = [structure.supply, runs[runs["output"] > 0], first_stock, shifted(structure.stock, "period", 1)]
        sinks = [structure.disposal, runs[runs["input"] > 0], structure.stock]
        ends = [distinct(at_sender(flows), AT_SITE), distinct(at_receiver(flows), AT_SITE)]
        cells = distinct(pd.concat([each[AT_SITE] for each in (*ends, *sources, *sinks)]))
        cells = cells[cells["role"] != CUSTOMERS].reset_index(drop=True)

        def passing(lanes: pd.DataFrame, others: list[pd.DataFrame]) -> np.ndarray:
            has_other_ways = np.any([among(cells, each[AT_SITE]) for each in others], axis=0)
            return np.where(has_other_ways, np.inf, totals(cells, lanes, self._wanted))

        own = np.minimum(passing(at_receiver(flows), sources), passing(at_sender(flows), sinks))
        self.sites = _lesser(join(cells, self.products[["product", "load", "is_estimate"]]), own, False)

    def in_units(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Of cells that are each a product at a site."""
        return join(cells, self.sites)

    def in_weight(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Of cells that are each a whole site."""
        parts = join(self.sites, self._structure.products[["product", "weight"]])
        return _summed(cells, parts)

    def of_serving(self) -> pd.DataFrame:
        """What customers can take from, and give to, each site whose own load is an estimate."""
        cells = self.sites[self.sites["is_estimate"]]
        flows = self._structure.flows
        wanted = np.where(np.isfinite(self._wanted), self._wanted, 0)
        load = totals(cells, at_sender(flows), wanted) + totals(cells, at_receiver(flows), wanted)
        return cells.assign(load=load, is_estimate=False)[load > 0]

    def of_runs(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Of processes at sites. Any one of a recipe's products bounds its runs."""
        parts = join(cells.assign(cell=np.arange(len(cells))), self._structure.recipes, self.sites)
        parts["load"] /= parts[["input", "output"]].max(axis=1)
        best = parts.sort_values(["cell", "is_estimate", "load"]).drop_duplicates("cell")
        return cells.assign(load=best["load"].to_numpy(), is_estimate=best["is_estimate"].to_numpy())

    def of_flows(self, lanes: pd.DataFrame) -> pd.DataFrame:
        """The flows on these lanes."""
        is_chosen = among(self._structure.flows, lanes)
        flows = self._structure.flows[is_chosen].assign(load=self._wanted[is_chosen], is_estimate=False)
        loads = np.append(self.sites["load"], np.inf)  # a customer is not among the sites
        estimates = np.append(self.sites["is_estimate"], False)
        for end in at_sender, at_receiver:
            at = positions(end(flows), self.sites)
            flows = _lesser(flows, loads[at], estimates[at])
        return flows

    def of_lanes(self, cells: pd.DataFrame) -> pd.DataFrame:
        """In weight."""
        return _summed(cells, self.of_flows(cells))


def _lesser(cells: pd.DataFrame, load: np.ndarray, is_estimate: np.ndarray | bool) -> pd.DataFrame:
    """With the better of two loads: a proven one before an estimate, and then the lesser."""
    is_better = np.where(cells["is_estimate"] == is_estimate, load < cells["load"], cells["is_estimate"])
    is_better = (is_better & np.isfinite(load)) | np.isinf(cells["load"])
    return cells.assign(
        load=np.where(is_better, load, cells["load"]),
        is_estimate=np.where(is_better, is_estimate, cells["is_estimate"]),
    )


def _summed(cells: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    return cells.assign(
        load=totals(cells, parts, parts["load"] * parts["weight"]),
        is_estimate=among(cells, parts[parts["is_estimate"]]),
    )
