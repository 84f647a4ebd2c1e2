"""Goods are conserved: at sites, and at customers."""

from __future__ import annotations

import numpy as np

from ....formulation.linear import Linear, given
from ....formulation.sparse_problem import SparseProblem
from ..loads import Loads
from ..structure import Structure
from .variables import Variables


def add_rows(problem: SparseProblem, data: Structure, plan: Variables, loads: Loads) -> None:
    coming = plan.stock_before + plan.received + plan.supplied + plan.outputs
    going = plan.sent + plan.disposed + plan.inputs + plan.stock
    problem.rule("balance", coming == going, loads.sites)
    problem.capacity("only if open", going <= np.inf * plan.is_open, loads.sites)

    # Where that rests on an estimate, what customers want still bounds the flows to and from them.
    serving = plan.sent.within(data.to_customers) + plan.received.within(data.from_customers)
    problem.capacity("serve only if open", serving <= np.inf * plan.is_open, loads.of_serving())

    demand = given(data.demand, "demand")
    problem.rule("meet demand", plan.delivered + plan.short == demand, data.orders, ("demand", "demand"))
    problem.rule("sell no more than a market takes", plan.delivered <= demand, data.markets)

    waiting = given(data.returns, "amount")
    coming_back = Linear()
    for lag, rates in data.return_rates.groupby("lag"):
        sold = plan.delivered.renamed({"product": "sold"}).later("period", int(str(lag)))
        coming_back += (given(rates, "share") * sold).renamed({"returned": "product"})
    is_taken = plan.collected + plan.left == waiting + coming_back
    follows_sales = data.returns["most"] > data.returns["amount"]
    problem.rule("collect returns", is_taken, data.returns[~follows_sales], ("returns", "amount"))
    problem.policy("collect all that comes back", is_taken, data.returns[follows_sales], ("returns", "leave_cost"))
