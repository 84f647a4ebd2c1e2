"""Which sizes and lanes may be chosen together, and what a change of size costs."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....formulation.linear import Linear, given
from ....formulation.sparse_problem import SparseProblem
from ....network.cells import distinct, join
from ..structure import RECEIVER, SENDER, SITE, Structure
from .variables import Variables


def add_rows(problem: SparseProblem, data: Structure, plan: Variables) -> None:
    several_sizes = distinct(data.sizes[data.sizes.duplicated(list(SITE))], SITE)
    problem.rule("one size at most", plan.is_open <= 1, join(several_sizes, data.periods))

    staying = join(data.sizes.loc[data.sizes["status"] == "open", list(SITE)], data.periods)
    problem.policy("stay open", plan.is_open >= 1, staying, ("sites", "status"))

    _limit_count(problem, "roles", plan.is_open, join(data.roles, data.periods))
    _limit_count(problem, "groups", given(data.members) * plan.is_open, join(data.groups, data.periods))

    for column, end in ("single_source", RECEIVER), ("single_destination", SENDER):
        legs = data.legs[data.legs[column] > 0][["leg"]]
        sites = distinct(join(data.lane_choices, legs).rename(columns=end), [*SITE, "period"])
        lanes_used = plan.lane_chosen.within(legs).renamed(end)
        problem.policy(column.replace("_", " "), lanes_used <= 1, sites, ("legs", column))


def _limit_count(problem: SparseProblem, table: str, count: Linear, cells: pd.DataFrame) -> None:
    kind = table.removesuffix("s")
    at_least = cells[cells["min_open"] > 0]
    enough = count >= given(at_least, "min_open")
    problem.policy(f"least number open in each {kind}", enough, at_least, (table, "min_open"))
    at_most = cells[np.isfinite(cells["max_open"])]
    few_enough = count <= given(at_most, "max_open")
    problem.policy(f"greatest number open in each {kind}", few_enough, at_most, (table, "max_open"))


def investment(problem: SparseProblem, data: Structure, plan: Variables) -> Linear:
    """max(0, opening cost now - opening cost before), as the sum of the steps that a site climbs.

    Each of a site's opening costs is a step above the next lower one. That is tighter than one row for the site.
    """
    sizes = data.sizes[[*SITE, "size", "opening_cost"]].sort_values("opening_cost", kind="stable")
    below = sizes.groupby(list(SITE), observed=True)["opening_cost"].shift(fill_value=0.0)
    steps = sizes.rename(columns={"size": "step", "opening_cost": "level"}).assign(height=sizes["opening_cost"] - below)
    steps = steps[steps["height"] > 0]
    pairs = join(steps, sizes)
    reaches = given(pairs[pairs["opening_cost"] >= pairs["level"]])

    cells = join(steps, data.periods)
    climbs = problem.helpers(cells, upper=1)
    problem.rule("pay to open or grow", climbs >= reaches * (plan.has_size - plan.had_size), cells)
    return given(steps, "height") * climbs


def closing(problem: SparseProblem, data: Structure, plan: Variables) -> Linear:
    cells = data.openings[data.openings["closing_cost"] > 0]
    closes = problem.helpers(cells, upper=1)
    problem.rule("pay to close", closes >= plan.had_size - plan.is_open, cells)
    return given(data.sizes, "closing_cost") * closes
