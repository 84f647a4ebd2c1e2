"""Cost, CO2, distance and jobs."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....formulation.linear import Linear, given
from ....formulation.sparse_problem import SparseProblem
from ....network.cells import among, distinct, join
from ..loads import Loads
from ..structure import CUSTOMERS, SITE, Structure
from . import design
from .variables import Variables


def add(problem: SparseProblem, data: Structure, plan: Variables, loads: Loads) -> None:
    settings = problem.network.settings
    probability = given(data.scenarios, "probability")
    discount = given(data.periods, "discount")
    handled = _handled_by_size(problem, data, plan, loads)

    def of_operations(figure: str) -> Linear:
        return (
            given(data.sizes, figure) * handled
            + given(data.supply, figure) * plan.supplied
            + given(data.runs, figure) * plan.runs
            + given(data.disposal, figure) * plan.disposed
        )

    design_co2 = given(data.sizes, "fixed_co2") * plan.has_size
    scenario_co2 = of_operations("unit_co2") + given(data.flows, "co2") * plan.flow

    design_cost = discount * (
        given(data.sizes, "fixed_cost") * plan.has_size
        + given(data.lane_choices, "fixed_cost") * plan.lane_chosen
        + design.investment(problem, data, plan)
        + design.closing(problem, data, plan)
        + settings["carbon_price"] * design_co2
    )
    scenario_cost = discount * (
        of_operations("unit_cost")
        + given(data.flows, "freight") * plan.flow
        + given(data.stock, "holding_cost") * plan.stock
        + given(data.returns, "unit_cost") * plan.collected
        + given(data.returns, "leave_cost") * plan.left
        + given(data.demand, "shortage_cost") * plan.short
        - given(data.demand, "price") * plan.delivered
        + settings["carbon_price"] * scenario_co2
    )

    risk = settings["cost_risk"] if len(data.scenarios) > 1 else 0.0
    cost = design_cost + (1 - risk) * probability * scenario_cost
    if risk > 0:
        cost += risk * _cvar(problem, data.scenarios, scenario_cost, settings["cvar_level"])
    problem.minimise("cost", cost)
    problem.loose.add("cost")

    offered = {goal.name for goal in problem.network.schema.goals}
    if "co2" in offered:
        problem.minimise("co2", design_co2 + probability * scenario_co2)
    if "distance" in offered:
        flows = data.flows[(data.flows["from_role"] == CUSTOMERS) | (data.flows["to_role"] == CUSTOMERS)]
        problem.minimise("distance", probability * given(flows, "distance") * plan.flow)
    if "jobs" in offered:
        problem.maximise("jobs", given(data.sizes, data.sizes["jobs"] / len(data.periods)) * plan.has_size)


def _handled_by_size(problem: SparseProblem, data: Structure, plan: Variables, loads: Loads) -> Linear:
    """Each size's throughput. Where a site's sizes have the same unit figures, the first stands for them all."""
    kinds = data.sizes.drop_duplicates([*SITE, "unit_cost", "unit_co2"])
    varied = distinct(kinds[kinds.duplicated(list(SITE))], SITE)
    cells = loads.in_weight(join(data.sizes, varied, data.periods, data.scenarios))
    handled = problem.helpers(cells)
    problem.rule("handle in some size", handled == plan.throughput, join(varied, data.periods, data.scenarios))
    problem.capacity("handle in the open size", handled <= np.inf * plan.has_size, cells)
    return handled + given(kinds[~among(kinds, varied)]) * plan.throughput


def _cvar(problem: SparseProblem, scenarios: pd.DataFrame, cost: Linear, level: float) -> Linear:
    """The mean cost of the worst scenarios, after Rockafellar and Uryasev (2000)."""
    threshold = problem.helpers(pd.DataFrame(index=[0]), lower=-np.inf)
    excess = problem.helpers(scenarios)
    problem.rule("cost above the threshold", excess >= cost - threshold, scenarios)
    return threshold + given(scenarios, scenarios["probability"] / (1 - level)) * excess
