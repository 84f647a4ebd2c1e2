"""The user's rules for the flows: shares of legs, service levels, and the stock at the end."""

from __future__ import annotations

from ....formulation.linear import given
from ....formulation.sparse_problem import SparseProblem
from ....network.cells import join
from ..structure import Structure
from .variables import Variables


def add_rows(problem: SparseProblem, data: Structure, plan: Variables) -> None:
    when = join(data.periods, data.scenarios)

    sent_by_role = plan.carried.summed_over("leg", "to_role")
    legs = data.legs[data.legs["min_share"] > 0]
    least = given(legs, "min_share") * sent_by_role
    problem.policy("least share", plan.carried >= least, join(legs, when), ("legs", "min_share"))
    legs = data.legs[data.legs["max_share"] < 1]
    most = given(legs, "max_share") * sent_by_role
    problem.policy("greatest share", plan.carried <= most, join(legs, when), ("legs", "max_share"))

    products = data.products[data.products["min_served"] > 0]
    least = given(products, "min_served") * given(data.demand, "demand")
    problem.policy("least served", plan.delivered >= least, join(products, when), ("products", "min_served"))

    products = data.products[data.products["min_collected"] > 0]
    least = given(products, "min_collected") * (plan.collected + plan.left)
    problem.policy("least collected", plan.collected >= least, join(products, when), ("products", "min_collected"))

    at_the_end = join(data.stock, data.periods[-1:])
    initial = given(data.initial, "initial")
    problem.policy("end with no more stock than at first", plan.stock <= initial, at_the_end, ("stock", "initial"))
