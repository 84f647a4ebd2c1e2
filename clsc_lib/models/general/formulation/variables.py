"""The variables, and the sums of them that several subjects share."""

from __future__ import annotations

import numpy as np

from ....formulation.linear import Linear, given
from ....formulation.sparse_problem import SparseProblem
from ....network.cells import distinct, join
from ..loads import Loads
from ..structure import CUSTOMERS, RECEIVER, SENDER, Structure


class Variables:
    def __init__(self, problem: SparseProblem, data: Structure, loads: Loads) -> None:
        # The design, which all scenarios share.
        may_open = data.openings["status"] != "shut"
        self.has_size = problem.decisions("open", data.openings, upper=may_open.to_numpy(float))
        self.lane_chosen = problem.decisions("other", data.lane_choices, "lanes")
        self.is_open = self.has_size.summed_over("size")
        self.had_size = given(join(data.today, data.periods[:1])) + self.has_size.later("period")

        # What happens in each period and scenario.
        self.flow = problem.decisions("flows", data.flows)
        self.supplied = problem.decisions("other", data.supply, "supply")
        self.runs = problem.decisions("other", data.runs, "runs")
        self.disposed = problem.decisions("other", data.disposal, "disposal")
        self.stock = problem.decisions("other", data.stock, "stock")
        self.short = problem.helpers(data.orders[np.isfinite(data.orders["shortage_cost"])])
        self.left = problem.helpers(data.returns[np.isfinite(data.returns["leave_cost"])])

        # At each site, and at each customer.
        self.sent = self.flow.renamed(SENDER).within(data.roles)
        self.received = self.flow.renamed(RECEIVER).within(data.roles)
        self.outputs = self.runs * given(data.recipes, "output")
        self.inputs = self.runs * given(data.recipes, "input")
        self.stock_before = given(join(data.initial, data.periods[:1]), "initial") + self.stock.later("period")
        customers = distinct(data.customers, ["role"])
        self.delivered = self.flow.renamed(RECEIVER).within(customers)
        self.collected = self.flow.renamed(SENDER).within(customers)

        # In weight.
        weight = given(data.products, "weight")
        self.carried = weight * self.flow
        counted_out = self.sent.within(data.roles[data.roles["counts"] == "out"])
        counted_in = self.received.within(data.roles[data.roles["counts"] == "in"])
        self.throughput: Linear = weight * (counted_out + counted_in)

        goods = self.supplied + self.disposed + self.stock
        problem.share_units(self.flow + goods + self.short + self.left, "product")
        problem.share_units(self.runs, "process")
        inner_legs = data.legs[(data.legs["from_role"] != CUSTOMERS) & (data.legs["to_role"] != CUSTOMERS)]
        waste = (self.flow.within(inner_legs) + goods).within(loads.products[loads.products["can_waste"]])
        problem.surplus.append(waste.columns)
