"""What speeds up `reverse` on HiGHS: dominated lanes, cuts, and Benders decomposition by scenario."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ...formulation import NetworkProblem
from ...formulation.sums import sum_rows
from ...solving.accelerator import Accelerator
from ...solving.branch_and_bound import branch_and_bound
from ...solving.cuts import Cuts, add_cuts, variable_upper_bounds
from ...solving.decomposition.benders import by_scenario
from ...solving.presolve.dominance import undominated
from .formulation import greatest_loads, unit_times
from .tables import CENTRES

TO_MARKETS = ("resale", "delivery", "part_sale")  # markets have no capacity


def accelerators(problem: NetworkProblem) -> list[Accelerator]:
    network = problem.network
    flows = problem.columns().flows
    times = unit_times(network)
    markets = [undominated(flows[leg], (1,), {"delay": times.get(leg, np.zeros(1))}) for leg in TO_MARKETS]
    return [*markets, add_cuts(covers(problem)), by_scenario(problem, lane_bounds(problem)), branch_and_bound()]


def covers(problem: NetworkProblem) -> Iterator[Cuts]:
    """Each kind's open capacity holds all that it must take, and that needs some least number of centres."""
    network = problem.network
    opened = problem.columns().open
    loads = greatest_loads(network)
    loads["disposal"] = loads["disposal"] * network.array("parts", "scrap_share")
    for kind, load in loads.items():
        capacity = np.minimum(network.array(f"{kind}_capacity", "capacity"), load)  # site, level, item, scenario
        largest_first = -np.sort(-capacity.max(axis=1), axis=0)
        too_few = largest_first.cumsum(axis=0) < load * (1 - 1e-9)
        fewest = (too_few.sum(axis=0) + (load > 0)).max()
        yield sum_rows(load.shape, (capacity.transpose(2, 3, 0, 1), opened[kind][None, None])), load
        yield sum_rows((1,), (1, opened[kind][None])), np.array(fewest)


def lane_bounds(problem: NetworkProblem) -> sparse.csr_array:
    """A lane carries nothing to a shut centre, and to an open one no more than its sender can have."""
    network = problem.network
    columns = problem.columns()
    data = problem.network.array
    share = data("scenarios", "recycle_share")
    collected = np.minimum(data("collection_capacity", "capacity").max(axis=1), greatest_loads(network)["collection"])
    sent = {
        "collection": data("demand", "return_share") * data("demand", "demand"),
        "repair": (1 - share) * collected,
        "recycling": share * collected,
    }
    limits = []
    for kind, most in sent.items():
        leg, _ = CENTRES[kind]
        capacity = np.minimum(data(f"{kind}_capacity", "capacity"), greatest_loads(network)[kind])
        amounts = np.minimum(most[:, None, None], capacity)  # from, to, level, product, scenario
        limits.append((amounts, columns.flows[leg][:, :, None], columns.open[kind][:, :, None, None]))
    return variable_upper_bounds(problem.model.NumVars, limits)
