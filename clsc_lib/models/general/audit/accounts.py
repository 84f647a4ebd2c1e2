"""Every charge of a plan, in money, CO2, distance and jobs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....network.cells import among, join, key_names, looked_up, totals
from ....results.audit import Ledger
from ..network import GeneralNetwork
from ..structure import CUSTOMERS, SITE
from .amounts import Amounts


@dataclass(frozen=True)
class Charge:
    objective: str
    term: str
    cells: pd.DataFrame  # with a `value` each, which is not discounted. Those of the design have no scenario
    at_site: bool


class Accounts:
    def __init__(self, network: GeneralNetwork, plan: Amounts) -> None:
        self._data = network.structure
        self._settings = network.settings
        self._offered = [goal.name for goal in network.schema.goals]
        self.charges: list[Charge] = []
        self._add_design(plan)
        for objective in "cost", "co2":
            self._add_operations(plan, objective)
        self._add_customers(plan)
        for charge in [each for each in self.charges if each.objective == "co2"]:
            cost = self._settings["carbon_price"] * charge.cells["value"]
            self._add("cost", "carbon price", charge.cells, cost, charge.at_site)

    def _add(
        self, objective: str, term: str, cells: pd.DataFrame, values: pd.Series | np.ndarray, at_site: bool = False
    ) -> None:
        """A term such as "freight: {leg}" is split by that key."""
        charged = cells[key_names(cells)].assign(value=np.asarray(values))
        charged = charged[charged["value"] != 0]
        name, _, key = term.rstrip("}").partition("{")
        for label, part in charged.groupby(key, observed=True) if key else [("", charged)]:
            if len(part):
                self.charges.append(Charge(objective, f"{name}{label}", part, at_site))

    def _add_design(self, plan: Amounts) -> None:
        sizes = plan.sizes
        self._add("cost", "fixed: {role}", sizes, sizes["fixed_cost"], at_site=True)
        before = plan.sizes_before.drop(columns="size")
        investment = (sizes["opening_cost"] - looked_up(sizes, before, "opening_cost", 0)).clip(lower=0)
        self._add("cost", "investment: {role}", sizes, investment, at_site=True)
        closed = before[~among(before, sizes)]
        self._add("cost", "closing: {role}", closed, closed["closing_cost"], at_site=True)
        self._add("cost", "fixed, lanes: {leg}", plan.lanes, plan.lanes["fixed_cost"])
        self._add("co2", "fixed: {role}", sizes, sizes["fixed_co2"], at_site=True)
        self._add("jobs", "jobs: {role}", sizes, sizes["jobs"] / len(self._data.periods))

    def _add_operations(self, plan: Amounts, objective: str) -> None:
        terms = {
            "throughput: {role}": plan.sites,
            "supply: {product}": plan.supplied,
            "process: {process}": plan.runs,
            "disposal: {product}": plan.disposed,
        }
        for term, cells in terms.items():
            self._add(objective, term, cells, cells["quantity"] * cells[f"unit_{objective}"], at_site=True)
        per_unit = plan.flows["freight" if objective == "cost" else "co2"]
        self._add(objective, "transport: {leg}", plan.flows, plan.flows["quantity"] * per_unit)
        if objective == "cost":
            self._add("cost", "holding", plan.stock, plan.stock["quantity"] * plan.stock["holding_cost"], at_site=True)

    def _add_customers(self, plan: Amounts) -> None:
        demand = join(plan.service, self._data.demand)
        returns = join(plan.service, self._data.returns)
        short = demand[demand["short"] > 0]
        left = returns[returns["left"] > 0]
        self._add("cost", "returns collected", returns, returns["collected"] * returns["unit_cost"])
        self._add("cost", "returns left", left, left["left"] * left["leave_cost"])
        self._add("cost", "shortage", short, short["short"] * short["shortage_cost"])
        self._add("cost", "revenue: {product}", demand, -demand["received"] * demand["price"])
        flows = plan.flows[(plan.flows["from_role"] == CUSTOMERS) | (plan.flows["to_role"] == CUSTOMERS)]
        self._add("distance", "transport: {leg}", flows, flows["quantity"] * flows["distance"])

    def _discounted(self, charge: Charge) -> np.ndarray:
        values = charge.cells["value"].to_numpy()
        if charge.objective == "cost":
            return values * looked_up(charge.cells, self._data.periods, "discount", 1)
        return values

    def _in_each_scenario(self, charge: Charge) -> np.ndarray:
        return totals(self._data.scenarios, charge.cells, self._discounted(charge))

    def by_scenario(self) -> pd.DataFrame:
        table = self._data.scenarios.copy()
        for objective in self._offered:
            parts = [self._in_each_scenario(each) for each in self.charges if each.objective == objective]
            table[objective] = sum(parts, np.zeros(len(table)))
        return table

    def of_sites(self, cells: pd.DataFrame, objective: str) -> np.ndarray:
        """What these sites themselves are charged, without freight."""
        charges = [each.cells for each in self.charges if each.at_site and each.objective == objective]
        keys = [*SITE, "period", "scenario"]
        return sum((totals(cells[keys], each, each["value"]) for each in charges), np.zeros(len(cells)))

    def enter_in(self, ledger: Ledger) -> None:
        chances = self._data.scenarios["probability"].to_numpy()
        for charge in self.charges:
            if charge.objective in self._offered:
                values = self._discounted(charge)
                if "scenario" in charge.cells:
                    values = values * looked_up(charge.cells, self._data.scenarios, "probability", 0)
                is_freight = "leg" in charge.cells and charge.term != "carbon price"
                ledger.term(
                    charge.objective, charge.term, values, charge.cells if charge.at_site or is_freight else None
                )
        if self._settings["cost_risk"] > 0 and len(chances) > 1:
            costs = self.by_scenario()["cost"].to_numpy()
            tail = 1 - self._settings["cvar_level"]
            cvar = min(threshold + chances @ np.maximum(costs - threshold, 0) / tail for threshold in costs)
            ledger.term("cost", "risk premium", self._settings["cost_risk"] * (cvar - chances @ costs))
