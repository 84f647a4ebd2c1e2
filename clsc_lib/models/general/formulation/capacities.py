"""How much sites, activities and lanes can take."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....formulation.linear import given
from ....formulation.sparse_problem import SparseProblem
from ....network.cells import among, distinct, join
from ..loads import Loads
from ..structure import SITE, Structure
from .variables import Variables


def add_rows(problem: SparseProblem, data: Structure, plan: Variables, loads: Loads) -> None:
    _limit_sites(problem, data, plan, loads)
    _limit_activities(problem, data, plan, loads)
    _limit_lanes(problem, data, plan, loads)


def _limited(cells: pd.DataFrame) -> pd.DataFrame:
    return cells[np.isfinite(cells["capacity"])]


def _limit_sites(problem: SparseProblem, data: Structure, plan: Variables, loads: Loads) -> None:
    working = data.availability[data.availability["share"] > 0]
    available = given(working, "share") * plan.has_size

    cells = loads.in_weight(join(distinct(_limited(data.sizes), SITE), working))
    capacity = given(data.sizes, "capacity") * available
    problem.capacity("site capacity", plan.throughput <= capacity, cells, ("sites", "capacity"))

    cells = join(distinct(data.sizes[data.sizes["min_throughput"] > 0], SITE), working)
    least = given(data.sizes, "min_throughput") * available
    problem.policy("least throughput", plan.throughput >= least, cells, ("sites", "min_throughput"))

    # Goods are counted coming and going. By the balance, the stock then stays as it is.
    cells = loads.sites[~among(loads.sites, working)]
    moved = plan.received + plan.supplied + plan.outputs + plan.sent + plan.disposed + plan.inputs
    problem.policy("stand still in an outage", 0.5 * moved <= 0, cells, ("availability", "share"))


def _limit_activities(problem: SparseProblem, data: Structure, plan: Variables, loads: Loads) -> None:
    working = data.availability[data.availability["share"] > 0]
    activities = {
        "supply": (plan.supplied, loads.in_units(_limited(data.supply))),
        "disposal": (plan.disposed, loads.in_units(_limited(data.disposal))),
        "processes": (plan.runs, loads.of_runs(_limited(data.runs))),
    }
    for table, (amount, cells) in activities.items():
        cells = join(cells, working)
        capacity = given(cells, cells["capacity"] * cells["share"]) * plan.is_open
        problem.capacity(f"capacity of {table}", amount <= capacity, cells, (table, "capacity"))

    cells = loads.in_units(_limited(data.stock))
    capacity = given(cells, "capacity") * plan.is_open
    problem.capacity("capacity of stock", plan.stock <= capacity, cells, ("stock", "capacity"))


def _limit_lanes(problem: SparseProblem, data: Structure, plan: Variables, loads: Loads) -> None:
    cells = loads.of_flows(data.lane_choices)
    problem.capacity("only on a chosen lane", plan.flow <= np.inf * plan.lane_chosen, cells)

    lanes = _limited(data.lane_periods)
    may_be_used = plan.lane_chosen + given(lanes[~lanes["is_choice"]])
    capacity = given(lanes, "capacity") * may_be_used
    cells = loads.of_lanes(join(lanes, data.scenarios))
    problem.capacity("lane capacity", plan.carried <= capacity, cells, ("lane_costs", "capacity"))
