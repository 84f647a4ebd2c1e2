"""The most of each product that a site needs to handle in a period. It stands in for a capacity of inf.

Take the network role by role, without its capacities. If a linear program bounds a product there, and no legs carry
it in a circle, that bound holds for every plan. Otherwise goods can move to no purpose: from supply straight to
disposal, or round and round. Such waste can be dropped from any plan, but for what meets a `min_throughput`. That
argument fails where waste earns something, where it counts towards a leg's share, or where processes can run without
end. The figure is then an estimate, which each solve checks.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components

from ...formulation.linear import Linear, given
from ...network.cells import among, distinct, join, positions, totals
from .structure import CUSTOMERS, WHEN, Structure

ROOM = 1.01  # for the rounding of the linear program
GUESS = 10.0  # times the amounts in the data, where nothing is proven


def volumes(structure: Structure) -> pd.DataFrame:
    """For each product its `load`, whether that `is_estimate`, and whether some plans `can_waste` more of it."""
    products = structure.products[["product"]]
    recipes = structure.recipes[among(structure.recipes, structure.runs[["process"]])]
    drivers = _drivers(structure)
    typical, processes = _typical(structure, drivers, recipes)
    roles = _Roles.of(structure, drivers.assign(typical=typical), processes)

    most_runs = np.array([roles.most(roles.runs, processes.iloc[[n]]) for n in range(len(processes))])
    is_endless = np.isinf(most_runs)
    used = join(recipes, processes.assign(runs=np.where(is_endless, processes["typical"], most_runs)))
    in_recipes = totals(products, used, (used["input"] + used["output"]) * used["runs"])
    of_use = drivers[["demand", "returns", "initial", "forced"]].sum(axis=1).to_numpy() + in_recipes

    possible = np.array([roles.most(roles.created, products.iloc[[n]]) for n in range(len(products))])
    can_waste = np.isinf(possible) | _goes_round(structure)
    runs_without_end = among(products, join(recipes, processes[is_endless])[["product"]])
    is_estimate = can_waste & (runs_without_end | _waste_can_pay(structure))
    load = np.where(can_waste, of_use, possible) * ROOM
    return products.assign(
        load=np.where(is_estimate, GUESS * np.maximum(of_use, typical), load),
        is_estimate=is_estimate,
        can_waste=can_waste,
    )


def _drivers(structure: Structure) -> pd.DataFrame:
    """What sets each product moving: in its busiest period or, if stock joins the periods, in all together."""
    products = structure.products[["product", "weight"]]
    spans_periods = len(structure.stock) > 0

    def peak(cells: pd.DataFrame, column: str) -> np.ndarray:
        times = [structure.scenarios] if spans_periods else [structure.periods, structure.scenarios]
        every = join(products, *times)
        return totals(every, cells, cells[column]).reshape(len(products), -1).max(axis=1)

    least = structure.sizes.groupby(["role", "site"], observed=True)["min_throughput"].max().reset_index()
    least = join(least, structure.availability)
    least["weight"] = least["min_throughput"] * least["share"]
    return products.assign(
        demand=peak(structure.demand, "demand"),
        returns=peak(structure.returns, "most"),
        initial=totals(products, structure.initial, structure.initial["initial"]),
        forced=peak(least[[*WHEN, "weight"]], "weight") / products["weight"].replace(0, np.inf),
    )


def _typical(structure: Structure, drivers: pd.DataFrame, recipes: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """The order of magnitude of each product, and of each process's runs: the drivers, passed along the recipes."""
    processes = distinct(recipes, ["process"])
    product = positions(recipes, drivers)
    process = positions(recipes, processes)
    per_run = recipes[["input", "output"]].max(axis=1).to_numpy()
    amounts = drivers[["demand", "returns", "initial", "forced"]].sum(axis=1).to_numpy(copy=True)
    runs = np.zeros(len(processes))
    while not (amounts.all() and runs.all()):
        reached = (runs[process] == 0) & (amounts[product] > 0)
        if reached.any():
            np.maximum.at(runs, process[reached], amounts[product[reached]] / per_run[reached])
            np.maximum.at(amounts, product, per_run * runs[process])
        else:  # a product that nothing asks for, and that only a profit could move
            idle = int(np.argmin(amounts))
            limits = pd.concat([structure.supply, structure.disposal])
            limits = limits["capacity"][
                among(limits, drivers.iloc[[idle]]) & limits["capacity"].between(0, np.inf, "neither")
            ]
            amounts[idle] = limits.min() if len(limits) else amounts.max() or 1.0
    return amounts, processes.assign(typical=runs)


def _goes_round(structure: Structure) -> np.ndarray:
    """Whether legs can bring each product back to a role that it left, without passing a customer."""
    legs = distinct(structure.flows, ["from_role", "to_role", "product"])
    legs = legs[(legs["from_role"] != CUSTOMERS) & (legs["to_role"] != CUSTOMERS)]
    nodes = join(structure.roles[["role"]], structure.products[["product"]])
    tails = positions(legs.rename(columns={"from_role": "role"}), nodes)
    heads = positions(legs.rename(columns={"to_role": "role"}), nodes)
    graph = sparse.csr_array((np.ones(len(legs)), (tails, heads)), shape=(len(nodes), len(nodes)))
    _, circle = connected_components(graph, connection="strong")
    return among(structure.products, legs[circle[tails] == circle[heads]])


def _waste_can_pay(structure: Structure) -> np.ndarray:
    legs = structure.legs
    has_shares = ((legs["min_share"] > 0) | (legs["max_share"] < 1)).any()
    sites_earn = (structure.sizes[["unit_cost", "unit_co2"]] < 0).any(axis=None)
    activities = pd.concat([structure.supply, structure.disposal])
    earning = activities[(activities["unit_cost"] < 0) | (activities["unit_co2"] < 0)]
    paid_to_carry = structure.flows[structure.flows["freight"] < 0]
    return has_shares | sites_earn | among(structure.products, earning) | among(structure.products, paid_to_carry)


@dataclass(frozen=True)
class _Roles:
    """The linear program. Each column counts in its typical amount, so that the user's units do not matter."""

    created: Linear  # of each product: supplied, made, collected or there from the start
    runs: Linear
    balances: sparse.csr_array
    limits: sparse.csr_array
    sides: np.ndarray

    @classmethod
    def of(cls, structure: Structure, products: pd.DataFrame, processes: pd.DataFrame) -> _Roles:
        width = 0

        def variables(cells: pd.DataFrame, keys: list[str], units: pd.DataFrame) -> Linear:
            nonlocal width
            cells = distinct(cells, keys)
            width += len(cells)
            return Linear.of_columns(cells, np.arange(width - len(cells), width)) * given(units, "typical")

        at_role = ["role", "product"]
        flow = variables(structure.flows, ["from_role", "to_role", "product"], products)
        supplied = variables(structure.supply, at_role, products)
        disposed = variables(structure.disposal, at_role, products)
        first_stock = variables(structure.initial, at_role, products)
        last_stock = variables(structure.initial, at_role, products)
        runs = variables(structure.runs, ["role", "process"], processes)
        made = runs * given(structure.recipes, "output")
        used = runs * given(structure.recipes, "input")
        received = flow.renamed({"to_role": "role"})
        sent = flow.renamed({"from_role": "role"})
        customers = distinct(structure.customers, ["role"])

        per_typical = given(products, 1 / products["typical"])
        gained = first_stock + received + supplied + made - sent - disposed - used - last_stock
        balances, _ = (per_typical * gained).rows(join(structure.roles[["role"]], products), width)
        limited = [
            received.within(customers) - given(products, "demand"),
            sent.within(customers) - given(products, "returns"),
            first_stock - given(products, "initial"),
            last_stock - given(products, "initial"),
        ]
        limits, constants = zip(*((per_typical * each).rows(products, width) for each in limited), strict=True)
        created = first_stock + supplied + made + sent.within(customers)
        return cls(created, runs, balances, sparse.vstack(limits, format="csr"), -np.concatenate(constants))

    def most(self, amount: Linear, cell: pd.DataFrame) -> float:
        """inf if there is no bound, or if none was found."""
        gains = amount.rows(cell, self.balances.shape[1])[0].toarray()[0]
        if not gains.any():
            return 0.0
        unit = gains.max()
        best = linprog(-gains / unit, self.limits, self.sides, self.balances, np.zeros(self.balances.shape[0]))
        return max(-best.fun * unit, 0.0) if best.success else np.inf
